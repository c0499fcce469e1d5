"""Draws a chart as SVG, in the subset that Qt, browsers and drawing programs all read."""

import html
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.charts.chart import Axis, Bars, Chart, Dots, Line, Mark, Ticks
from core.charts.colours import chart_colours

_LETTER_PX = 7.0  # a generous mean, at the font's 12 px
_LINE_PX = 17

Scale = Callable[[ArrayLike], Floats]


def to_svg(
    chart: Chart,
    width: int = 560,
    height: int = 420,
    dark: bool = False,
    font: str = "sans-serif",
) -> str:
    colours = chart_colours(dark)
    legend = _legend_rows(chart.marks, width - 24)
    top, bottom = 32 + _LINE_PX * len(legend), height - 44
    y_limits, y_ticks = _ticked(chart.y, [mark.y for mark in chart.marks], (bottom - top) / 45)
    longest = min(max((len(text) for _, text in y_ticks), default=0), int(width / 2 / _LETTER_PX))
    left, right = 18 + 16 * bool(chart.y.title) + longest * _LETTER_PX, width - 18
    x_limits, x_ticks = _ticked(chart.x, [mark.x for mark in chart.marks], (right - left) / 80)
    x, y = _scale(x_limits, left, right), _scale(y_limits, bottom, top)
    text, muted = colours["text"], colours["muted"]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{html.escape(font)}" font-size="12">',
        f"<title>{_escaped(chart.title)}</title>",
        f'<rect width="{width}" height="{height}" fill="{colours["background"]}"/>',
        _text(_cut(chart.title, width / 1.08 - 20), 12, 19, text, "start", 'font-weight="bold"'),
        _text(_cut(chart.x.title, right - left + 30), (left + right) / 2, height - 8, muted),
        f'<g transform="translate(18 {(top + bottom) / 2:.1f}) rotate(-90)">'
        f"{_text(_cut(chart.y.title, height - 50), 0, 0, muted)}</g>",
    ]
    for value, name in y_ticks:
        at = float(y(value))
        parts.append(_path([left, right], [at, at], colours["grid"], 1))
        parts.append(_text(_cut(name, longest * _LETTER_PX), left - 6, at + 4, muted, "end"))
    for value, name in _uncrowded(x_ticks, x):
        at, half = float(x(value)), len(name) * _LETTER_PX / 2
        parts.append(_path([at, at], [bottom, bottom + 4], muted, 1))
        parts.append(_text(name, min(max(at, half), width - half), bottom + 18, muted))
    parts.append(_path([left, right], [bottom, bottom], muted, 1))
    for mark in chart.marks:
        parts += _drawn(mark, x(mark.x), y(mark.y), colours[mark.colour])
    for row, entries in enumerate(legend):
        for at, mark in entries:
            level = 34 + row * _LINE_PX
            parts.append(_path([at, at + 14], [level, level], colours[mark.colour], 4))
            parts.append(_text(mark.name, at + 19, level + 4, text, "start"))
    return "\n".join([*parts, "</svg>\n"])


def _ticked(
    axis: Axis, values: Sequence[ArrayLike], room: float
) -> tuple[tuple[float, float], Ticks]:
    low, high = axis.limits or _limits(values)
    if axis.ticks is not None:
        return (low, high), axis.ticks
    rough = (high - low) / max(room, 5)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * size for size in (1, 2, 5, 10) if decade * size >= rough)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return (low, high), [(n * step, f"{n * step:,.{decimals}f}") for n in counts]


def _limits(values: Sequence[ArrayLike]) -> tuple[float, float]:
    known = np.concatenate([[], *(np.ravel(each) for each in values)])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    margin = 0.06 * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 1.0
    return low - margin, high + margin


def _scale(limits: tuple[float, float], start: float, end: float) -> Scale:
    low, high = limits
    return lambda values: start + (np.asarray(values, float) - low) / (high - low) * (end - start)


def _uncrowded(ticks: Ticks, x: Scale) -> Iterator[tuple[float, str]]:
    free_from = -math.inf
    for value, name in ticks:
        half = len(name) * _LETTER_PX / 2
        if x(value) - half >= free_from:
            free_from = float(x(value)) + half
            yield value, name


def _legend_rows(marks: Sequence[Mark], room: float) -> list[list[tuple[float, Line | Bars]]]:
    rows: list[list[tuple[float, Line | Bars]]] = []
    at = math.inf
    for mark in marks:
        if not isinstance(mark, Dots) and mark.name:
            needed = 30 + len(mark.name) * _LETTER_PX
            if at + needed > room:
                rows.append([])
                at = 12
            rows[-1].append((at, mark))
            at += needed
    return rows


def _drawn(mark: Mark, x: Floats, y: Floats, colour: str) -> list[str]:
    if isinstance(mark, Line):
        return [_path(x, y, colour, mark.width)]
    if isinstance(mark, Dots):
        return [
            f'<circle cx="{a:.1f}" cy="{b:.1f}" r="3.2" fill="{colour}" fill-opacity="0.85"/>'
            for a, b in zip(x, y, strict=True)
            if math.isfinite(a + b)
        ]
    return [
        f'<rect x="{min(a):.2f}" y="{min(b):.1f}" width="{np.ptp(a):.2f}" '
        f'height="{np.ptp(b):.1f}" fill="{colour}" fill-opacity="{mark.opacity}"/>'
        for a, b in zip(x, y, strict=True)
    ]


def _path(x: ArrayLike, y: ArrayLike, colour: str, width: float) -> str:
    steps, pen = [], "M"
    for a, b in zip(np.ravel(x), np.ravel(y), strict=True):
        if known := math.isfinite(a + b):
            steps.append(f"{pen}{a:.1f} {b:.1f}")
        pen = "L" if known else "M"
    style = f'fill="none" stroke="{colour}" stroke-width="{width}"'
    return f'<path d="{" ".join(steps)}" {style}/>' if steps else ""


def _text(
    text: str, x: float, y: float, colour: str, anchor: str = "middle", more: str = ""
) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}" {more}>{_escaped(text)}</text>'


def _cut(text: str, room: float) -> str:
    letters = max(round(room / _LETTER_PX), 2)
    return text if len(text) <= letters else text[: letters - 1] + "…"


def _escaped(text: str) -> str:
    return html.escape("".join(c if c.isprintable() else " " for c in text))
