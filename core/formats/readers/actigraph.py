"""ActiGraph counts with a clock time on each row, as MMASH has them. Rows are often missing."""

from dataclasses import replace

import numpy as np

from core.formats import streams
from core.formats.registry import Reader
from core.formats.source import Source
from core.study import Contents

_FORMAT = "ActiGraph counts"
_MAGNITUDE = "Vector Magnitude"
_AXES = ("Axis1", "Axis2", "Axis3")


def accepts(source: Source) -> bool:
    table = source.table
    return table.find(_MAGNITUDE, _AXES[0]) is not None and table.find("time") is not None


def read(source: Source) -> Contents:
    table = source.table
    # MMASH's `day` only counts midnights, which the times show by themselves.
    times = table.times(table.find("time") or 0, table.find("date"))
    timing = streams.measured(source, times.seconds)
    found = {
        name: table.numbers(column)
        for name in (_MAGNITUDE, *_AXES, "HR", "Steps", "Inclinometer Lying")
        if (column := table.find(name)) is not None
    }
    counts = found.pop(_MAGNITUDE, None)
    if counts is None:
        counts = np.linalg.norm([found[axis] for axis in _AXES if axis in found], axis=0)
    channels = [timing.channel(_MAGNITUDE, "activity", "counts", counts)]
    if (pulse := found.pop("HR", None)) is not None:
        channels.append(timing.channel("HR", "pulse", "bpm", np.where(pulse > 0, pulse, np.nan)))
    channels += [timing.channel(name, "other", "", values) for name, values in found.items()]
    contents = timing.contents(_FORMAT, channels)
    return replace(contents, start=times.first(), dated=times.start is not None)


READER = Reader(_FORMAT, accepts, read, priority=3)
