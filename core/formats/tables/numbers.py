"""Numbers as they are written in different countries."""

import re

import numpy as np

from core.arrays import Floats

MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "-", "--", "---", "#n/a", "?", "."})
LARGEST = 1e30  # programs write larger values for missing ones, and sums of them overflow

_GROUPING = str.maketrans({"−": "-", "'": None, "’": None, " ": None, "\xa0": None, "\u202f": None})
_SPACED = re.compile(r"[-+−]?\d{1,3}([ '’\xa0\u202f]\d{3})+([.,]\d+)?")
_UNIT = re.compile(r"(?<=\d)\s*(ms|s|sec|%|bpm)$")


def parse_number(text: str) -> float:
    """One number with a decimal point or comma; NaN if it is none."""
    try:
        return float(parse_numbers([text.strip()])[0][0])
    except ValueError:
        return np.nan


def parse_numbers(cells: list[str], lenient: bool = False) -> tuple[Floats, str]:
    """A column's values, NaN where empty, and the mark that was found to group thousands.

    Raises ValueError with the index of a cell that is no number, unless `lenient` makes it NaN.
    """
    thousands = _thousands_mark(cells)
    try:
        values = np.array(list(map(float, cells))) if not thousands else None
    except ValueError:
        values = None
    if values is None:
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if cell.lower() not in MISSING:
                try:
                    values[row] = _value(cell, thousands)
                except ValueError:
                    if not lenient:
                        raise ValueError(row) from None
    values[np.abs(values) > LARGEST] = np.nan
    return values, thousands


def _value(cell: str, thousands: str) -> float:
    try:
        return float((cell.replace(thousands, "") if thousands else cell).replace(",", "."))
    except ValueError:
        cell = _UNIT.sub("", cell)
    if _SPACED.fullmatch(cell) or cell.startswith("−"):
        cell = cell.translate(_GROUPING)
    if match := re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+|\1\d{3})", cell):
        cell = cell.replace(match[1], "")
    return float(cell.replace(",", "."))


def _thousands_mark(cells: list[str]) -> str:
    """In 980, 995, 1.010 the point groups thousands; in 0.980, 1.010 it does not."""
    for mark, other in (".,", ",."):
        grouped = re.compile(rf"-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d+)?")
        marked = (cell for cell in cells if mark in cell)
        first = next(marked, None)
        if first is None or not grouped.fullmatch(first) or not all(map(grouped.fullmatch, marked)):
            continue
        if any(other in cell or cell.count(mark) > 1 for cell in cells if mark in cell):
            return mark
        wholes = [cell.split(other)[0] for cell in cells if mark not in cell and cell[:1].isdigit()]
        beyond = [float(cell.replace(mark, ".")) for cell in cells if mark in cell]
        if wholes and max(map(len, wholes)) == 3 and min(map(abs, beyond)) < 10:
            return mark
    return ""
