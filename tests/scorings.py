"""A night that two people have scored."""

import numpy as np

from core.study.edits import score_epochs
from core.study.event_edits import add_event
from core.study.scorings import new_scoring
from tests.studies import make_study

MAIN_STAGES = ("W", "W", "N1", "N2", "N2", "N3", "N3", "R", "R", "?")
ANNA_STAGES = ("W", "N1", "N1", "N2", "N3", "N3", "N3", "R", "W", "W")


def scored_once():
    study = make_study(stages=MAIN_STAGES, beats_s=np.arange(1.0, 300), duration_s=300)
    for type, onset_s in (("apnea", 70), ("apnea", 160), ("hypopnea", 200), ("arousal", 215)):
        study = add_event(study, type, onset_s, onset_s + 12).apply(study)
    return add_event(study, "artefact", 10, 20).apply(study)


def scored_twice():
    """They differ in epochs 1, 4 and 8, and on the events at 100, 160 and 200 s."""
    study = scored_once()
    study = new_scoring(study, "anna").apply(study)
    study = score_epochs(study, np.arange(10), list(ANNA_STAGES), "anna").apply(study)
    for onset_s in (72, 100, 201):
        study = add_event(study, "apnea", onset_s, onset_s + 12, "anna").apply(study)
    return study
