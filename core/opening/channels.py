"""Settling what channels are, where their labels do not."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core import progress
from core.beats.ecg_likeness import QRS_THRESHOLD, qrs_likeness
from core.breathing.sensors import role_of
from core.errors import UserError
from core.study import CHANNEL_KINDS, Channel, Study
from core.study.edits import recording_change

_SAYS_OTHERWISE = re.compile(r"(?i)\b(eeg|eog|emg)")
_COMPARED_SAMPLES = 1 << 16
_FASTEST_TREND_HZ = 4


def with_ecg_found(channels: Sequence[Channel]) -> tuple[list[Channel], list[str]]:
    """Where no label says ECG, take the signal that shows QRS complexes best, if any does."""
    channels = list(channels)
    if any(channel.kind == "ecg" for channel in channels):
        return _with_working_lead(channels)
    scores = np.zeros(len(channels))
    for index, channel in enumerate(channels):
        if channel.kind == "other" and not _SAYS_OTHERWISE.match(channel.label):
            progress.report(index / len(channels))
            with progress.listening(None):
                scores[index] = qrs_likeness(channel.signal, channel.rate_hz)
    if not (scores > QRS_THRESHOLD).any():
        return channels, []
    best = int(np.argmax(scores))
    channels[best] = replace(channels[best], kind="ecg")
    return channels, [
        f"No label says ECG. '{channels[best].label}' shows QRS complexes and is taken as the ECG."
    ]


def _with_working_lead(channels: list[Channel]) -> tuple[list[Channel], list[str]]:
    """Only leads at the first one's rate stand in for it, so a dead one must not hide the rest."""
    leads = [index for index, channel in enumerate(channels) if channel.kind == "ecg"]
    first = channels[leads[0]]
    if all(channels[index].rate_hz == first.rate_hz for index in leads):
        return channels, []
    with progress.listening(None):
        working = (
            index
            for index in leads
            if qrs_likeness(channels[index].signal, channels[index].rate_hz) > QRS_THRESHOLD
        )
        best = next(working, leads[0])
    if channels[best].rate_hz == first.rate_hz:
        return channels, []
    channels[best] = replace(channels[best], preferred=True)
    return channels, [
        f"'{first.label}' shows no QRS complexes, so beats are found in '{channels[best].label}'."
    ]


def without_breathing_rates(channels: Sequence[Channel]) -> tuple[list[Channel], list[str]]:
    """Monitors label breaths a minute RESP too. As a waveform, a steady rate would be an apnea."""
    rates = [channel.kind == "resp" and _is_rate(channel) for channel in channels]
    pairs = list(zip(channels, rates, strict=True))
    return [replace(c, kind="other") if is_rate else c for c, is_rate in pairs], [
        f"'{channel.label}' seems to hold breaths a minute, not a waveform, and is not analysed."
        for channel, is_rate in pairs
        if is_rate
    ]


def _is_rate(channel: Channel) -> bool:
    """Whether it stays among possible rates, and turns too seldom to follow the breaths."""
    if channel.rate_hz > _FASTEST_TREND_HZ or role_of(channel.label) != "unknown":
        return False
    values = np.asarray(channel.signal[:_COMPARED_SAMPLES], float)
    values = values[np.isfinite(values)]
    if len(values) < 2 or values.min() < -1 or values.max() > 100 or np.median(values) < 4:
        return False
    steps = np.diff(values)
    turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
    return bool(np.mean(steps == 0) > 0.5 and turns / len(values) * channel.rate_hz < 0.2)


def without_copies(study: Study, channels: Sequence[Channel]) -> list[Channel]:
    """A scoring file can repeat a channel of its recording. That is no second device."""

    def is_copy(channel: Channel) -> bool:
        count = len(channel.signal)
        middle = slice(max(count - _COMPARED_SAMPLES, 0) // 2, (count + _COMPARED_SAMPLES) // 2)
        return any(
            (known.label, known.rate_hz, len(known.signal))
            == (channel.label, channel.rate_hz, count)
            and np.array_equal(known.signal[middle], channel.signal[middle], equal_nan=True)
            for known in study.channels(channel.kind)
        )

    return [replace(c, kind="other") if c.kind != "other" and is_copy(c) else c for c in channels]


def names_channel(label: str, channel: Channel) -> bool:
    return label.strip().casefold() == channel.label.casefold()


def with_choices(study: Study, choices: Sequence[tuple[str, str]]) -> Study:
    """Take channels, by label, as the given kinds. Naming ECG leads leaves the others unused."""
    labels = [channel.label for recording in study.recordings for channel in recording.channels]
    for kind, label in choices:
        if kind not in CHANNEL_KINDS:
            raise UserError(f"'{kind}' is no kind of channel. Use {', '.join(CHANNEL_KINDS)}.")
        if not any(names_channel(label, c) for r in study.recordings for c in r.channels):
            files = ", ".join(recording.name for recording in study.recordings)
            present = ", ".join(labels) or "none"
            raise UserError(f"{files}: no channel is labelled '{label}'. There are: {present}.")
    for recording in study.recordings:
        chosen = {
            c.index: kind
            for kind, label in choices
            for c in recording.channels
            if names_channel(label, c)
        }
        channels = [
            replace(c, kind=chosen[c.index], preferred=True)
            if c.index in chosen
            else replace(c, kind="other")
            if c.kind == "ecg" and "ecg" in chosen.values()
            else c
            for c in recording.channels
        ]
        study = recording_change(replace(recording, channels=tuple(channels))).apply(study)
    return study
