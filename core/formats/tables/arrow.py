"""The cells of a large text table, split by pyarrow."""

import re
from typing import Any

import numpy as np

from core.formats.reading import Reading
from core.formats.tables.layout import COMMENT_MARKS, SHEET_ERROR, SPACES, Layout, is_comment
from core.formats.tables.numbers import MISSING

_MOST_ODD_ROWS = 100_000
_MISSING = f"^({'|'.join(map(re.escape, sorted(MISSING)))})$"


class ArrowCells:
    def __init__(self, columns: list[Any], first_line: int) -> None:
        self._columns = columns
        self._first_line = first_line

    @classmethod
    def read(
        cls, reading: Reading, data: bytes, start: int, separator: str, layout: Layout
    ) -> "ArrowCells | None":
        """The rows from byte `start` on; None if they are too irregular for pyarrow."""
        from pyarrow import compute

        first_line = data[start : data.find(b"\n", start)]
        width = max(first_line.count(separator.encode()) + 1, len(layout.names))
        if separator == SPACES and (b"" in first_line.split(b" ") or b"\t" in first_line):
            return None
        table, odd = _split(data, start, separator, width, len(layout.names))
        if table is not None and odd and not any('"' in text for text in odd):
            data, start, table = _evened(reading, data, start, odd, separator, width), 0, None
            table, odd = _split(data, start, separator, width, len(layout.names))
        if table is None or odd:
            return None
        columns = table.columns
        del table
        if any(blank != separator and data.find(blank.encode(), start) >= 0 for blank in " \t"):
            for index, column in enumerate(columns):
                columns[index] = compute.utf8_trim_whitespace(column)
        unwanted = _without_data(columns, layout.names[0])
        if unwanted is not None:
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

        cells, parts = self._columns[column], []
        for chunk in cells.chunks:
            try:
                values = compute.cast(chunk, dtype)
            except pa.ArrowInvalid:
                if dtype != "float64":
                    return None
                respelled = compute.replace_substring(chunk, ",", ".")
                try:
                    values = compute.cast(
                        compute.replace_substring_regex(respelled, f"(?i){_MISSING}", "nan"), dtype
                    )
                except pa.ArrowInvalid:
                    return None
            # Through the buffer, because `to_numpy` would import pandas.
            numpy_type = dtype.replace("timestamp", "datetime64")
            if len(values):
                parts.append(
                    np.frombuffer(values.buffers()[1], numpy_type, len(values), 8 * values.offset)
                )
        return np.concatenate(parts) if parts else None


def _split(data: bytes, start: int, separator: str, width: int, kept: int) -> tuple[Any, list[str]]:
    """The first `kept` columns as text, and the rows left out for not having `width` cells."""
    import pyarrow as pa
    from pyarrow import csv

    odd: list[str] = []

    def on_odd_row(row: Any) -> str:
        if row.text.strip(" \t;,") and not is_comment(row.text):
            odd.append(row.text)
        return "skip" if len(odd) <= _MOST_ODD_ROWS else "error"

    names = [str(column) for column in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[start:]),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=separator, invalid_row_handler=on_odd_row),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), include_columns=names[:kept]
            ),
        )
    except pa.ArrowInvalid:
        return None, odd
    return table, odd


def _evened(
    reading: Reading, data: bytes, start: int, odd: list[str], separator: str, width: int
) -> bytes:
    """The data from `start` on, with each odd row filled up or cut to `width` cells."""
    parts: list[bytes | memoryview] = []
    too_long = 0
    for text in odd:
        row = text.encode()
        at = start if data.startswith(row + b"\n", start) else data.find(b"\n%s\n" % row, start) + 1
        if not data.startswith(row + b"\n", at):
            at = len(data) - len(row)  # the last row, of a recording that was cut off
        cells = text.split() if separator == SPACES else text.split(separator)
        too_long += any(cell.strip() for cell in cells[width:])
        parts += [
            memoryview(data)[start:at],
            separator.join((cells + [""] * width)[:width]).encode(),
        ]
        start = at + len(row)
    if too_long:
        reading.warn(
            f"{too_long} rows have more cells than there are columns; those were left out."
        )
    return b"".join([*parts, memoryview(data)[start:]])


def _without_data(columns: list[Any], first_name: str) -> Any:
    """Which rows are empty, comments or the header again; None if there are none."""
    from pyarrow import compute

    first = columns[0]
    if compute.all(compute.ascii_is_decimal(compute.utf8_slice_codeunits(first, 0, 1))).as_py():
        return None
    empty = compute.match_substring_regex(first, "^$")
    for column in columns[1:] if compute.any(empty).as_py() else ():
        empty = compute.and_(empty, compute.match_substring_regex(column, "^$"))
    starts = "|".join(map(re.escape, COMMENT_MARKS))
    header = f"|{re.escape(first_name.split(' [')[0])}" if first_name else ""
    comment = compute.and_not(
        compute.match_substring_regex(first, f"^({starts}{header})"),
        compute.match_substring_regex(first, f"^{SHEET_ERROR.pattern}"),
    )
    unwanted = compute.or_(empty, comment)
    return unwanted if compute.any(unwanted).as_py() else None
