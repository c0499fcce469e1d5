"""The stretches that the reviewer bookmarked, with their signals."""

import numpy as np

from core.analysis.steps.intervals import intervals
from core.analysis.steps.oximetry import best_trend
from core.export.material import Material
from core.report import tracks
from core.report.blocks import Block, Curve, Heading, Lanes, Paragraph
from core.study import EPOCH_S, Channel, Study
from core.study.bookmarks import Bookmark, bookmarks
from core.study.rows import UNSCORED
from core.study.wall_clock import clock_text

_BEATS_SHOW_S = 60  # in a longer strip the waves run together, and the rate says more
_TRENDS_SHOW_S = 20  # in a shorter one, a value a second says nothing
_MOST_BELTS = 3


def strips(material: Material, anonymous: bool) -> list[Block]:
    study = material.study
    blocks: list[Block] = []
    for number, mark in enumerate(bookmarks(study), 1):
        caption = f"Strip {number}: {_when(study, mark)}"
        if mark.text and not anonymous:
            caption += f". {mark.text}"
        if shown := _tracks(material, mark):
            blocks.append(tracks.plot(study, *mark[:2], shown, caption=caption, compact=True))
        else:
            blocks.append(Paragraph(f"{caption} (no signal can be read there)", "strong"))
    return [Heading("Strips"), *blocks] if blocks else []


def _when(study: Study, mark: Bookmark) -> str:
    epoch, stages = int(mark.start_s // EPOCH_S), study.stages()
    text = f"{mark.end_s - mark.start_s:.0f} s from {clock_text(study, mark.start_s)}"
    if 0 <= epoch < len(stages):
        text += f", epoch {epoch + 1}" + (
            "" if stages[epoch] == UNSCORED else f" ({stages[epoch]})"
        )
    return text


def _tracks(material: Material, mark: Bookmark) -> list[Lanes | Curve]:
    study, (start_s, end_s) = material.study, mark[:2]
    leads = study.heart_channels(study.primary)[:1] if study.primary else []
    waves = _waves(material, leads, mark) if end_s - start_s <= _BEATS_SHOW_S else []
    shown: list[Lanes | Curve] = [*(waves or _rate(study, mark))]
    shown += _waves(material, study.channels("resp")[:_MOST_BELTS], mark)
    if end_s - start_s >= _TRENDS_SHOW_S or not shown:
        shown += tracks.spo2_curve(study, start_s, end_s)
    if not shown:
        others = [study.channels(kind) for kind in ("audio", "accel", "activity", "other")]
        shown += _waves(material, next(filter(None, others), [])[:_MOST_BELTS], mark)
    return [*shown, *tracks.event_lanes(material, start_s, end_s)]


def _rate(study: Study, mark: Bookmark) -> list[Curve]:
    if study.primary is None:
        pulse = best_trend(study, "pulse").values
        return tracks.rate_curve("Pulse", *tracks.seconds_between(pulse, *mark[:2]))
    found = intervals(study, study.primary)
    time_s = study.clock(study.primary).to_study(found.time_s)
    inside = (time_s >= mark.start_s) & (time_s <= mark.end_s)
    return tracks.rate_curve("Heart rate", time_s[inside], 60_000 / found.rr_ms[inside])


def _waves(material: Material, channels: list[Channel], mark: Bookmark) -> list[Curve]:
    """As they were recorded, each on a scale of its own."""
    curves = []
    for channel in channels:
        clock = material.study.clock(channel.recording)
        first_s, samples = channel.read(*(float(clock.to_own(edge_s)) for edge_s in mark[:2]))
        if not np.isfinite(samples).any():
            continue
        own_s, values = tracks.thinned(first_s + np.arange(len(samples)) / channel.rate_hz, samples)
        swing = float(np.nanmax(values) - np.nanmin(values)) or 1.0
        curves.append(
            Curve(
                material.text(channel.label),
                material.text(channel.unit) or "no unit",
                "breath" if channel.kind == "resp" else "trace",
                clock.to_study(own_s),
                values,
                tracks.limits(values, 10 ** np.floor(np.log10(swing / 3))),
            )
        )
    return curves
