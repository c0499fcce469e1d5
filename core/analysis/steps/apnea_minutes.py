"""The probability of apnea in each minute, from the night's beats alone."""

import math

import numpy as np

from core.analysis.outputs import Columns, columns
from core.analysis.steps.artefacts import beat_labels
from core.arrays import Floats
from core.breathing.minutes import apnea_probability
from core.study import Study, derived


@derived
def minute_probabilities(study: Study) -> Floats:
    """One value a minute of study time; NaN where there are too few beats."""
    minutes, recording_id = math.ceil(study.duration_s / 60 - 1e-9), study.primary
    if recording_id is None:
        return np.full(minutes, np.nan)
    own_s = study.beats(recording_id).time_s[beat_labels(study, recording_id) != "artefact"]
    return apnea_probability(np.sort(study.clock(recording_id).to_study(own_s)), minutes)


@columns("minutes", order=40)
def minute_columns(study: Study) -> Columns:
    probability = minute_probabilities(study)
    return {"onset_s": np.arange(len(probability)) * 60.0, "apnea_probability": probability}
