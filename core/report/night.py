"""The whole night on one time axis."""

from collections.abc import Iterator

import numpy as np

from core.analysis import outputs
from core.analysis.steps.oximetry import best_trend
from core.analysis.steps.posture import postures
from core.arrays import Texts
from core.dsp import spans
from core.export.material import Material
from core.report import tracks
from core.report.blocks import Block, Curve, Lane, Lanes, Paragraph, section
from core.study import EPOCH_S
from core.study.bookmarks import bookmarks
from core.study.rows import UNSCORED

_STAGE_ORDER = ("W", "R", "NREM", "N1", "N2", "N3")
_POSTURE_ORDER = ("upright", "supine", "left", "right", "prone")


def night(material: Material) -> list[Block]:
    study = material.study
    epochs, end_s = outputs.table(study, "epochs"), study.duration_s
    middle_s = np.minimum(epochs["onset_s"] + EPOCH_S / 2, end_s)

    def by_epoch(name: str, unit: str, colour: str, column: str) -> list[Curve]:
        values = epochs[column]
        if not np.isfinite(values).any():
            return []
        scale = tracks.limits(values, 0.2 if colour == "pole" else 0.1)
        return [Curve(name, unit, colour, middle_s, values, scale)]  # type: ignore[arg-type]

    pulse = tracks.seconds_between(best_trend(study, "pulse").values, 0, end_s)
    heart = tracks.rate_curve("Heart rate", middle_s, 60_000 / epochs["rr_mean_30s_ms"])
    shown: list[Lanes | Curve] = [
        *_hypnogram(epochs["stage"], epochs.get("suggested_stage")),
        *(heart or tracks.rate_curve("Pulse", *pulse)),
        *by_epoch("HF pole", "modulus", "pole", "rr_pole_modulus"),
        *tracks.spo2_curve(study, 0, end_s),
        *tracks.event_lanes(material, 0, end_s),
        *(_posture(material) or by_epoch("Movement", "0 to 1", "trace", "movement")),
    ]
    if not shown or not end_s:
        return []
    marks = [(mark.start_s, str(number)) for number, mark in enumerate(bookmarks(study), 1)]
    for state, time_s in zip(("off", "on"), study.lights, strict=True):
        marks += [] if time_s is None else [(time_s, f"lights {state}")]
    key = " ".join(_key(shown, bool(bookmarks(study))))
    plot = tracks.plot(study, 0, end_s, shown, sorted(marks))
    return section("The whole night", plot, *([Paragraph(key, "remark")] if key else []))


def _hypnogram(stages: Texts, suggested: Texts | None) -> list[Lanes]:
    """Suggestions show only where nobody has scored, and then faintly."""
    offered = np.full(len(stages), "", object)
    if suggested is not None:
        offered[stages == UNSCORED] = suggested[stages == UNSCORED]
    present = {*stages, *offered} & set(_STAGE_ORDER)
    rows = present | {"W", "R"} | (set() if "NREM" in present else {"N1", "N2", "N3"})
    lanes = [
        Lane(stage, stage, *(spans.runs(of == stage) * EPOCH_S for of in (stages, offered)))
        for stage in _STAGE_ORDER
        if stage in rows
    ]
    name = "Stages" if (stages != UNSCORED).any() else "Suggested stages"
    return [Lanes(name, lanes, stepped=True)] if present else []


def _posture(material: Material) -> list[Lanes]:
    found = postures(material.study)
    names = [name for name in _POSTURE_ORDER if name in found]
    names += sorted(found.keys() - set(names))
    lanes = [Lane(material.text(name), "position", found[name], spans.NO_SPANS) for name in names]
    return [Lanes("Posture", lanes)] if lanes else []


def _key(shown: list[Lanes | Curve], with_strips: bool) -> Iterator[str]:
    for track in shown:
        if isinstance(track, Lanes) and any(len(lane.faint_s) for lane in track.lanes):
            yield (
                "Pale stages are suggested from the heartbeats, and count in no figure."
                if track.stepped
                else "Pale, half-height events are only proposed; full ones are accepted."
            )
        elif track.name == "Heart rate":
            yield "The heart rate is the mean of each 30 s."
        elif track.name == "SpO2":
            yield "The red line is 90 %."
        elif track.name == "Movement":
            yield "Movement is the mean of each 30 s, from 0 (still) to 1."
        elif track.name == "HF pole":
            yield "The HF pole nears 1 when breathing sways the heart regularly, as in deep sleep."
    if any(isinstance(track, Curve) and np.isnan(track.values).any() for track in shown):
        yield "A break in a line is time without a usable signal."
    if with_strips:
        yield "Numbers mark the strips."
