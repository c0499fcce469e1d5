"""The respiration signal at each beat."""

from dataclasses import dataclass

import numpy as np

from core.analysis.outputs import Columns, columns
from core.arrays import Floats
from core.dsp.signal import blocks
from core.study import Channel, Study, derived


@dataclass(frozen=True)
class Respirogram:
    values: Floats  # one a beat of the recording
    channel: Channel | None


@derived
def respirogram(study: Study, recording_id: str) -> Respirogram:
    time_s = study.beats(recording_id).time_s
    values = np.full(len(time_s), np.nan)
    channel = next(iter(study.channels("resp", recording_id) or study.channels("resp")), None)
    if channel is not None:
        own_s = study.clock(channel.recording).to_own(study.clock(recording_id).to_study(time_s))
        position = (own_s - channel.start_s) * channel.rate_hz
        for first, samples in blocks(channel.signal, 1 << 20, margin=1):
            inside = (position >= first) & (position < first + len(samples) - 2)
            values[inside] = np.interp(
                position[inside] - first + 1, np.arange(len(samples)), samples
            )
    return Respirogram(values, channel)


@columns("beats", order=20)
def respirogram_column(study: Study) -> Columns:
    return {
        "respirogram": respirogram(study, study.primary).values if study.primary else np.empty(0)
    }
