"""One EDF+ file: the signals of all recordings on one time base, with stages, events and beats."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from core import progress
from core.arrays import Bools
from core.dsp import spans
from core.export.edf.annotations import annotation_rows
from core.export.edf.header import SignalHeader, header_bytes, in_ascii
from core.export.edf.traces import Survey, Trace, second_blocks, survey
from core.export.format import Format
from core.export.marks import Mark, event_marks, stage_marks
from core.export.material import Material
from core.study import Study

_ANNOTATIONS = "EDF Annotations"
_LABEL_WIDTH = 16


def write(material: Material, folder: Path) -> None:
    study = material.study
    traces = [Trace(channel, study.clock(channel.recording)) for channel in study.channels()]
    seconds = max(math.ceil(study.duration_s - 1e-6), 1) if traces else 1
    surveys = []
    for done, trace in enumerate(traces):
        with progress.portion(done / len(traces) / 2, (done + 1) / len(traces) / 2):
            surveys.append(survey(trace, seconds))

    kept = _kept_seconds(study, traces, surveys, seconds)
    fraction_s = material.start.microsecond / 1e6 if material.start else 0.0
    annotations = annotation_rows(_marks(material, kept), np.flatnonzero(kept), fraction_s)
    signals = [
        SignalHeader(label, trace.channel.unit, found.limits, trace.rate_hz)
        for label, trace, found in zip(_labels(material, traces), traces, surveys, strict=True)
    ]
    signals.append(SignalHeader(_ANNOTATIONS, "", ("-1", "1"), annotations.shape[1] // 2))

    with open(folder / "study.edf", "wb") as file, progress.portion(0.5, 1):
        file.write(header_bytes(material, signals, len(annotations), bool(kept.all())))
        for first_s, stop_s in second_blocks(seconds, sum(signal.samples for signal in signals)):
            rows = kept[first_s:stop_s]
            samples = [
                found.digital(trace.read(first_s, stop_s)[rows]).view(np.uint8)
                for trace, found in zip(traces, surveys, strict=True)
            ]
            texts, annotations = np.split(annotations, [rows.sum()])
            file.write(np.hstack([*samples, texts]).tobytes())


def _kept_seconds(
    study: Study, traces: Sequence[Trace], surveys: Sequence[Survey], seconds: int
) -> Bools:
    """A gap in the reference stays a gap, unless another recording fills it."""
    reference, onset_s = study.recordings[0], np.arange(seconds, dtype=float)
    kept = spans.covered(reference.gaps, onset_s, onset_s + 1) < 1 - 1e-6
    kept[0] = True  # all times count from it
    for trace, found in zip(traces, surveys, strict=True):
        if trace.channel.recording != reference.id:
            kept |= found.present
    return kept


def _marks(material: Material, kept: Bools) -> list[Mark]:
    study, beats = material.study, material.beats
    marks = stage_marks(material)
    marks += event_marks(material, bare_notes=True)
    marks += [
        Mark(time_s, 0.0, f"Beat {label}")
        for time_s, label in zip(beats.time_s.tolist(), beats.label.tolist(), strict=True)
    ]
    if study.primary:  # no interval may span a gap that the records do not show
        gaps = study.clock(study.primary).to_study(study.recording(study.primary).gaps)
        shown_s = spans.covered(spans.runs(~kept).astype(float), gaps[:, 0], gaps[:, 1])
        marks += [
            Mark(start_s, end_s - start_s, "artefact: gap in the recording")
            for start_s, end_s in gaps[shown_s < gaps[:, 1] - gaps[:, 0] - 1e-3].tolist()
        ]
    return marks


def _labels(material: Material, traces: Sequence[Trace]) -> list[str]:
    """A label that is taken gets a number."""
    labels = [_ANNOTATIONS]
    for trace in traces:
        label = wanted = in_ascii(material.text(trace.channel.label))[:_LABEL_WIDTH].strip()
        number = 1
        while label in labels:
            number += 1
            label = f"{wanted[: _LABEL_WIDTH - 1 - len(str(number))]} {number}"
        labels.append(label)
    return labels[1:]


FORMAT = Format("edf", "EDF+ with stages, events and beats", 5, write)
