"""Settings of the suggested stages."""

from dataclasses import dataclass

from core.settings import setting


@dataclass(frozen=True)
class StagingSettings:
    model: str = setting(
        "", "Model file", "One that `veglia train` wrote, or nothing for the model that ships."
    )
    confident_from: float = setting(
        0.8, "Confident from (0-1)", "A suggestion below this is doubtful.", 0.34, 1
    )
    use_movement: bool = setting(True, "Use movement")
    use_respiration: bool = setting(True, "Use a respiration channel")
