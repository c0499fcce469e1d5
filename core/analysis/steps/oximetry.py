"""SpO2 and pulse as trends of one value a second of study time, with NaN where there is none."""

import math
from dataclasses import dataclass

import numpy as np

from core.analysis.steps.artefacts import beat_labels, excluded_spans
from core.arrays import Floats, Spans
from core.breathing import oximetry
from core.breathing.pulse_pattern import rate_trend
from core.dsp import spans
from core.dsp.signal import blocks
from core.study import Channel, Study, derived

_MOST_TRIED = 4  # channels of one kind


@dataclass(frozen=True)
class Trend:
    values: Floats
    recording: str = ""
    label: str = ""

    @property
    def valid_s(self) -> Spans:
        return spans.runs(np.isfinite(self.values)).astype(float)


def seconds_in(study: Study) -> int:
    return math.ceil(study.duration_s - 1e-6)


@derived
def slow_samples(study: Study, recording_id: str, index: int) -> tuple[float, Floats]:
    """A channel's rate and samples, thinned to one a second if it is faster."""
    channel = study.channel(recording_id, index)
    if channel.rate_hz <= 1:
        return channel.rate_hz, np.asarray(channel.signal[:], float)
    wanted = (np.arange(0, len(channel.signal) / channel.rate_hz) * channel.rate_hz).astype(int)
    pieces = [
        block[wanted[slice(*np.searchsorted(wanted, [first, first + len(block)]))] - first]
        for first, block in blocks(channel.signal, 1 << 20)
    ]
    return 1.0, np.concatenate(pieces, dtype=float)


def each_second(study: Study, channel: Channel, rate_hz: float, samples: Floats) -> Floats:
    """A slow channel's samples on study time, each held until the next."""
    own_s = study.clock(channel.recording).to_own(np.arange(seconds_in(study)) + 0.5)
    index = np.floor((own_s - channel.start_s) * rate_hz).astype(int)
    inside = (index >= 0) & (index < len(samples))
    return np.where(inside, samples[index.clip(0, len(samples) - 1)], np.nan)


@derived(compare=True)
def channel_artefacts(study: Study, recording_id: str, index: int) -> Spans:
    """What is marked as artefact on a channel, in study time.

    A mark on no channel in particular is about the beats, unless the recording has none.
    """
    marks = study.events().standing("artefact")
    general = (marks.channel == "") & (marks.recording == recording_id)
    named = marks.channel == study.channel(recording_id, index).label
    return marks[named | (general & (recording_id not in study.beat_recordings()))].spans


@derived
def cleaned_trend(study: Study, recording_id: str, index: int) -> Trend:
    """An SpO2 or pulse channel without its probe-off values and artefacts."""
    channel = study.channel(recording_id, index)
    rate_hz, samples = slow_samples(study, recording_id, index)
    is_spo2 = channel.kind == "spo2"
    valid = oximetry.valid_spo2(samples, rate_hz) if is_spo2 else oximetry.valid_pulse(samples)
    values = each_second(study, channel, rate_hz, valid)
    marked = channel_artefacts(study, recording_id, index)
    values[spans.contains(marked, np.arange(len(values)) + 0.5)] = np.nan
    return Trend(values, recording_id, channel.label)


@derived
def best_trend(study: Study, kind: str) -> Trend:
    """The channel that the user prefers, or else the first that is not mostly lost.

    Files that hold other parts of the night fill in where its own recording does not reach.
    """
    channels = study.channels(kind)
    if not channels:
        return Trend(np.full(seconds_in(study), np.nan))
    trends = [cleaned_trend(study, *channel.key) for channel in channels[:_MOST_TRIED]]
    lengths = np.array([np.isfinite(trend.values).sum() for trend in trends])
    best = trends[0 if channels[0].preferred else int(np.argmax(lengths >= lengths.max() / 2))]
    start_s, end_s = study.span_of(best.recording)
    values, now_s = best.values, np.arange(len(best.values))
    for other in trends:
        if other.recording != best.recording:
            beyond = np.isnan(values) & ((now_s < start_s) | (now_s >= end_s))
            values = np.where(beyond, other.values, values)
    return Trend(values, best.recording, best.label)


@derived
def spo2_dips(study: Study) -> oximetry.Dips:
    return oximetry.find_dips(best_trend(study, "spo2").values)


@derived
def spo2_baseline_pct(study: Study) -> float:
    return oximetry.baseline_pct(best_trend(study, "spo2").values, spo2_dips(study))


@derived
def oximeter_rate(study: Study) -> Trend:
    """The oximeter's pulse, ready for the pulse pattern."""
    pulse = best_trend(study, "pulse")
    now_s = np.arange(float(len(pulse.values)))
    values = np.where(np.isnan(pulse.values), np.nan, rate_trend(now_s, pulse.values, len(now_s)))
    return Trend(values, pulse.recording, pulse.label)


@derived
def beat_rate(study: Study) -> Trend:
    """The rate of the night's beats, ready for the pulse pattern."""
    recording_id, seconds = study.primary, seconds_in(study)
    if recording_id is None:
        return Trend(np.full(seconds, np.nan))
    clock, normal = study.clock(recording_id), beat_labels(study, recording_id) == "normal"
    times_s = clock.to_study(study.beats(recording_id).time_s)
    rate_bpm = oximetry.valid_pulse(60 / np.diff(times_s).clip(min=1e-3))
    rate_bpm[~(normal[1:] & normal[:-1])] = np.nan
    values = rate_trend(np.maximum.accumulate(times_s[1:]), rate_bpm, seconds)
    own_s = clock.to_own(np.arange(float(seconds)))
    values[spans.touches(excluded_spans(study, recording_id), own_s, own_s + 1)] = np.nan
    return Trend(values, recording_id, "beats")
