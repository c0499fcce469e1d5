"""Edits to stages, lights, notes, channels and clocks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from core.errors import UserError
from core.study.clock import Clock
from core.study.edit import Change, Edit, PatchTable, SetValue
from core.study.recording import Channel, Recording
from core.study.rows import Hypnogram
from core.study.study import Study
from core.study.table import Table
from core.study.wall_clock import clock_text


def score_epochs(
    study: Study,
    epochs: ArrayLike,
    stage: ArrayLike,
    name: str | None = None,
    source: str = "manual",
) -> Edit:
    """Give epochs (from 0) one stage, or a stage each, in the hypnogram of record or in `name`."""
    scored = Hypnogram(epoch=np.atleast_1d(epochs), stage=stage, source=source)
    scored = scored[(scored.epoch >= 0) & (scored.epoch < study.epoch_count)]
    which = f"epoch {scored.epoch[0] + 1}" if len(scored) == 1 else f"{len(scored):,} epochs"
    how = f" as {stage}" if isinstance(stage, str) else ""
    change = PatchTable(f"hypnogram/{name or study.hypnogram_of_record}", scored)
    return Edit(f"Score {which}{how}", [change])


def set_lights(study: Study, state: str, time_s: float | None) -> Edit:
    """Set lights "off" or "on"; None clears the mark."""
    off_s, on_s = study.lights
    off_s, on_s = (time_s, on_s) if state == "off" else (off_s, time_s)
    if off_s is not None and on_s is not None and off_s >= on_s:
        raise UserError("Lights off must come before lights on.")
    change = SetValue(f"lights_{state}_s", time_s)
    if time_s is None:
        return Edit(f"Clear lights {state}", [change])
    return Edit(f"Set lights {state} at {clock_text(study, time_s)}", [change])


def set_notes(text: str) -> Edit:
    return Edit("Write notes", [SetValue("notes", text or None)])


def set_patient(patient: Mapping[str, str]) -> Edit:
    known = {field: text for field, text in patient.items() if text}
    return Edit("Change the patient's details", [SetValue("patient", known or None)])


def set_channel(study: Study, channel: Channel, kind: str, preferred: bool = False) -> Edit:
    """Change what a channel is taken for, and whether it is the first choice of its kind."""
    recording = study.recording(channel.recording)
    channels = [
        replace(c, preferred=False) if preferred and c.kind == kind else c
        for c in recording.channels
    ]
    channels[channel.index] = replace(channel, kind=kind, preferred=preferred)
    change = recording_change(replace(recording, channels=tuple(channels)))
    return Edit(f"Take {channel.label} as {'the main ' if preferred else ''}{kind}", [change])


def recording_change(recording: Recording) -> SetValue:
    return SetValue(f"recording/{recording.id}", recording.to_json())


def clock_change(recording_id: str, clock: Clock) -> SetValue:
    return SetValue(f"clock/{recording_id}", clock.to_json())


def set_primary(study: Study, recording_id: str) -> Edit:
    description = f"Take the night's beats from {study.recording(recording_id).name}"
    return Edit(description, [SetValue("primary_recording", recording_id)])


def remove_recording(study: Study, recording_id: str) -> Edit:
    """Take a recording out, with its beats and events. Stages that came with it stay."""
    ids = study.value("recordings")
    if recording_id == ids[0]:
        raise UserError("The reference recording cannot be removed: all times count from it.")
    left = SetValue("recordings", [id for id in ids if id != recording_id])
    changes = [left, *belongings_removal(study, recording_id)]
    return Edit(f"Remove {study.recording(recording_id).name}", changes)


def belongings_removal(study: Study, recording_id: str) -> list[Change]:
    """Take out all that is kept about a recording, such as what detectors found in it."""
    changes: list[Change] = []
    for key, part in study.parts.items():
        if key.startswith("events/"):
            changes.append(PatchTable(key, part[:0], part.id[part.recording == recording_id]))
        elif recording_id in key.split("/"):
            table = isinstance(part, Table)
            changes.append(PatchTable(key, part[:0], part.keys) if table else SetValue(key, None))
    return changes
