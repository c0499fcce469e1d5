"""What the user can set about breath detection."""

from dataclasses import dataclass
from typing import Literal

from core.settings import setting


@dataclass(frozen=True)
class SoundSettings:
    method: Literal["veglia", "energy"] = setting(
        "veglia", "Method", "energy is the published baseline; it hears steady noise as breathing."
    )
    pause_s: float = setting(10.0, "Shortest pause (s)", low=5, high=120)
    threshold: float = setting(
        3.0,
        "Threshold (standard deviations)",
        "How far a sound must rise above the noise floor. Lower it for very faint breathing.",
        low=2,
        high=30,
    )
    dead_dbfs: float = setting(
        -90.0,
        "Dead input below (dB full scale)",
        "Quieter than this, with no breath in it, is no signal rather than a pause.",
        low=-200,
        high=-20,
    )
    snore_db: float = setting(
        15.0, "Snore above the noise floor (dB)", "A snore must also be voiced.", low=3, high=60
    )
