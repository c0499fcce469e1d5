"""Respiration at each beat, from a respiration channel or else from the ECG."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core import progress
from core.analysis.outputs import Columns, columns
from core.analysis.steps.intervals import intervals
from core.arrays import Floats
from core.respirogram.drift import Trace, separate_drift
from core.respirogram.from_ecg import qrs_amplitudes, respiration_from
from core.respirogram.settings import RespirogramSettings
from core.study import Channel, Section, Study, derived

RESPIROGRAM = Section("respirogram", "Respirogram", RespirogramSettings)

_HOUR_S = 3600.0
_LEAST_LIVE_SHARE = 0.25


@dataclass(frozen=True)
class Respirogram:
    values: Floats  # one a beat of the recording, without drift; in percent if from the ECG
    baseline: Floats  # what was taken away, so that the sum lies on the channel's trace
    channel: Channel | None

    @property
    def from_ecg(self) -> bool:
        return self.channel is not None and self.channel.kind == "ecg"

    @property
    def source(self) -> str | None:
        if self.channel is None:
            return None
        return f"ECG-derived ({self.channel.label})" if self.from_ecg else self.channel.label


def respiration_channel(study: Study, recording_id: str) -> Channel | None:
    """The first choice for the respirogram, found without reading any samples."""
    return next(iter(_candidates(study, recording_id)), None)


def _live_channel(study: Study, recording_id: str) -> Channel | None:
    """The first choice, unless that sensor was off and the user did not ask for it."""
    for channel in _candidates(study, recording_id):
        if channel.kind == "ecg" or channel.preferred or _is_live(study, *channel.key):
            return channel
    return respiration_channel(study, recording_id)


@derived
def _is_live(study: Study, recording_id: str, index: int) -> bool:
    known = np.isfinite(respiration_trace(study, recording_id, index).breathing)
    return bool(known.sum() > _LEAST_LIVE_SHARE * len(known))


def _candidates(study: Study, recording_id: str) -> list[Channel]:
    """What the respirogram of a recording's beats can be taken from, best first.

    Only the primary recording borrows another's belt: a second device is there to be compared.
    """
    wanted = RESPIROGRAM.of(study).derive_from
    found = []
    if wanted != "ecg":
        found += study.channels("resp", recording_id)
        if recording_id == study.primary:
            found = sorted([*found, *study.channels("resp")], key=lambda c: not c.preferred)
    if wanted != "channel":
        found += study.channels("ecg", recording_id)
    return found


@derived
def respirogram(study: Study, recording_id: str) -> Respirogram:
    time_s = study.beats(recording_id).time_s
    channel = _live_channel(study, recording_id)
    nothing = np.full(len(time_s), np.nan)
    if channel is None or not len(time_s):
        return Respirogram(nothing, nothing, channel)
    if channel.kind == "ecg":
        amplitudes = np.concatenate(list(_amplitudes_by_hour(study, channel, time_s)))
        found = intervals(study, recording_id)
        normal = (found.label == "normal") & (found.reason == 0)  # a suspect may be ectopic
        return Respirogram(respiration_from(amplitudes, normal), nothing, channel)
    if channel.recording != recording_id:
        time_s = study.clock(channel.recording).to_own(study.clock(recording_id).to_study(time_s))
    return Respirogram(*respiration_trace(study, *channel.key).at(time_s), channel)


@derived
def respiration_trace(study: Study, recording_id: str, index: int) -> Trace:
    channel = study.channel(recording_id, index)
    return separate_drift(channel.signal, channel.rate_hz, RESPIROGRAM.of(study), channel.start_s)


def _amplitudes_by_hour(study: Study, channel: Channel, time_s: Floats) -> Iterator[Floats]:
    """Kept an hour at a time, so that an edit does not have the whole ECG read again."""
    hours = np.unique(np.floor(time_s / _HOUR_S)).astype(int).tolist()
    for done, hour in enumerate(hours):
        progress.report(done / len(hours))
        yield _amplitudes(study, *channel.key, hour)


@derived
def _amplitudes(study: Study, recording_id: str, index: int, hour: int) -> Floats:
    channel = study.channel(recording_id, index)
    time_s = _beats_of_hour(study, recording_id, hour)
    return qrs_amplitudes(channel.signal, channel.rate_hz, time_s - channel.start_s)


@derived(compare=True)
def _beats_of_hour(study: Study, recording_id: str, hour: int) -> Floats:
    time_s = study.beats(recording_id).time_s
    return time_s[np.floor(time_s / _HOUR_S) == hour]


@columns("beats", order=20)
def respirogram_column(study: Study) -> Columns:
    return {
        "respirogram": respirogram(study, study.primary).values if study.primary else np.empty(0)
    }
