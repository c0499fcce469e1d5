"""The time, frequency and nonlinear measures of a stretch of intervals (Task Force 1996)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, Spans
from core.dsp import spans
from core.hrv import nonlinear
from core.hrv.bands import Bands
from core.hrv.series import constant_range_ms, window_moments
from core.hrv.settings import HrvSettings
from core.hrv.spectrum import LEAST_S, Spectrum, estimate_spectrum

HISTOGRAM_BIN_MS = 1000 / 128


class Measure(NamedTuple):
    label: str
    unit: str
    decimals: int
    needs: str  # what the data lack when it cannot be computed

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def _needs_band(band: str) -> str:
    return f"{LEAST_S[band] / 60:g} min of beats without a gap, within one spectral window"


def _needs_boxes(boxes: tuple[int, int]) -> str:
    return f"{nonlinear.LEAST_BOXES} stretches of {boxes[1]} varying intervals in a row"


_PAIRS = "three adjacent normal intervals"
_RATIO = f"{LEAST_S['lf'] / 60:g} min of varying intervals without a gap"
MEASURES = {
    "mean_nn_ms": Measure("Mean NN", "ms", 1, "an interval"),
    "mean_hr_bpm": Measure("Mean rate", "/min", 1, "an interval"),
    "sdnn_ms": Measure("SDNN", "ms", 1, "two intervals"),
    "sdann_ms": Measure("SDANN", "ms", 1, "two segments that are at least half full"),
    "sdnn_index_ms": Measure("SDNN index", "ms", 1, "a segment that is at least half full"),
    "rmssd_ms": Measure("RMSSD", "ms", 1, "two adjacent normal intervals"),
    "pnn50_pct": Measure("pNN50", "%", 1, "two adjacent normal intervals"),
    "triangular_index": Measure("Triangular index", "", 2, "50 intervals"),
    "ulf_ms2": Measure("ULF", "ms²", 0, "an hour of beats without a gap"),
    "vlf_ms2": Measure("VLF", "ms²", 0, _needs_band("vlf")),
    "lf_ms2": Measure("LF", "ms²", 0, _needs_band("lf")),
    "hf_ms2": Measure("HF", "ms²", 0, _needs_band("hf")),
    "total_power_ms2": Measure("VLF + LF + HF", "ms²", 0, _needs_band("vlf")),
    "lf_hf": Measure("LF/HF", "", 2, _RATIO),
    "lf_nu": Measure("LF", "n.u.", 1, _RATIO),
    "hf_nu": Measure("HF", "n.u.", 1, _RATIO),
    "lf_peak_hz": Measure("LF peak", "Hz", 3, _RATIO),
    "hf_peak_hz": Measure("HF peak", "Hz", 3, "1 min of varying intervals without a gap"),
    "sd1_ms": Measure("SD1", "ms", 1, _PAIRS),
    "sd2_ms": Measure("SD2", "ms", 1, _PAIRS),
    "sample_entropy": Measure("Sample entropy", "", 3, "over 50 varying intervals, some alike"),
    "dfa_a1": Measure("DFA α1", "", 3, _needs_boxes(nonlinear.SHORT_BOXES)),
    "dfa_a2": Measure("DFA α2", "", 3, _needs_boxes(nonlinear.LONG_BOXES)),
}
_OF_VARIABILITY = ("lf_hf", "lf_nu", "hf_nu", "lf_peak_hz", "hf_peak_hz")


@dataclass(frozen=True)
class Hrv:
    values: dict[str, float]  # each of MEASURES, NaN where it cannot be computed
    reasons: dict[str, str]  # why, for those
    intervals: int
    duration_s: float  # that the intervals add up to
    spectrum: Spectrum
    histogram: tuple[Floats, Ints]  # the bins' edges in ms, and their counts
    pairs: Ints  # the beats whose interval and the one before it make a Poincare point


def measure_hrv(
    time_s: Floats,
    interval_ms: Floats,
    normal: Bools | None = None,
    within: Spans | None = None,
    settings: HrvSettings | None = None,
    bands: Bands | None = None,
) -> Hrv:
    """Measure the intervals that end `within` these spans, or all.

    The arrays have one value a beat, and `interval_ms` is NaN where there is none. Successive
    differences take only neighbours that are both `normal`: a corrected interval is smoother
    than a real one.
    """
    settings, bands = settings or HrvSettings(), bands or Bands()
    part = slice(0, len(time_s))
    if within is not None:
        part = slice(*np.searchsorted(time_s, within.ravel()[[0, -1]] if len(within) else [0, 0]))
    time_s, series = time_s[part], np.round(interval_ms[part].astype(float), 6)
    if within is not None:
        series[~spans.contains(within, time_s)] = np.nan
    known = series > 0
    series[~known] = np.nan
    usable = known if normal is None else known & normal[part]
    pairs = np.flatnonzero(usable[1:] & usable[:-1]) + 1
    time_s, intervals = time_s[known], series[known]

    histogram = _histogram(intervals)
    spectrum = estimate_spectrum(time_s, intervals, settings, bands)
    values = dict.fromkeys(MEASURES, math.nan)
    values |= _time_domain(time_s, intervals, settings)
    values |= _successive(series[pairs - 1], series[pairs])
    values |= _frequency_domain(spectrum, bands)
    if len(intervals) >= 50:
        values["triangular_index"] = len(intervals) / histogram[1].max()
    reasons = {}
    if len(intervals) > 2 and np.ptp(intervals) <= constant_range_ms(intervals):
        for name in (*_OF_VARIABILITY, "sample_entropy", "dfa_a1", "dfa_a2"):
            values[name], reasons[name] = math.nan, "The rhythm is constant, as a paced one is."
    elif len(intervals) > 2:
        tolerance_ms = settings.entropy_tolerance * values["sdnn_ms"]
        values["sample_entropy"] = nonlinear.sample_entropy(series, tolerance_ms)
        values["dfa_a1"] = nonlinear.dfa_exponent(series, nonlinear.SHORT_BOXES)
        values["dfa_a2"] = nonlinear.dfa_exponent(series, nonlinear.LONG_BOXES)
    for name, value in values.items():
        if math.isnan(value):
            reasons.setdefault(name, f"It needs {MEASURES[name].needs}.")
    return Hrv(
        values={name: round(float(value), 9) for name, value in values.items()},
        reasons=reasons,
        intervals=len(intervals),
        duration_s=float(intervals.sum() / 1000),
        spectrum=spectrum,
        histogram=histogram,
        pairs=pairs + part.start,
    )


def _histogram(intervals: Floats) -> tuple[Floats, Ints]:
    if not len(intervals):
        return np.zeros(1), np.zeros(0, int)
    bins = (intervals // HISTOGRAM_BIN_MS).astype(int)
    counts = np.bincount(bins - bins.min())
    return (bins.min() + np.arange(len(counts) + 1)) * HISTOGRAM_BIN_MS, counts


def _time_domain(time_s: Floats, intervals: Floats, settings: HrvSettings) -> dict[str, float]:
    if not len(intervals):
        return {}
    starts_s = np.arange(time_s[0] - intervals[0] / 1000, time_s[-1], settings.segment_s)
    means, sds = window_moments(time_s, intervals, starts_s, starts_s + settings.segment_s, 0.5)
    sds = sds[np.isfinite(sds)]
    return {
        "mean_nn_ms": float(intervals.mean()),
        "mean_hr_bpm": float(60_000 / intervals.mean()),
        "sdnn_ms": _sd(intervals),
        "sdann_ms": _sd(means[np.isfinite(means)]),
        "sdnn_index_ms": float(sds.mean()) if len(sds) else math.nan,
    }


def _successive(earlier: Floats, later: Floats) -> dict[str, float]:
    if not len(later):
        return {}
    differences = later - earlier
    return {
        "rmssd_ms": math.sqrt((differences**2).mean()),
        # Sampled beats often differ by exactly 50 ms, which rounding must not push over.
        "pnn50_pct": float(100 * (np.abs(differences) > 50.0001).mean()),
        "sd1_ms": _sd(differences) / math.sqrt(2),
        "sd2_ms": _sd(later + earlier) / math.sqrt(2),
    }


def _frequency_domain(spectrum: Spectrum, bands: Bands) -> dict[str, float]:
    values = {f"{name}_ms2": power for name, power in spectrum.band_ms2.items()}
    lf, hf = values["lf_ms2"], values["hf_ms2"]
    values["total_power_ms2"] = values["vlf_ms2"] + lf + hf
    if hf > 1e-6:
        values |= {"lf_hf": lf / hf, "lf_nu": 100 * lf / (lf + hf), "hf_nu": 100 * hf / (lf + hf)}
    for name, (low_hz, high_hz) in (("lf", bands.edges_hz[1:3]), ("hf", bands.edges_hz[2:])):
        inside = (spectrum.frequency_hz >= low_hz) & (spectrum.frequency_hz < high_hz)
        if spectrum.band_ms2[name] > 1e-6 and inside.any():
            peak = spectrum.density[inside].argmax()
            values[f"{name}_peak_hz"] = float(spectrum.frequency_hz[inside][peak])
    return values


def _sd(values: Floats) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan
