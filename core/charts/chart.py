"""What a figure shows. Colours are named: a stage, `first` to `sixth`, `text` or `muted`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats

SERIES_COLOURS = ("first", "second", "third", "fourth", "fifth", "sixth")
Ticks = Sequence[tuple[float, str]]


class Line(NamedTuple):
    x: ArrayLike
    y: ArrayLike  # NaN breaks it
    colour: str
    name: str = ""  # for the legend
    width: float = 1.8


class Dots(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    colour: str


class Bars(NamedTuple):
    x: ArrayLike  # a row a bar: left and right
    y: ArrayLike  # bottom and top
    colour: str
    name: str = ""
    opacity: float = 1.0


Mark = Line | Dots | Bars


class Axis(NamedTuple):
    title: str
    limits: tuple[float, float] | None = None  # those of the marks otherwise
    ticks: Ticks | None = None  # round numbers otherwise


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]


def categories(title: str, names: Sequence[str]) -> Axis:
    """Places 0, 1, 2, ... by name."""
    return Axis(title, (-0.6, len(names) - 0.4), list(enumerate(names)))


def box_chart(
    title: str,
    x_title: str,
    y_title: str,
    samples: Mapping[str, Floats],
    colours: Sequence[str] = SERIES_COLOURS,
    paired: bool = False,
) -> Chart:
    """Median, quartiles and every value. With `paired`, lines join the values in each place."""
    marks: list[Mark] = []
    names, places = [], []
    for place, ((name, values), colour) in enumerate(zip(samples.items(), colours, strict=False)):
        known = values[np.isfinite(values)]
        names.append(f"{name} ({len(known)})")
        places.append(place + (np.arange(len(values)) * 0.618 % 1 - 0.5) * 0.3)
        if len(known):
            lower, median, upper = np.percentile(known, [25, 50, 75])
            across = [place - 0.3, place + 0.3]
            marks += [
                Bars([across], [[lower, upper]], colour, opacity=0.25),
                Line(across, [median, median], "text", width=2.2),
                Dots(places[-1], values, colour),
            ]
    if paired:
        gap = np.full(len(places[0]), np.nan)
        x, y = (np.column_stack([*columns, gap]).ravel() for columns in (places, samples.values()))
        marks.insert(0, Line(x, y, "muted", width=0.5))
    return Chart(title, categories(x_title, names), Axis(y_title), marks)
