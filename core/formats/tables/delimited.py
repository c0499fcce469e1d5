"""Tables in text files. Small ones are split here, and large ones by pyarrow."""

import csv
import io
import re
from collections.abc import Callable, Iterable

from core import progress
from core.formats import limits
from core.formats.reading import Reading
from core.formats.tables.arrow import ArrowCells
from core.formats.tables.layout import (
    NO_SEPARATOR,
    SPACES,
    Layout,
    find_layout,
    find_separator,
    is_comment,
    is_value,
    split_lines,
)
from core.formats.tables.table import Cells, Table

LARGE_BYTES = 3_000_000  # about where pyarrow pays for its import
_LAYOUT_LINES = 400
_EMPTY_RUN = re.compile(rb"\n\n\n\n\n\n[^\n]")
_SUMMARIES = frozenset({"total", "totale", "sum", "summe", "mean", "average"})


def text_table(reading: Reading, head: str, utf8: Callable[[], bytes]) -> Table:
    """`head` is the start of the text; `utf8` gives all of it, with newlines as line ends."""
    lines = head.split("\n")[:_LAYOUT_LINES]
    separator = find_separator(lines)
    if separator == NO_SEPARATOR:
        lines = ["nan" if line == '""' else line for line in lines]
    try:
        rows = [next(split_lines([line], separator), []) for line in lines]
    except csv.Error:
        rows = [[line.strip()] if line.strip() else [] for line in lines]
    layout = find_layout(rows, lines, spaced=separator == SPACES)

    def load() -> Cells:
        limits.check_count(reading.path, len(layout.names), limits.MAX_COLUMNS, "columns")
        data = utf8()
        start = 0
        for _ in range(layout.first_row):
            start = data.find(b"\n", start) + 1 or len(data)
        if separator == NO_SEPARATOR:
            data = _with_missing_values(reading, data, start)
        if len(data) > LARGE_BYTES and (
            cells := ArrowCells.read(reading, data, start, separator, layout)
        ):
            return cells
        stream = io.BytesIO(data)
        stream.seek(start)
        text = io.TextIOWrapper(stream, "utf-8", "replace", newline="\n")
        try:
            return ListCells(reading, split_lines(text, separator), layout)
        except csv.Error:
            raise reading.error(
                "A cell has no end: look for an unmatched quotation mark."
            ) from None

    return Table(reading, layout, load)


def _with_missing_values(reading: Reading, data: bytes, start: int) -> bytes:
    """In a single column a row's place is its time, so a quoted empty cell must keep its row."""
    if _EMPTY_RUN.search(data, start):
        reading.warn("Runs of empty lines were skipped. If values are missing there, write NaN.")
    return data[:start] + re.sub(rb'(?m)^""$', b"nan", data[start:]) if b'""' in data else data


class ListCells:
    def __init__(self, reading: Reading, rows: Iterable[list[str]], layout: Layout) -> None:
        width = len(layout.names)
        header = [name.split(" [")[0] for name in layout.names] if any(layout.names) else None
        self._columns: list[list[str]] = [[] for _ in range(width)]
        self._lines: list[int] = []
        too_long = []
        for line, row in enumerate(rows, layout.first_row + 1):
            if not line % 50_000:
                progress.report(0.0)
                limits.check_count(reading.path, line * width, limits.MAX_CELLS, "cells or more")
            if not row or is_comment(row[0]) or row in (header, layout.names):
                continue
            if len(row) > 1 and row[0].lower() in _SUMMARIES and is_value(layout.sample[0][0]):
                reading.warn(f"Line {line} sums up the table, and was left out.")
                continue
            if len(row) != width:
                if len(row) > width:
                    too_long.append(line)
                row = (row + [""] * width)[:width]
            if "\n" in row[-1] and row[-1].count("\n") > 20:
                raise reading.error(f"Line {line}: a quotation mark is never closed.")
            self._lines.append(line)
            for column, cell in zip(self._columns, row, strict=True):
                column.append(cell)
        if too_long:
            reading.warn(
                f"{len(too_long)} rows, the first on line {too_long[0]}, have more cells than the "
                "table has columns; the extra cells were left out."
            )

    def __len__(self) -> int:
        return len(self._lines)

    def texts(self, column: int) -> list[str]:
        return self._columns[column]

    def line(self, row: int) -> int:
        return self._lines[row]

    def cast(self, column: int, dtype: str) -> None:
        return None
