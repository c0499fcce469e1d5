"""Posture and activity, ready to draw."""

from typing import NamedTuple

import numpy as np

from core.analysis.steps.motility import epoch_activity
from core.analysis.steps.posture import postures
from core.analysis.steps.trunk import marks, sensor
from core.arrays import Spans
from core.dsp.pyramid import Series
from core.study import EPOCH_S, Study, derived


class TrunkView(NamedTuple):
    postures: dict[str, Spans]
    activity: Series  # two points an epoch, so that it is drawn in steps
    wants_supine: bool


@derived
def trunk_view(study: Study) -> TrunkView | None:
    """None if there is neither a sensor on the trunk nor a posture."""
    held, has_sensor = postures(study), sensor(study) is not None
    if not (held or has_sensor):
        return None
    activity = epoch_activity(study)
    times_s = (np.arange(len(activity))[:, None] * EPOCH_S + [0, EPOCH_S - 1e-3]).ravel()
    return TrunkView(
        held, Series(times_s, activity.repeat(2)), has_sensor and not (held or marks(study).supine)
    )
