"""The frequency bands that the HRV spectra and the time-varying model share."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.errors import UserError
from core.settings import setting

BAND_NAMES = ("ulf", "vlf", "lf", "hf")


@dataclass(frozen=True)
class Bands:
    ulf_to_hz: float = setting(0.003, "ULF ends at (Hz)", low=0.0005, high=0.03)
    vlf_to_hz: float = setting(0.04, "VLF ends at (Hz)", low=0.005, high=0.2)
    lf_to_hz: float = setting(0.15, "LF ends at (Hz)", low=0.02, high=1.0)
    hf_to_hz: float = setting(
        0.4, "HF ends at (Hz)", "Raise it for children, who breathe faster.", low=0.1, high=2.0
    )

    def __post_init__(self) -> None:
        if not (np.diff(self.edges_hz) > 0).all():
            ends = ", ".join(f"{edge:g}" for edge in self.edges_hz)
            raise UserError(f"The bands cannot end at {ends} Hz. ULF, VLF, LF and HF must rise.")

    @property
    def edges_hz(self) -> Floats:
        """Where each of `BAND_NAMES` ends."""
        return np.array([self.ulf_to_hz, self.vlf_to_hz, self.lf_to_hz, self.hf_to_hz])
