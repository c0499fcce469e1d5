"""A table whose columns are found by name and read as texts, numbers or times."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property
from typing import NoReturn, Protocol

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError
from core.formats.dates import DAY_S, Times, parse_times
from core.formats.reading import Reading
from core.formats.tables.layout import Layout
from core.formats.tables.numbers import LARGEST, MISSING, parse_numbers
from core.formats.text import key, quoted


class Cells(Protocol):
    """The rows of data, without empty rows and comments."""

    def __len__(self) -> int: ...

    def texts(self, column: int) -> list[str]: ...

    def line(self, row: int) -> int: ...

    def cast(self, column: int, dtype: str) -> np.ndarray | None:
        """The column as `dtype`, if there is a quick way and every cell is plainly written."""


class Table:
    """`names`, `preamble` and `sample` come from the first lines; the rest is read when needed."""

    def __init__(self, reading: Reading, layout: Layout, load: Callable[[], Cells]) -> None:
        self._reading = reading
        self._load = load
        self.names = layout.names
        self.keys = [key(name) for name in layout.names]
        self.preamble = layout.preamble
        self.sample = [row + [""] * (len(self.names) - len(row)) for row in layout.sample]

    @cached_property
    def _cells(self) -> Cells:
        return self._load()

    def __len__(self) -> int:
        return len(self._cells)

    @property
    def has_header(self) -> bool:
        return any(self.names)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names, ignoring case, accents and punctuation."""
        return next((self.keys.index(k) for k in map(key, names) if k in self.keys), None)

    def texts(self, column: int) -> list[str]:
        return self._cells.texts(column)

    def numbers(self, column: int, lenient: bool = False) -> Floats:
        """NaN for an empty cell. Any other text is an error, or NaN too if `lenient`."""
        grouped = parse_numbers([row[column] for row in self.sample], lenient=True)[1]
        values = None if grouped else self._cells.cast(column, "float64")
        if values is not None:
            return np.where(np.abs(values) <= LARGEST, values, np.nan)
        try:
            values, thousands = parse_numbers(self.texts(column), lenient)
        except ValueError as error:
            self._refuse(error.args[0], column, "a number")
        if thousands:
            self._reading.warn(
                f'In {self._name(column)}, "{thousands}" was read as marking thousands.'
            )
        return values

    def integers(self, column: int) -> Ints:
        """Exact 64-bit values, for counts of nanoseconds that a float would round."""
        values = self._cells.cast(column, "int64")
        if values is not None:
            return values
        cells = self.texts(column)
        try:
            return np.array(list(map(int, cells)), np.int64)
        except (ValueError, OverflowError):
            numbers = self.numbers(column)
        unusable = np.flatnonzero(~(np.abs(numbers) < 2.0**63))
        if len(unusable):
            self._refuse(int(unusable[0]), column, "a whole number")
        return np.rint(numbers).astype(np.int64)

    def times(self, column: int, date_column: int | None = None) -> Times:
        """Clock times, with or without dates, which may stand in a column of their own."""
        stamps = self._cells.cast(column, "timestamp[us]") if date_column is None else None
        if stamps is not None and len(stamps) and not np.isnat(stamps).any():
            seconds = (stamps - stamps[0]) / np.timedelta64(1, "s")
            of_day_s = (stamps[0] - stamps[0].astype("datetime64[D]")) / np.timedelta64(1, "s")
            if np.diff(seconds).min(initial=0) > -DAY_S / 2:
                return Times(seconds, stamps[0].item(), float(of_day_s))
        cells = ["" if cell.lower() in MISSING else cell for cell in self.texts(column)]
        if date_column is not None:
            days = map(_day_text, self.texts(date_column))
            cells = [
                cell and f"{day} {cell}".strip() for day, cell in zip(days, cells, strict=True)
            ]
        try:
            return parse_times(self._reading, cells)
        except ValueError as error:
            row = error.args[0]
        raise self.error(row, f"{quoted(cells[row])} in {self._name(column)} is not a time.")

    def error(self, row: int, cause: str) -> InputError:
        """An error that names the line of the file on which a row stands."""
        return self._reading.error(f"Line {self._cells.line(row)}: {cause}")

    def _refuse(self, row: int, column: int, wanted: str) -> NoReturn:
        cell = quoted(self.texts(column)[row])
        raise self.error(row, f"{cell} in {self._name(column)} is not {wanted}.") from None

    def _name(self, column: int) -> str:
        return f"column {quoted(self.names[column]) if self.names[column] else column + 1}"


def _day_text(cell: str) -> str:
    """A spreadsheet can leave a date as its count of days, or give it a time."""
    if len(cell) == 5 and cell.isdecimal():
        return str(date(1899, 12, 30) + timedelta(days=int(cell)))
    return cell.removesuffix("T00:00:00")
