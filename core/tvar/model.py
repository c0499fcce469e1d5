"""The time-varying model of a tachogram or respirogram: its poles and powers at each beat."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.hrv.bands import Bands
from core.hrv.series import ratio
from core.tvar.fit import Status, fit, prepare
from core.tvar.order import order_criteria
from core.tvar.settings import TvarSettings

_EVERY_BEAT = slice(None)
_SLOWEST_BREATH_HZ = 5 / 60


@dataclass(frozen=True)
class Tvar:
    """One row a beat, NaN wherever `status` is not READY. Powers are in the series' unit²."""

    time_s: Floats
    status: Ints
    poles: NDArray[np.complex64]  # (beats, order); a pole keeps its column
    peaks: NDArray[np.complex128]  # the poles that the spectrum is drawn from: see measure_peaks
    period_s: Floats  # the mean NN that turns a pole's angle into a frequency
    power: Floats  # of the whole spectrum
    hf_modulus: Floats  # also NaN where no pole lies in the HF band
    hf_hz: Floats
    errors: Floats  # a priori
    bands: Bands

    @property
    def order(self) -> int:
        return int(self.poles.shape[1])

    @property
    def why_empty(self) -> str:
        """Why no beat has a result, or "" if some have."""
        counts = np.bincount(self.status, minlength=len(Status))
        if counts[Status.READY]:
            return ""
        return Status(int(counts.argmax()) or Status.NO_DATA).reason

    def band_powers(self, beats: Ints | slice = _EVERY_BEAT) -> Floats:
        """VLF, LF and HF of these beats, one row each. Not stored: most edits never need them."""
        return self._power_between(beats, self.bands.edges_hz)

    def breathing_hz(self) -> Floats:
        """The frequency of the pole with the most power at any breathing rate, HF or not.

        By modulus, a harmonic of the breathing would often win.
        """
        from core.hrv.kernels import pole_residues
        from core.tvar.poles import best_poles

        powers = pole_residues(self.peaks).real.copy()
        return best_poles(self.peaks, powers, self.period_s, _SLOWEST_BREATH_HZ, np.inf)[1]

    def power_measures(self) -> dict[str, Floats]:
        """The measures of each beat's spectrum, by column name."""
        vlf, lf, hf = self.band_powers().T
        total = vlf + lf + hf
        return {
            "vlf_pct": 100 * ratio(vlf, total),
            "lf_pct": 100 * ratio(lf, total),
            "hf_pct": 100 * ratio(hf, total),
            "total_power_ms2": total,
            "lf_hf": ratio(lf, hf),
            "lf_nu": 100 * ratio(lf, lf + hf),
            "hf_nu": 100 * ratio(hf, lf + hf),
        }

    def spectra(self, beats: Ints, edges_hz: Floats) -> Floats:
        """Each of these beats' mean density (unit²/Hz) between successive edges.

        NaN for a beat without a result, and above half the heart rate.
        """
        density = self._power_between(beats, edges_hz) / np.diff(edges_hz)
        density[edges_hz[1:] * self.period_s[beats, None] > 0.5] = np.nan
        return density

    def _power_between(self, beats: Ints | slice, edges_hz: Floats) -> Floats:
        from core.hrv.kernels import cumulative_power

        shares, _ = cumulative_power(self.peaks[beats], self.period_s[beats], edges_hz)
        return np.maximum(np.diff(shares), 0) * self.power[beats, None]


def model_series(
    time_s: Floats,
    nn_ms: Floats,
    settings: TvarSettings | None = None,
    bands: Bands | None = None,
    *,
    respirogram: Floats | None = None,
    movement: Floats | None = None,
) -> Tvar:
    """Model the NN series or, if one is given, the respirogram.

    Every array has one value a beat, NaN where there is none. `movement` is normalised to 0-1
    and gates the respirogram only.
    """
    from core.hrv.kernels import cumulative_power
    from core.tvar.poles import best_poles, follow_roots, measure_peaks

    settings, bands = settings or TvarSettings(), bands or Bands()
    prepared = prepare(time_s, nn_ms, respirogram, movement, settings)
    order = settings.rr_order if respirogram is None else settings.resp_order
    if settings.order_by != "fixed":
        order = order_criteria(prepared, settings).best.get(settings.order_by, order)
    fitted = fit(prepared, order, settings)

    settled = fitted.settled
    ready = prepared.used[settled]
    status = prepared.status.copy()
    status[prepared.used[~settled]] = Status.SETTLING
    poles = follow_roots(fitted.coefficients)
    peaks = measure_peaks(
        fitted.coefficients,
        poles,
        prepared.y,
        prepared.restarts,
        prepared.allowed,
        settings.fixed_lambda,
    )[settled]
    poles = poles[settled]
    period_s = fitted.period_s[settled]
    if settings.period == "night" and len(ready):
        period_s[:] = prepared.period_s.mean()
    if settings.power_from == "variance":
        power = fitted.variance[settled] * prepared.scale**2
    else:
        _, gains = cumulative_power(peaks, period_s, np.empty(0))
        power = fitted.error_variance[settled] * gains * prepared.scale**2
    hf_modulus, hf_hz = best_poles(poles, np.abs(poles), period_s, bands.lf_to_hz, bands.hf_to_hz)

    def by_beat(values: NDArray[Any]) -> NDArray[Any]:
        spread = np.full((len(time_s), *values.shape[1:]), np.nan, values.dtype)
        spread[ready] = values
        return spread

    return Tvar(
        time_s=time_s,
        status=status,
        poles=by_beat(poles.astype(np.complex64)),
        peaks=by_beat(peaks),
        period_s=by_beat(period_s),
        power=by_beat(power),
        hf_modulus=by_beat(hf_modulus),
        hf_hz=by_beat(hf_hz),
        errors=by_beat(fitted.errors[settled] * prepared.scale),
        bands=bands,
    )
