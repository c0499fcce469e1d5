"""Settling what channels are, where their labels do not."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core import progress
from core.beats.lead_test import QRS_THRESHOLD, qrs_likeness
from core.errors import UserError
from core.study import CHANNEL_KINDS, Channel, Study
from core.study.edits import recording_change

_SAYS_OTHERWISE = re.compile(r"(?i)\b(eeg|eog|emg)")
_COMPARED_SAMPLES = 1 << 16


def with_ecg_found(channels: Sequence[Channel]) -> tuple[list[Channel], list[str]]:
    """Where no label says ECG, take the signal that shows QRS complexes best, if any does."""
    channels = list(channels)
    if any(channel.kind == "ecg" for channel in channels):
        return channels, []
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
