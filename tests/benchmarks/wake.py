"""Wake from movement on the nights of sleep-accel, with each person left out of the fit."""

import numpy as np

from core.analysis.steps.movement import epoch_movement
from core.motion.movement import MovementSettings
from core.motion.wake import fit_threshold, suggest_wake
from tests.data import require_data
from tests.files import opened

SETTINGS = MovementSettings()
COLUMNS = "time_s=time:s,activity_smoothed=activity,stage=stage"


def read_night(path):
    study = opened(path, columns=COLUMNS)
    return np.where(study.stages() == "?", np.nan, epoch_movement(study)), study.stages() != "W"


def scores(nights, thresholds):
    from sklearn.metrics import cohen_kappa_score

    said, awake = np.concatenate(
        [
            np.array([suggest_wake(movement, above, SETTINGS.wake_bridge_epochs), ~asleep])[
                :, np.isfinite(movement)
            ]
            for (movement, asleep), above in zip(nights, thresholds, strict=True)
        ],
        axis=1,
    )
    return (
        f"sensitivity {said[awake].mean():.3f}, specificity {1 - said[~awake].mean():.3f}, "
        f"kappa {cohen_kappa_score(awake, said):.3f}, {len(said):,} epochs"
    )


def main(data):
    nights = [read_night(path) for path in sorted((data / "sleep-accel").glob("[0-9]*.csv"))]
    fitted = [
        fit_threshold(nights[:left_out] + nights[left_out + 1 :], SETTINGS.wake_bridge_epochs)
        for left_out in range(len(nights))
    ]
    print(f"Default {SETTINGS.wake_above}:", scores(nights, [SETTINGS.wake_above] * len(nights)))
    print(f"Fitted {min(fitted):.3f}-{max(fitted):.3f}:", scores(nights, fitted))


if __name__ == "__main__":
    main(require_data())
