"""What the readers of pulse oximeters share."""

from datetime import datetime

import numpy as np

from core.arrays import Floats
from core.dsp import spans
from core.study import Channel, Contents


def oximeter_contents(
    format: str,
    start: datetime | None,
    step_s: float,
    spo2_pct: Floats,
    pulse_bpm: Floats | None,
    *others: Channel,
) -> Contents:
    """Each maker has its own codes for a probe that is off: 0, 127, 255, 511. All become gaps."""
    spo2_pct = np.where((spo2_pct > 0) & (spo2_pct <= 100), spo2_pct, np.nan)
    channels, off = [Channel("SpO2", "spo2", "%", 1 / step_s, spo2_pct)], np.isnan(spo2_pct)
    if pulse_bpm is not None:
        pulse_bpm = np.where((pulse_bpm > 0) & (pulse_bpm < 255), pulse_bpm, np.nan)
        channels.append(Channel("Pulse", "pulse", "bpm", 1 / step_s, pulse_bpm))
        off &= np.isnan(pulse_bpm)
    return Contents(
        format,
        start,
        duration_s=len(spo2_pct) * step_s,
        channels=(*channels, *others),
        gaps=spans.runs(off) * float(step_s),
    )
