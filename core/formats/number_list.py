"""A list of numbers without a telling name: stage codes, intervals or the times of beats."""

import re

import numpy as np

from core.arrays import Floats
from core.formats.kinds import guess_kind
from core.formats.source import Source
from core.formats.tables.numbers import parse_numbers

LIST_OPTION = {"list_of": "What a bare list of numbers holds: stages, intervals or beats."}
BEAT_STEP_S = (0.25, 2.5)  # the median interval of any heart lies between these


def list_holds(source: Source) -> str | None:
    """`stages`, `intervals` or `beats` if the file is one column or one row of such numbers."""
    table = source.table
    cells = _single_row(source.text_head) if _is_row(source) else [row[0] for row in table.sample]
    if not _is_row(source) and (len(table.names) != 1 or _names_signal(table.names[0])):
        return None
    values = parse_numbers(cells, lenient=True)[0]
    values = values[np.isfinite(values)]
    if len(values) < max(len(cells) / 2, 1):
        return None
    if source.options.get("list_of"):
        return source.choose("list_of", "", dict.fromkeys(("stages", "intervals", "beats"), ""))
    whole = bool(np.all(values == np.round(values)))
    if whole and values.min() >= -2 and np.percentile(values, 90) <= 9:
        counts = len(values) > 6 and np.all(np.diff(values) == 1)
        steady = set(values) <= {1, 2} and not cells[-1].isdecimal() and "e" not in cells[-1]
        return "beats" if counts else "intervals" if steady else "stages"
    if _rises_as_beats_do(values, whole):
        return "beats"
    is_signal = source.options.get("rate") and not source.options.get("rr_unit")
    return "intervals" if not is_signal and interval_unit(values) else None


def list_values(source: Source) -> Floats:
    if not _is_row(source):
        return source.table.numbers(0)
    try:
        return parse_numbers(_single_row(source.text()))[0]
    except ValueError as error:
        raise source.error(f"Value {error.args[0] + 1} is not a number.") from None


def interval_unit(values: Floats) -> str | None:
    """The unit in which these are a heart's intervals, if there is one."""
    positive = values[values > 0]
    if not len(positive) or np.count_nonzero(values < 0) > len(values) / 20:
        return None
    typical = np.percentile(positive, 20), np.median(positive)
    for unit, scale in (("s", 1), ("ms", 1000)):
        if typical[1] >= BEAT_STEP_S[0] * scale and typical[0] <= BEAT_STEP_S[1] * scale:
            return unit
    return None


def _rises_as_beats_do(values: Floats, whole: bool) -> bool:
    steps = np.diff(values)
    if not len(steps) or np.count_nonzero(steps > 0) < 0.9 * len(steps):
        return False
    step = np.median(steps)
    if BEAT_STEP_S[0] <= step <= BEAT_STEP_S[1] and not (whole and values[0] > 200):
        return True
    # Intervals can rise too, but by little against their size.
    return bool(step >= 10 and (step > values[0] / 10 or interval_unit(values[:1]) != "ms"))


def _names_signal(name: str) -> bool:
    return len(name.split()) < 3 and guess_kind(name) != "other"


def _is_row(source: Source) -> bool:
    return bool(re.fullmatch(r"[\d.,; \t]{20,}", source.text_head.strip()))


def _single_row(text: str) -> list[str]:
    cells = re.split(r"[,;]?\s+|;", text.strip(" \t\n,;"))
    return cells if len(cells) > 1 else cells[0].split(",")
