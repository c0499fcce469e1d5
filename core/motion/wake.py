"""Wake, as movement suggests it."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Bools, Floats
from core.dsp import spans
from core.sleep.agreement import binary_agreement


def suggest_wake(movement: Floats, threshold: float, bridge_epochs: int) -> Bools:
    """The epochs above the threshold, and short still runs between two of them."""
    wake = movement > threshold
    for first, stop in spans.merge(spans.runs(wake), within=bridge_epochs).astype(int):
        wake[first:stop] = True
    return wake & np.isfinite(movement)


def fit_threshold(
    nights: Sequence[tuple[Floats, Bools]], bridge_epochs: int, specificity: float = 0.95
) -> float:
    """The lowest threshold that keeps this share of sleep as sleep.

    Each night is its epochs' movement, and which of them are scored as sleep.
    """
    asleep = sum(np.count_nonzero(sleep & np.isfinite(values)) for values, sleep in nights)
    low, high = 0.0, 1.0
    for _ in range(24):
        middle = (low + high) / 2
        woken = sum(
            np.count_nonzero(suggest_wake(values, middle, bridge_epochs) & sleep)
            for values, sleep in nights
        )
        low, high = (middle, high) if woken > (1 - specificity) * asleep else (low, middle)
    return high


def cross_validate(
    nights: Sequence[tuple[Floats, Bools]], bridge_epochs: int, specificity: float = 0.95
) -> dict[str, float | None]:
    """How a fitted threshold does on each night when that night is left out of the fit."""
    thresholds = [
        fit_threshold([*nights[:left_out], *nights[left_out + 1 :]], bridge_epochs, specificity)
        for left_out in range(len(nights))
    ]
    return scores(nights, thresholds, bridge_epochs)


def scores(
    nights: Sequence[tuple[Floats, Bools]], thresholds: Sequence[float], bridge_epochs: int
) -> dict[str, float | None]:
    """Sensitivity to wake, specificity and Cohen's kappa, over all the epochs with movement."""
    said, awake = np.concatenate(
        [
            np.array([suggest_wake(values, above, bridge_epochs), ~sleep])[:, np.isfinite(values)]
            for (values, sleep), above in zip(nights, thresholds, strict=True)
        ],
        axis=1,
    )
    return binary_agreement(awake, said)
