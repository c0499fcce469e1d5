"""Columns as the cells of a text file or a spreadsheet."""

import csv
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from core import progress

_BLOCK_ROWS = 4096
_DECIMALS = 6
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def rows_of(table: Mapping[str, np.ndarray]) -> Iterator[tuple[Any, ...]]:
    """Plain values, with None where there is none."""
    columns = [_rounded(values) for values in table.values()]
    count = len(columns[0])
    for first in range(0, count, _BLOCK_ROWS):
        progress.report(first / count)
        yield from zip(*(_cells(c[first : first + _BLOCK_ROWS]) for c in columns), strict=True)


def write_delimited(
    path: Path, table: Mapping[str, np.ndarray], delimiter: str = ",", missing: str = ""
) -> None:
    """UTF-8. A text that a spreadsheet would run as a formula gets an apostrophe before it."""
    safe = {inert(name): _inert_column(values) for name, values in table.items()}
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(safe)
        rows = rows_of(safe)
        if missing:
            rows = (tuple(missing if c in (None, "") else c for c in row) for row in rows)
        writer.writerows(rows)


def printable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def inert(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    cell = re.sub(r"\r\n?", "\n", printable(cell))  # a bare return would start a row
    return f"'{cell}" if _FORMULA.match(cell) else cell


def _inert_column(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind not in "OU":
        return values
    cells = values.tolist()
    safe = {cell: inert(cell) for cell in set(cells)}
    return np.array([safe[cell] for cell in cells], object)


def _rounded(values: np.ndarray) -> np.ndarray:
    """Six decimals, and more in a column of small numbers."""
    if values.dtype.kind != "f":
        return values
    values = values.astype(float)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    typical = float(np.median(sizes)) if len(sizes) else 1.0
    return values.round(_DECIMALS + min(max(-math.floor(math.log10(typical)), 0), 20)) + 0.0


def _cells(values: np.ndarray) -> list[Any]:
    if values.dtype.kind == "f":
        return np.where(np.isfinite(values), values, np.array(None)).tolist()
    if values.dtype.kind == "O":
        return [None if isinstance(v, float) and not math.isfinite(v) else v for v in values]
    return values.tolist()
