"""Follows the coefficients of an autoregressive model from beat to beat.

Recursive least squares with a fixed forgetting factor or that of Fortescue, Kershenbaum and
Ydstie (1981). Two departures: P is held with the coefficients while a gate is shut, which keeps
it bounded; and a backward pass can be joined with the forward one, which removes its lag.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.dsp.spans import runs
from core.hrv.series import after_hole, constant_range_ms
from core.tvar.settings import Series, TvarSettings

_CONSTANT_BEATS = 30


class Status(IntEnum):
    """Whether the model has a result at a beat, or why not."""

    READY = 0
    NO_DATA = 1
    SETTLING = 2
    CONSTANT = 3
    MOVING = 4

    @property
    def reason(self) -> str:
        return (
            "",
            "there is no usable signal",
            "there are too few beats in a row for the model to settle",
            "the series is constant, as a paced rhythm or a flat signal is",
            "the movement gate is shut",
        )[self]


@dataclass(frozen=True)
class Prepared:
    """A series ready for the filter. All but `status` cover only the beats in `used`."""

    series: Series
    status: Ints
    used: Ints
    y: Floats  # scaled and high-passed
    scale: float
    period_s: Floats
    restarts: Bools
    allowed: Bools


@dataclass(frozen=True)
class Fit:
    """The filter's state at each beat, in the scaled units of `Prepared.y`."""

    coefficients: Floats
    errors: Floats  # a priori, of the forward pass
    error_variance: Floats
    variance: Floats
    period_s: Floats
    forgetting: Floats
    settled: Bools


def prepare(
    time_s: Floats,
    nn_ms: Floats,
    respirogram: Floats | None,
    movement: Floats | None,
    settings: TvarSettings,
) -> Prepared:
    """The tachogram or, if given, the respirogram, without the beats that cannot be modelled."""
    from core.tvar import kernels

    values = np.asarray(nn_ms if respirogram is None else respirogram, float)
    status = np.where(np.isfinite(values) & (nn_ms > 0), Status.READY, Status.NO_DATA)
    known = np.flatnonzero(status == Status.READY)
    if respirogram is None:
        tolerance = constant_range_ms(values[known])
    else:
        tolerance = 1e-9 * np.abs(values[known]).max(initial=0)
    constant = kernels.constant_runs(values[known], tolerance, _CONSTANT_BEATS)
    status[known[constant]] = Status.CONSTANT

    moving = np.zeros(len(values), bool)
    if respirogram is not None and movement is not None and settings.movement_gate:
        moving = movement > settings.movement_above
        for first, stop in runs(moving):
            if stop - first > settings.settle_beats:  # a model held this long is out of date
                status[first:stop] = Status.MOVING

    used = np.flatnonzero(status == Status.READY)
    restarts = after_hole(time_s[used], nn_ms[used], settings.longest_hole_s)
    scale = _robust_sd(kernels.high_pass(values[used], restarts, settings.high_pass))
    return Prepared(
        series="rr" if respirogram is None else "resp",
        status=status.astype(np.uint8),
        used=used,
        y=kernels.high_pass(values[used] / scale, restarts, settings.high_pass),
        scale=scale,
        period_s=np.asarray(nn_ms[used], float) / 1000,
        restarts=restarts,
        allowed=~moving[used],
    )


def fit(prepared: Prepared, order: int, settings: TvarSettings) -> Fit:
    fixed = settings.fixed_lambda
    forgetting = (fixed, fixed, 1.0)
    if settings.forgetting == "fortescue":
        _, state, updates = run_filter(prepared, order, forgetting, settings)
        variances = state[updates >= settings.settle_beats, 1]
        information = max(variances.mean() if len(variances) else 1, 1e-12) / (1 - fixed)
        forgetting = (settings.lowest_lambda, settings.highest_lambda, information)
    coefficients, state, updates = run_filter(prepared, order, forgetting, settings)
    least = max(settings.settle_beats, 2 * order)
    settled = updates >= least
    if settings.direction == "both":
        later, later_state, later_updates = run_filter(prepared, order, forgetting, settings, -1)
        # Each pass counts by how well it predicts, so a sudden change stays sharp.
        errors = state[:, 2] + 1e-30, later_state[:, 2] + 1e-30
        share = np.where(settled & (later_updates >= least), errors[0] / sum(errors), 0)[:, None]
        coefficients += share * (later - coefficients)
        state[:, 2:5] += share * np.nan_to_num(later_state[:, 2:5] - state[:, 2:5])
    error, _, error_variance, variance, period_s, lambdas = state.T
    return Fit(coefficients, error, error_variance, variance, period_s, lambdas, settled)


def run_filter(
    prepared: Prepared,
    order: int,
    forgetting: tuple[float, float, float],
    settings: TvarSettings,
    step: int = 1,
) -> tuple[Floats, Floats, Ints]:
    """One pass, backward if `step` is -1. `forgetting` is the lowest and highest lambda, and S0."""
    from core.tvar import kernels

    gate = settings.rr_gate_sd if prepared.series == "rr" else settings.resp_gate_sd
    restarts = prepared.restarts if step == 1 else np.roll(prepared.restarts, -1)
    columns: list[np.ndarray] = [prepared.y, prepared.period_s, restarts, prepared.allowed]
    y, period_s, restarts, allowed = (np.ascontiguousarray(column[::step]) for column in columns)
    limits = map(float, (*forgetting, gate if settings.error_gate else 1e100))
    coefficients, state, updates = kernels.recursive_least_squares(
        y, period_s, restarts, allowed, order, *limits
    )
    return coefficients[::step], state[::step], updates[::step]


def _robust_sd(values: Floats) -> float:
    if not len(values):
        return 1.0
    deviations = np.abs(values - np.median(values))
    # The median alone is near zero when most values are alike, as in a partly paced rhythm.
    return float(max(1.4826 * np.median(deviations), deviations.mean() / 2) or 1)
