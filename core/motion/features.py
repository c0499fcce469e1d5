"""The 39 motility features of a night."""

import math
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Spans
from core.dsp import spans
from core.motion.turns import TurnMeasures

# Each quantity with its unit. A skewness has none.
QUANTITIES = {
    "turning_interval": "_min",
    "peak_angular_velocity": "_dps",
    "angular_acceleration": "_dps2",
    "turn_duration": "_s",
    "magnetic_field_change": "",
    "tilt": "_deg",
    "activity_index": "",
}
STATISTICS = ("mean", "sd", "p25", "p75", "skewness")
FEATURES = (
    "tot_hrs",
    "number_turns",
    *(
        f"{quantity}_{statistic}{unit * (statistic != 'skewness')}"
        for quantity, unit in QUANTITIES.items()
        for statistic in STATISTICS
    ),
    "activity_index_1min_mean",
    "activity_index_2min_mean",
)


def motility_features(
    recorded_s: float, turns: Sequence[TurnMeasures], gaps: Spans, tilt: Floats, activity: Floats
) -> dict[str, float]:
    """`tilt` and `activity` have a value for each 30 s. NaN for what cannot be computed."""
    columns = np.array(turns, float).reshape(-1, len(TurnMeasures._fields)).T
    peak_s, _, peak_dps, acceleration, width_s, field_change = columns
    # A turn may have been missed in a gap.
    intervals_s = np.diff(peak_s)[~spans.touches(gaps, peak_s[:-1], peak_s[1:])]
    series = (intervals_s / 60, peak_dps, acceleration, width_s, field_change, tilt, activity)
    values = (
        recorded_s / 3600,
        len(turns) if recorded_s else math.nan,
        *(statistic for values in series for statistic in statistics(values)),
        *(statistics(_moving_average(activity, epochs))[0] for epochs in (2, 4)),
    )
    return dict(zip(FEATURES, values, strict=True))


def statistics(values: Floats) -> tuple[float, ...]:
    """Mean, sample SD, quartiles and Fisher's skewness of the values that are known."""
    known = values[np.isfinite(values)]
    if not len(known):
        return (math.nan,) * len(STATISTICS)
    mean, spread = known.mean(), known.std()
    sd = known.std(ddof=1) if len(known) > 1 else math.nan
    skewed = len(known) > 2 and spread > 1e-9 * abs(mean)
    skewness = np.mean(((known - mean) / spread) ** 3) if skewed else math.nan
    return tuple(map(float, (mean, sd, *np.percentile(known, [25, 75]), skewness)))


def _moving_average(values: Floats, width: int) -> Floats:
    if len(values) < width:
        return values[:0]
    return np.convolve(values, np.full(width, 1 / width), "valid")
