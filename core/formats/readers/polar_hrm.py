"""Polar `.hrm`: sections of which [HRData] holds RR intervals, or else a sampled heart rate."""

import re
from dataclasses import replace

import numpy as np

from core.formats import streams
from core.formats.dates import parse_moment
from core.formats.intervals import interval_contents
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.tables.numbers import parse_number, parse_numbers
from core.formats.text import quoted
from core.study import Contents

_FORMAT = "Polar HRM"
_SECTION = re.compile(r"^[ \t]*\[([\w-]+)\][ \t]*$", re.MULTILINE)
_BEAT_TO_BEAT, _LAPS_ONLY = 238, 204


def read(source: Source) -> Contents:
    _, *parts = _SECTION.split(source.text())
    sections = dict(zip(map(str.lower, parts[::2]), parts[1::2], strict=True))
    pairs = (line.partition("=") for line in sections.get("params", "").splitlines())
    params = {name.strip().lower(): value.strip() for name, _, value in pairs}
    cells = [line.split()[0] for line in sections.get("hrdata", "").splitlines() if line.strip()]
    step = parse_number(params.get("interval", ""))
    if not cells or step == _LAPS_ONLY:
        raise source.error("It holds neither intervals nor a heart rate: [HRData] is empty.")
    if not step > 0:
        raise source.error("[Params] has no Interval, which says what [HRData] holds.")
    try:
        values = parse_numbers(cells)[0]
    except ValueError as error:
        raise source.error(f"{quoted(cells[error.args[0]])} in [HRData] is no number.") from None
    if step == _BEAT_TO_BEAT:
        contents = interval_contents(source, _FORMAT, values[values > 0] / 1000)
    else:
        timing = streams.counted(source, np.arange(len(values)), 1 / step)
        pulse = timing.channel("HR", "pulse", "bpm", np.where(values > 0, values, np.nan))
        contents = timing.contents(_FORMAT, [pulse])
    start = parse_moment(source, f"{params.get('date', '')} {params.get('starttime', '')}")
    return replace(contents, start=start)


def accepts(source: Source) -> bool:
    head = source.text_head[:2000].lower()
    return "[params]" in head and ("smode" in head or "monitor" in head or "interval" in head)


READER = Reader(_FORMAT, accepts, read, priority=6)
