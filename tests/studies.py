"""Small studies made from arrays, for tests."""

from datetime import datetime

import numpy as np

from core.study import (
    Beats,
    Channel,
    Clock,
    Edit,
    PatchTable,
    Recording,
    SetSignals,
    SetValue,
    Source,
    Study,
)
from core.study.edits import clock_change, recording_change, score_epochs

START = datetime(2024, 3, 1, 23, 0)


def channel(kind, samples, rate_hz, label=None, unit=""):
    return Channel(label or kind.upper(), kind, unit, rate_hz, np.asarray(samples, float))


def with_recording(
    study, id, *, channels=(), beats_s=(), duration_s=None, gaps=(), offset_s=0.0, start=START
):
    """The study with one more recording, whose beats are `imported`."""
    if duration_s is None:
        duration_s = max([0.0, *(c.end_s for c in channels), *np.asarray(beats_s)[-1:]])
    source = Source(f"/nowhere/{id}.edf", 0, id)
    recording = Recording(
        id, source, "test", start, duration_s, tuple(channels), np.reshape(gaps, (-1, 2))
    )
    changes = [
        SetValue("recordings", [*study.value("recordings", []), id]),
        recording_change(recording),
        SetSignals(id, tuple(c.signal for c in channels)),
        PatchTable(f"beats/{id}", Beats(time_s=np.asarray(beats_s, float))),
    ]
    if offset_s:
        changes.append(clock_change(id, Clock.linear(offset_s)))
    return Edit("", changes).apply(study)


def make_study(*, stages=(), **recording):
    """A study of one recording, whose id is "psg". Takes the arguments of `with_recording`."""
    if len(stages) and not recording:
        recording["duration_s"] = 30.0 * len(stages)
    study = with_recording(Study(), "psg", **recording)
    return score_epochs(study, np.arange(len(stages)), list(stages), source="imported").apply(study)


def set_clock(study, recording_id, clock):
    return Edit(f"Align {study.recording(recording_id).name}", [clock_change(recording_id, clock)])
