"""A night as a model sees it: each epoch's measures among its neighbours', and other sensors."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats
from core.staging.measures import BANDS_HZ, Measures

FEWEST_EPOCHS = 10
# Few nights can teach these, so each has a usual weight that training starts from.
CUES = ("moving", "still", "uneven_breathing", "before_rem")
EPOCHS_BEFORE_REM = 80  # a night seldom has any so early

_RANK_SPANS = (2, 6, 16)  # the SD of a Gaussian window, in epochs
_LEVEL_SPANS = (2, 6)
_SCATTER_SPAN = 4
# Heart rate and the size of its swings tell people and ages apart, so they count only as ranks.
_PERSONAL = {
    *("mean", "shortest", "longest", "sd", "step", "bend", "drift", "surge", "wander"),
    *("from_rest_15min", "from_rest_1h", "tvar_total_power_ms2", *BANDS_HZ),
}


@dataclass(frozen=True)
class Inputs:
    """One row an epoch."""

    readable: Bools
    names: tuple[str, ...]
    heart: Floats  # a column a name, NaN where it is not known
    cues: Floats  # a column for each of CUES, 0 without its sensor


def night_inputs(
    measures: Measures,
    in_bed: Bools,
    moving: Floats | None = None,
    breath_unsteadiness: Floats | None = None,
) -> Inputs:
    """`moving` is 1 or 0 for each epoch, and NaN where movement was not recorded.

    People differ more than stages do, so most inputs are ranks among the night's epochs in bed.
    Ranks cannot tell a night that is mostly wake, so shapes and ratios also go in as they are.
    """
    readable = np.isfinite(measures["mean"])
    night = readable & in_bed if (readable & in_bed).sum() >= FEWEST_EPOCHS else readable
    ranked = np.column_stack([ranks(values, night) for values in measures.values()])
    shared = [name for name in measures if name not in _PERSONAL]
    levels = np.column_stack([measures[name] for name in shared])
    scatter = np.sqrt(smooth((ranked - smooth(ranked, _SCATTER_SPAN)) ** 2, _SCATTER_SPAN))
    first, last = np.flatnonzero(night)[[0, -1]]
    epoch = np.arange(len(night)).clip(first, last)
    times = np.column_stack([(epoch - first) / 20, (epoch - first) / 120, (last - epoch) / 20])
    groups = [
        ("rank", measures, ranked),
        *((f"rank{span}", measures, smooth(ranked, span)) for span in _RANK_SPANS),
        ("scatter", measures, scatter),
        *((f"level{span}", shared, smooth(levels, span)) for span in _LEVEL_SPANS),
        ("time", ("first_minutes", "first_hour", "last_minutes"), np.exp(-times)),
    ]
    unknown = np.full(len(night), np.nan)
    moving = unknown if moving is None else moving
    uneven = uneven_breathing(
        unknown if breath_unsteadiness is None else breath_unsteadiness, night
    )
    return Inputs(
        readable,
        tuple(f"{group}.{name}" for group, names, _ in groups for name in names),
        np.concatenate([values for *_, values in groups], axis=1, dtype=np.float32),
        np.column_stack([moving == 1, moving == 0, uneven, epoch - first < EPOCHS_BEFORE_REM]),
    )


def uneven_breathing(unsteadiness: Floats, night: Bools) -> Floats:
    """From -1 for the night's most even minutes to 1; 0 where it is not known."""
    around = np.where(np.isnan(unsteadiness), np.nan, smooth(unsteadiness, 2))
    return np.nan_to_num(ranks(around, night))


def ranks(values: Floats, among: Bools) -> Floats:
    """Where each value stands among some of them, from -1 to 1."""
    known = np.isfinite(values)
    order = np.sort(values[among & known])
    if not len(order):
        return np.full(len(values), np.nan)
    places = np.searchsorted(order, values, "left") + np.searchsorted(order, values, "right")
    return np.where(known, places / len(order) - 1, np.nan)


def smooth(values: Floats, sd_epochs: float) -> Floats:
    """The Gaussian mean of the known values down each column; NaN where none is near."""
    from scipy.ndimage import gaussian_filter1d

    known = np.isfinite(values)
    total, weight = (
        gaussian_filter1d(part, sd_epochs, axis=0)
        for part in (np.where(known, values, 0.0), known.astype(float))
    )
    return total / np.where(weight > 1e-3, weight, np.nan)
