"""Tables in text files. Small ones are split here, and large ones by pyarrow."""

import csv
import io
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from core import progress
from core.formats import limits
from core.formats.reading import Reading
from core.formats.tables.layout import (
    COMMENT_MARKS,
    SPACES,
    Layout,
    find_layout,
    find_separator,
    is_comment,
    split_lines,
)
from core.formats.tables.table import Cells, Table

LARGE_BYTES = 3_000_000  # about where pyarrow pays for its import
_LAYOUT_LINES = 400


def text_table(reading: Reading, head: str, utf8: Callable[[], bytes]) -> Table:
    """`head` is the start of the text; `utf8` gives all of it, with newlines as line ends."""
    lines = head.split("\n")[:_LAYOUT_LINES]
    separator = find_separator(lines)
    try:
        rows = [next(split_lines([line], separator), []) for line in lines]
    except csv.Error:
        rows = [[line.strip()] if line.strip() else [] for line in lines]
    layout = find_layout(rows, lines)

    def load() -> Cells:
        limits.check_count(reading.path, len(layout.names), limits.MAX_COLUMNS, "columns")
        data = utf8()
        start = 0
        for _ in range(layout.first_row):
            start = data.find(b"\n", start) + 1 or len(data)
        if len(data) > LARGE_BYTES and (cells := _ArrowCells.read(data, start, separator, layout)):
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


class _ArrowCells:
    def __init__(self, columns: list[Any], first_line: int) -> None:
        self._columns = columns
        self._first_line = first_line

    @classmethod
    def read(cls, data: bytes, start: int, separator: str, layout: Layout) -> "_ArrowCells | None":
        """None if the rows are too irregular for pyarrow."""
        import pyarrow as pa
        from pyarrow import compute
        from pyarrow import csv as arrow_csv

        first_line = data[start : data.find(b"\n", start)]
        width = first_line.count(separator.encode()) + 1
        if width < len(layout.names) or (separator == SPACES and b"" in first_line.split(b" ")):
            return None
        # A recording that was cut off ends inside a row, which is completed with empty cells.
        last_line = data[data.rfind(b"\n") + 1 :]
        if last_line:
            data += separator.encode() * (width - 1 - last_line.count(separator.encode()))

        def on_irregular_row(row: Any) -> str:
            ignorable = not row.text.strip(" \t;,") or is_comment(row.text)
            return "skip" if ignorable else "error"

        names = [str(column) for column in range(width)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(data)[start:]),
                arrow_csv.ReadOptions(column_names=names, use_threads=False),
                arrow_csv.ParseOptions(delimiter=separator, invalid_row_handler=on_irregular_row),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()),
                    include_columns=names[: len(layout.names)],
                ),
            )
        except pa.ArrowInvalid:
            return None
        columns = [compute.utf8_trim_whitespace(column) for column in table.columns]
        table = None
        unwanted = compute.equal(columns[0], "")
        for column in columns[1:]:
            unwanted = compute.and_(unwanted, compute.equal(column, ""))
        for mark in (*COMMENT_MARKS, *filter(None, layout.names[:1])):
            unwanted = compute.or_(unwanted, compute.starts_with(columns[0], mark))
        if compute.any(unwanted).as_py():
            columns = [column.filter(compute.invert(unwanted)) for column in columns]
        return cls(columns, layout.first_row + 1)

    def __len__(self) -> int:
        return len(self._columns[0])

    def texts(self, column: int) -> list[str]:
        return self._columns[column].to_pylist()

    def line(self, row: int) -> int:
        return self._first_line + row

    def cast(self, column: int, dtype: str) -> np.ndarray | None:
        import pyarrow as pa
        from pyarrow import compute

        cells = self._columns[column]
        for attempt in range(2 if dtype == "float64" else 1):
            if attempt:
                cells = compute.replace_substring(cells, ",", ".")
                cells = compute.if_else(compute.equal(cells, ""), "nan", cells)
            try:
                chunks = compute.cast(cells, dtype).chunks
            except pa.ArrowInvalid:
                continue
            # Through the buffers, because `to_numpy` would import pandas.
            numpy_type = dtype.replace("timestamp", "datetime64")
            parts = [
                np.frombuffer(c.buffers()[1], numpy_type, len(c), 8 * c.offset) for c in chunks
            ]
            return np.concatenate(parts)
        return None
