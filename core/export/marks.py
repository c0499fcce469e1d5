"""Stages, events and lights as labels at their times, for formats that hold nothing else."""

from typing import NamedTuple

import numpy as np

from core.dsp import spans
from core.export.cells import printable
from core.export.material import Material
from core.formats.event_names import annotated_beat, event_type_of, lights_of
from core.formats.stage_names import stage_of
from core.study import EPOCH_S
from core.study.rows import EVENT_TYPES, UNSCORED


class Mark(NamedTuple):
    onset_s: float
    duration_s: float
    label: str
    channel: str = ""
    type: str = ""


def stage_marks(material: Material) -> list[Mark]:
    """One for each epoch from the first scored one to the last, with the standard text of EDF+."""
    stages = material.study.stages()
    scored = np.flatnonzero(stages != UNSCORED)
    return [
        Mark(epoch * EPOCH_S, EPOCH_S, f"Sleep stage {stages[epoch].replace('NREM', 'N')}")
        for epoch in range(scored.min(initial=len(stages)), scored.max(initial=-1) + 1)
    ]


def event_marks(material: Material, bare_notes: bool = False) -> list[Mark]:
    """The events and the lights, by onset, with labels that Veglia reads back as they were.

    `bare_notes` is for formats whose labels are free text, and not types.
    """
    lights = dict(zip(("off", "on"), material.study.lights, strict=True))
    marks = [
        Mark(time_s, 0.0, f"Lights {switch}", type="note")
        for switch, time_s in lights.items()
        if time_s is not None
    ]
    marks += _suggestion_marks(material)
    for event in material.events.rows():
        lights_s = lights.get(lights_of(event["text"]) or "")
        if lights_s is not None and abs(lights_s - event["onset_s"]) < 1e-3:
            continue
        label = _label(event["type"], event["subtype"], event["text"], event["duration_s"])
        if (
            bare_notes
            and event["type"] == "note"
            and _is_mere_text(event["text"], event["duration_s"])
        ):
            label = event["text"]
        if event["status"] == "proposed":
            label += ", proposed" if ": " in label else ": proposed"
        marks.append(
            Mark(
                event["onset_s"],
                event["duration_s"],
                printable(label),
                printable(event["channel"]),
                event["type"],
            )
        )
    return sorted(marks, key=lambda mark: mark.onset_s)


def _suggestion_marks(material: Material) -> list[Mark]:
    """These formats have no place for a stage's source, so a note lies over each accepted run."""
    scored = material.study.hypnogram()
    accepted = np.isin(np.arange(material.study.epoch_count), scored.epoch[scored.source == "auto"])
    return [
        Mark(start_s, end_s - start_s, "note: stage_source auto", type="note")
        for start_s, end_s in (spans.runs(accepted) * EPOCH_S).tolist()
    ]


def _label(event_type: str, subtype: str, text: str, duration_s: float) -> str:
    name = f"{event_type} {subtype}".strip()
    if not text.strip():
        return name
    as_imported = event_type_of(text, duration_s >= 3) == (event_type, subtype)
    return text if as_imported else f"{name}: {text}"


def _is_mere_text(text: str, duration_s: float) -> bool:
    """Whether a note would pass for no stage, event, beat or lights mark."""
    is_typed = ": " in text and text.partition(": ")[0].split(" ")[0] in EVENT_TYPES
    meanings = (
        event_type_of(text, duration_s >= 3),
        stage_of(text, True),
        annotated_beat(text),
        lights_of(text),
    )
    return bool(text.strip()) and not (is_typed or any(meanings))
