"""Fits the threshold of movement above which an epoch suggests wake."""

import numpy as np

from core import progress
from core.charts.chart import Line
from core.cohort.cohort import FEWEST_PEOPLE, Cohort, TooFewError
from core.cohort.finding import Finding
from core.cohort.roc import agreement, fold_of, roc
from core.cohort.stages import roc_chart
from core.motion.movement import MovementSettings
from core.motion.wake import fit_threshold, suggest_wake


def wake_threshold(cohort: Cohort, specificity: float, bridge_epochs: int) -> Finding:
    movement = cohort.epoch_features.get("movement", np.full(len(cohort.epoch_night), np.nan))
    judged, wake = np.isfinite(movement) & (cohort.epoch_stage != "?"), cohort.epoch_stage == "W"
    sleep = judged & ~wake
    rows = np.unique(cohort.epoch_night[sleep])
    people = len(set(cohort.people[rows]))
    if people < FEWEST_PEOPLE:
        raise TooFewError(
            f"Fitting it needs {FEWEST_PEOPLE} people with a movement sensor and scored sleep, "
            f"and there are {people}."
        )
    judged &= np.isin(cohort.epoch_night, rows)
    nights = [np.flatnonzero(cohort.epoch_night == row) for row in rows]

    def fitted(chosen: np.ndarray) -> float:
        fitting = [(movement[nights[i]], sleep[nights[i]]) for i in np.flatnonzero(chosen)]
        return fit_threshold(fitting, bridge_epochs, specificity)

    fold, held_out = fold_of(cohort.person_index[rows]), np.zeros(len(rows))
    for each in np.unique(fold):
        progress.report(each / (fold.max() + 1))
        held_out[fold == each] = fitted(fold != each)
    threshold, usual = fitted(fold >= 0), MovementSettings().wake_above
    finding = Finding("wake_threshold", "Wake threshold")
    finding.notes.append(
        f"Fitted for a specificity of {specificity:.0%}; its figures come from people whom each "
        f"fit had not seen. To use it, set movement.wake_above={threshold:.4g} and "
        f"movement.wake_bridge_epochs={bridge_epochs}."
    )
    for name, shown, used in (("fitted", threshold, held_out), ("default", usual, usual)):
        called = np.zeros(len(movement), bool)
        for night, own in zip(nights, np.broadcast_to(used, len(nights)), strict=True):
            called[night] = suggest_wake(movement[night], own, bridge_epochs)
        row = {"rule": name, "threshold": shown, **agreement(wake[judged], called[judged])}
        finding.add(row | {"people": people, "epochs": int(judged.sum())}, "wake_roc")
    if curve := roc(movement[judged], wake[judged]):
        line = Line(*curve.thinned(), "W", f"W against sleep: {curve.auc:.2f}")
        finding.figures["wake_roc"] = roc_chart("ROC and AUC: movement", [line])
    return finding
