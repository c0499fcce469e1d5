"""Settings of the HRV measures."""

from dataclasses import dataclass
from typing import Literal

from core.settings import setting


@dataclass(frozen=True)
class HrvSettings:
    spectrum: Literal["welch", "lomb-scargle", "burg"] = setting("welch", "Spectral method")
    window_s: float = setting(
        256.0, "Spectral window (s)", "Windows overlap by half, or a little more.", 60, 3600
    )
    resample_hz: float = setting(4.0, "Resampling rate (Hz)", "For Welch and Burg.", 2, 20)
    burg_order: int = setting(16, "Order of Burg's model", low=4, high=64)
    longest_hole_s: float = setting(
        3.0, "Longest hole in a spectrum (s)", "No spectral window spans a longer one.", 0.5, 60
    )
    segment_s: float = setting(
        300.0, "Segment (s)", "For SDANN, the SDNN index and the sliding windows.", 30, 3600
    )
    slide_s: float = setting(150.0, "Step of the sliding windows (s)", low=10, high=3600)
    entropy_tolerance: float = setting(0.2, "Sample entropy tolerance (SD)", low=0.05, high=1)
