"""Which order a series needs, and whether the model leaves anything unexplained."""

from dataclasses import dataclass, replace

import numpy as np

from core import progress
from core.arrays import Floats
from core.tvar.fit import Prepared, run_filter
from core.tvar.settings import HIGHEST_ORDER, TvarSettings

_WHITENESS_BEATS = 300
_WHITENESS_LAGS = 20
_MOST_LAGS_OUTSIDE = 2  # white noise has 3 or more of 20 outside in 7.5% of stretches


@dataclass(frozen=True)
class OrderCriteria:
    """Each criterion's value for orders 1, 2, ...; the lowest is best. Empty without data."""

    values: dict[str, Floats]

    @property
    def best(self) -> dict[str, int]:
        return {name: int(np.argmin(curve)) + 1 for name, curve in self.values.items()}


def order_criteria(prepared: Prepared, settings: TvarSettings) -> OrderCriteria:
    """AIC, FPE, MDL and Hannan-Quinn, from passes with fixed forgetting and no error gate.

    The sample size is the effective memory, (1 + lambda) / (1 - lambda) beats, not the night:
    each set of coefficients rests on no more.
    """
    fixed = settings.fixed_lambda
    ungated = replace(settings, error_gate=False)
    orders = np.arange(1, HIGHEST_ORDER[prepared.series] + 1)
    memory = (1 + fixed) / (1 - fixed)
    log_variances = np.empty(len(orders))
    for order in orders:
        progress.report((order - 1) / len(orders))
        _, state, updates = run_filter(prepared, int(order), (fixed, fixed, 1.0), ungated)
        unbiased = state[updates >= max(settings.settle_beats, 2 * orders[-1]), 2]
        if not len(unbiased):
            return OrderCriteria({})
        # The criteria expect the variance of the fitted residuals, which falls with the order.
        log_variances[order - 1] = np.log(unbiased * (1 - order / memory) + 1e-30).mean()
    return OrderCriteria(
        {
            "aic": log_variances + 2 * orders / memory,
            "fpe": np.exp(log_variances) * (memory + orders + 1) / (memory - orders - 1),
            "mdl": log_variances + orders * np.log(memory) / memory,
            "hq": log_variances + 2 * orders * np.log(np.log(memory)) / memory,
        }
    )


def white_share(errors: Floats) -> float:
    """The share of 300-beat stretches whose errors pass Anderson's test; NaN without one.

    A stretch passes if at most 2 of its first 20 autocorrelations exceed 1.96 / sqrt(n).
    """
    errors = errors[np.isfinite(errors)]
    count = len(errors) // _WHITENESS_BEATS
    if not count:
        return np.nan
    stretches = errors[: count * _WHITENESS_BEATS].reshape(count, -1)
    centred = stretches - stretches.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(centred, 2 * _WHITENESS_BEATS)) ** 2
    covariances = np.fft.irfft(power)[:, : _WHITENESS_LAGS + 1]
    limits = covariances[:, :1] * 1.96 / np.sqrt(_WHITENESS_BEATS)
    outside = (np.abs(covariances[:, 1:]) > limits).sum(axis=1)
    return float((outside <= _MOST_LAGS_OUTSIDE).mean())
