"""A quick way through a long table that holds only plainly written numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from core import progress
from core.arrays import Floats
from core.formats import limits
from core.formats.source import Source
from core.formats.tables.delimited import LARGE_BYTES
from core.formats.tables.layout import find_separator, split_lines
from core.formats.tables.numbers import LARGEST, MISSING, parse_numbers
from core.formats.text import quoted

_BLOCK_BYTES = 2**22
_MOST_NUMBERS = 10**9


def signal_columns(source: Source, candidates: Iterable[int]) -> list[int]:
    """Those that hold numbers, or nothing at first. A column of remarks is named and left out."""
    table, found = source.table, []
    for column in candidates:
        cells = [row[column] for row in table.sample if row[column].lower() not in MISSING]
        if not cells or np.isfinite(parse_numbers(cells, lenient=True)[0]).any():
            found.append(column)
        else:
            source.warn(f"Column {quoted(table.names[column])} holds no numbers, and was left out.")
    if not found:
        raise source.error("It has times, but no signal. Export it again with its sensors.")
    return found


def number_columns(source: Source, exact: int, others: Sequence[int]) -> Iterable[Floats]:
    """The column `exact`, as of time stamps, and then the others, which may be single precision.

    A long file is parsed as it is read, so its text, ten times the size, is never held.
    """
    columns = [exact, *others]
    if source.data is None and source.text_head and source.path.stat().st_size > LARGE_BYTES:
        found = _streamed(source, columns)
        if found is not None:
            return (_joined(parts) for parts in found)
    return map(source.table.numbers, columns)


def _streamed(source: Source, columns: list[int]) -> list[list[Floats]] | None:
    """None if anything is irregular: the general reader then repairs it or names it."""
    import pyarrow as pa
    from pyarrow import csv

    lines = source.text_head.split("\n")
    separator, first = find_separator(lines[:400]), source.table.sample[0][:2]
    start = next(
        (i for i, row in enumerate(split_lines(lines, separator)) if row[:2] == first), None
    )
    if start is None or separator not in ",;\t":
        return None
    names = [str(column) for column in range(lines[start].count(separator) + 1)]
    types = {str(c): pa.float32() if i else pa.float64() for i, c in enumerate(columns)}
    size, cut_short = source.path.stat().st_size, []

    def on_odd_row(row: Any) -> str:
        cut_short.append(row.text)
        return "skip" if row.actual_columns < row.expected_columns else "error"

    parts: list[list[Floats]] = [[] for _ in columns]
    try:
        with csv.open_csv(
            source.path,
            csv.ReadOptions(column_names=names, skip_rows=start, block_size=_BLOCK_BYTES),
            csv.ParseOptions(delimiter=separator, invalid_row_handler=on_odd_row),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                decimal_point="," if separator != "," and "," in lines[start] else ".",
            ),
        ) as batches:
            rows = 0
            for done, batch in enumerate(batches):
                progress.report(min(done * _BLOCK_BYTES / size, 1))
                rows += len(batch)
                limits.check_count(source.path, rows * len(columns), _MOST_NUMBERS, "numbers")
                for found, values in zip(parts, batch.columns, strict=True):
                    found.append(_numbers(values))
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None
    if len(cut_short) > rows / 100:
        return None
    if cut_short:
        source.warn(f"{len(cut_short):,} rows are cut short, and were left out.")
    return parts


def _numbers(values: Any) -> Floats:
    """Through the buffers, because `to_numpy` would import pandas."""
    valid, data = values.buffers()
    numbers = np.frombuffer(data, f"f{values.type.byte_width}", len(values))
    if not values.null_count:
        return numbers
    known = np.unpackbits(np.frombuffer(valid, np.uint8), count=len(values), bitorder="little")
    return np.where(known, numbers, np.nan)


def _joined(parts: list[Floats]) -> Floats:
    values = np.concatenate(parts)
    parts.clear()
    values[np.abs(values) > min(LARGEST, float(np.finfo(values.dtype).max))] = np.nan
    return values
