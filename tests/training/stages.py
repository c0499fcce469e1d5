"""Rebuilds the staging model that ships: python -m tests.training.stages

The heartbeat is learnt from the MIT-BIH Polysomnographic Database. That has no other signals here,
so movement and early REM are weighed on Walch's watch data, and even breathing on the breathing in
the intervals.
"""

from pathlib import Path

import numpy as np

import resources
from core.analysis.steps.staging import staging_measures
from core.motion.movement import MovementSettings
from core.motion.wake import fit_threshold, suggest_wake
from core.staging.inputs import EPOCHS_BEFORE_REM, uneven_breathing
from core.staging.model import MODEL_FILE
from core.training.stages import card_text, scored_night, train, write_model
from tests.data import require_data
from tests.slpdb import read_rows, slpdb_nights

# The heart already shows part of what a cue tells, so that counts for half.
SHARE = 0.5


def slpdb_scored(studies):
    """slp01a and slp01b are one person, and so are slp02a and slp02b."""
    return [scored_night(study, name, name[:5]) for name, study in studies.items()]


def watch_nights(data):
    """Each night's activity from 0 to 1, and its stages as 0, 1 and 2 for W, NREM and R."""
    nights = []
    for path in sorted((data / "sleep-accel").glob("[0-9]*.csv")):
        rows = read_rows(path)
        activity = np.array([float(row["activity_smoothed"]) for row in rows])
        labels = np.array([{"W": 0, "R": 2}.get(row["stage"], 1) for row in rows])
        nights.append((activity / activity.max(), labels))
    return nights


def early_weights(nights):
    """The log of how much rarer REM is at the start of a night. The model knows of early wake."""
    rem = [labels == 2 for _, labels in nights]
    early = np.concatenate([night[:EPOCHS_BEFORE_REM] for night in rem])
    return [0, 0, np.log((early.sum() + 1) / len(early) / np.concatenate(rem).mean())]


def movement_weights(nights):
    """The log likelihood of moving and of lying still in W, NREM and R."""
    bridge = MovementSettings().wake_bridge_epochs
    threshold = fit_threshold([(activity, labels > 0) for activity, labels in nights], bridge)
    moving = np.concatenate([suggest_wake(activity, threshold, bridge) for activity, _ in nights])
    labels = np.concatenate([labels for _, labels in nights])
    shares = np.array([moving[labels == label].mean() for label in range(3)])
    return np.log([shares, 1 - shares])


def breathing_weights(studies, nights):
    """The slope of each stage's log likelihood, taking the evenness of breathing as Gaussian."""
    uneven = np.concatenate(
        [
            uneven_breathing(
                staging_measures(studies[n.name])["breath_unsteadiness"], n.inputs.readable
            )
            for n in nights
        ]
    )
    labels = np.concatenate([night.labels(3) for night in nights])
    return np.array([uneven[labels == label].mean() for label in range(3)]) / uneven.var()


def usual_cue_weights(data, studies, nights):
    watched = watch_nights(data)
    weights = np.vstack(
        [movement_weights(watched), breathing_weights(studies, nights), early_weights(watched)]
    )
    return SHARE * (weights - weights[:, [1]])


def main():
    data = require_data()
    studies = slpdb_nights(data)
    nights = slpdb_scored(studies)
    prior = usual_cue_weights(data, studies, nights)
    model = train(nights, class_count=3, folds=len(nights), cue_prior=prior)
    write_model(model, Path(resources.__file__).parent / "models" / MODEL_FILE)
    print(card_text(model), model.card["confusion"], prior.round(2), sep="\n")


if __name__ == "__main__":
    main()
