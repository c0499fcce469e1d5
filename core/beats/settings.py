"""The settings of beat detection."""

from dataclasses import dataclass
from typing import Literal

from core.settings import setting


@dataclass(frozen=True)
class BeatSettings:
    detector: Literal["veglia", "pan-tompkins", "trimmed-mean"] = setting("veglia", "Detector")
    beat_probability: float = setting(
        0.35, "Beat probability", "veglia: how likely a beat must be to count.", 0.1, 0.95
    )
    thorough: bool = setting(
        False, "Thorough", "veglia: the larger networks read clean stretches too. Much slower."
    )
    refractory_s: float = setting(0.2, "Refractory time (s)", "No two beats lie closer.", 0.1, 0.5)
    flat_s: float = setting(
        2.0, "Flat lead (s)", "A lead that stays constant this long is unusable.", 0.5, 60
    )
    clipped_s: float = setting(
        0.3, "Clipped lead (s)", "A lead that stays at its limit this long is unusable.", 0.1, 60
    )
    low_hz: float = setting(5.0, "Band-pass from (Hz)", "pan-tompkins, trimmed-mean", 0.5, 12)
    high_hz: float = setting(15.0, "Band-pass to (Hz)", "pan-tompkins, trimmed-mean", 13, 60)
    integration_s: float = setting(0.15, "Integration (s)", "pan-tompkins, trimmed-mean", 0.04, 0.4)
    t_wave_s: float = setting(0.36, "T-wave check (s)", "pan-tompkins, trimmed-mean", 0, 0.6)
    level_weight: float = setting(0.125, "Weight of a new peak", "pan-tompkins", 0.01, 1)
    threshold_share: float = setting(
        0.25, "Threshold", "pan-tompkins: from the noise level (0) to the signal level (1)", 0.01, 1
    )
    trimmed_factor: float = setting(
        2.0, "Threshold factor", "trimmed-mean: the threshold over the trimmed mean", 0.5, 50
    )
