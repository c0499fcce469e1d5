"""What the beats say about each epoch.

All is measured on the logarithm of the intervals, so that a swing counts by its share of the
interval and means the same at any heart rate.
"""

from collections.abc import Mapping

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.dsp import spans
from core.hrv.series import constant_range_ms, window_means, window_sums
from core.study import EPOCH_S

Measures = dict[str, Floats]

_RATE_HZ = 2
_SAMPLES = round(EPOCH_S * _RATE_HZ)  # an epoch
_LEAST_FILLED = 1 / 3
_BRIDGED_EPOCHS = 2  # a window reaches across so many without beats, and no further
_BLOCK_EPOCHS = 512
_BREATHING_HZ = (0.14, 0.5)
BANDS_HZ = {
    "vlf": (0.01, 0.04),
    "low_lf": (0.04, 0.08),
    "high_lf": (0.08, 0.15),
    "low_hf": (0.15, 0.25),
    "high_hf": (0.25, 0.5),
}


def readable_epochs(time_s: Floats, nn_ms: Floats, epoch_count: int) -> Bools:
    """Those with enough intervals, unless the rhythm is fixed, as a pacemaker's is."""
    onsets_s = np.arange(epoch_count) * EPOCH_S
    filled_ms, _ = window_sums(time_s, nn_ms, onsets_s, onsets_s + EPOCH_S)
    known = np.isfinite(nn_ms) & (time_s >= 0) & (time_s < epoch_count * EPOCH_S)
    epoch = (time_s[known] // EPOCH_S).astype(int)
    longest, shortest = np.zeros(epoch_count), np.full(epoch_count, np.inf)
    np.maximum.at(longest, epoch, nn_ms[known])
    np.minimum.at(shortest, epoch, nn_ms[known])
    varies = longest - shortest > constant_range_ms(nn_ms)
    return (filled_ms >= _LEAST_FILLED * EPOCH_S * 1000) & varies


def epoch_measures(
    time_s: Floats, nn_ms: Floats, normal: Bools, tvar: Mapping[str, Floats], readable: Bools
) -> Measures:
    """One value an epoch, NaN where it is not `readable`. At least two must be.

    `normal` marks the intervals that are as measured, and `tvar` holds the epochs' features.
    """
    known = np.isfinite(nn_ms)
    grid_s = np.arange(len(readable) * _SAMPLES) / _RATE_HZ
    series = np.interp(grid_s, time_s[known], np.log(nn_ms[known]))
    epochs = np.flatnonzero(readable)
    onsets_s = epochs * EPOCH_S
    runs = spans.merge(spans.runs(readable), within=_BRIDGED_EPOCHS).astype(int)
    reach = runs[np.searchsorted(runs[:, 1], epochs, side="right")]
    found = {
        **_levels(series.reshape(-1, _SAMPLES)[epochs]),
        **_beat_to_beat(time_s, np.log(np.where(normal, nn_ms, np.nan)), onsets_s),
        **_minute_spectra(*_spectra(series, epochs, reach, 60)),
        **_long_spectra(*_spectra(series, epochs, reach, 300)),
        **_poles({name: values[epochs] for name, values in tvar.items()}),
    }
    found["step_to_sd"] = found["step"] - found["sd"]
    measures = {name: np.full(len(readable), np.nan) for name in found}
    for name, values in found.items():
        measures[name][epochs] = values
    return measures


def unsteadiness(hz: Floats) -> Floats:
    """How far each epoch's breathing rate lies from that of the minutes around it."""
    from scipy.ndimage import median_filter

    known, found = np.isfinite(hz), np.full(len(hz), np.nan)
    found[known] = _log(np.abs(hz[known] - median_filter(hz[known], 9)), 0.006)
    return found


def _levels(samples: Floats) -> Measures:
    from scipy.ndimage import median_filter, percentile_filter

    mean, sd, shortest = samples.mean(axis=1), samples.std(axis=1), samples.min(axis=1)
    return {
        "mean": mean,
        "shortest": shortest,
        "longest": samples.max(axis=1),
        "sd": _log(sd),
        "skew": ((samples - mean[:, None]) ** 3).mean(axis=1) / (sd + 1e-3) ** 3,
        "from_rest_15min": mean - percentile_filter(mean, 80, 31),
        "from_rest_1h": mean - percentile_filter(mean, 80, 121),
        "surge": _log(np.maximum(median_filter(mean, 11) - shortest, 0), 0.01),
        "drift": _log(np.abs(np.gradient(mean)), 0.003),
    }


def _beat_to_beat(time_s: Floats, log_nn: Floats, onsets_s: Floats) -> Measures:
    def mean(values: Floats) -> Floats:
        return window_means(time_s, values, onsets_s, onsets_s + EPOCH_S)

    steps = np.diff(log_nn, prepend=np.nan)
    bends = np.diff(steps, prepend=np.nan)
    step, bend, square = _log(mean(np.abs(steps))), _log(mean(np.abs(bends))), mean(steps**2)
    return {
        "step": step,
        "bend": bend,
        "bend_to_step": bend - step,
        "burstiness": _log(np.sqrt(square)) - step,
        "reversals": mean(np.where(np.isnan(bends), np.nan, steps * np.roll(steps, 1) < 0)),
        "asymmetry": mean(steps * np.abs(steps)) / (square + 1e-6),
    }


def _spectra(series: Floats, epochs: Ints, reach: Ints, window_s: int) -> tuple[Floats, Floats]:
    """Frequencies, and a spectrum around each epoch. A window is mirrored where `reach` ends."""
    width = window_s * _RATE_HZ
    hz = np.fft.rfftfreq(2 * width, 1 / _RATE_HZ)
    hz = hz[hz < _BREATHING_HZ[1]]
    power = np.empty((len(epochs), len(hz)))
    for start in range(0, len(epochs), _BLOCK_EPOCHS):
        block = slice(start, start + _BLOCK_EPOCHS)
        first, stop = reach[block].T[:, :, None] * _SAMPLES
        wanted = epochs[block, None] * _SAMPLES + np.arange(width) - (width - _SAMPLES) // 2
        last = stop - first - 1
        windows = series[first + last - np.abs((wanted - first) % (2 * last) - last)]
        windows = (windows - windows.mean(axis=1, keepdims=True)) * np.hanning(width)
        power[block] = np.abs(np.fft.rfft(windows, 2 * width)[:, : len(hz)] / width) ** 2
    return hz, power


def _minute_spectra(hz: Floats, power: Floats) -> Measures:
    """The bands, and the breathing that shows in the intervals: it is even in NREM sleep."""
    from scipy.ndimage import gaussian_filter1d

    breath_hz, shape = _shape(hz, power * hz**2, *_BREATHING_HZ)
    centre_hz = shape @ breath_hz
    peak_hz = breath_hz[gaussian_filter1d(shape, 1, axis=1).argmax(axis=1)]
    around = np.pad(shape, ((2, 2), (0, 0)), "reflect")
    return {
        **{name: _amplitude(hz, power, *band) for name, band in BANDS_HZ.items()},
        "lf_to_hf": _amplitude(hz, power, 0.04, 0.15) - _amplitude(hz, power, 0.15, 0.5),
        "breath_entropy": _entropy(shape),
        "breath_centre": centre_hz,
        "breath_spread": np.sqrt(np.maximum(shape @ breath_hz**2 - centre_hz**2, 0)),
        "breath_peak": peak_hz,
        "breath_unsteadiness": unsteadiness(peak_hz),
        "breath_as_around": (_overlap(shape, around[4:]) + _overlap(shape, around[:-4])) / 2,
        "breath_as_usual": _overlap(shape, gaussian_filter1d(shape, 30, axis=0)),
    }


def _long_spectra(hz: Floats, power: Floats) -> Measures:
    """Wake and REM sleep wander slowly; apneas, which need sleep, come in even cycles."""
    wander = _amplitude(hz, power, 0.002, 0.01)
    return {
        "wander": wander,
        "cycles_to_wander": _amplitude(hz, power, 0.012, 0.04) - wander,
        "cycle_entropy": _entropy(_shape(hz, power, 0.008, 0.06)[1]),
        "breath_entropy_5min": _entropy(_shape(hz, power * hz**2, *_BREATHING_HZ)[1]),
    }


def _poles(tvar: Mapping[str, Floats]) -> Measures:
    return {
        "pole_sharpness": -_log(1 - tvar["rr_pole_modulus"].clip(max=0.995)),
        "pole_hz": tvar["rr_pole_hz"],
        "pole_drift": _log(np.abs(np.gradient(tvar["rr_pole_hz"])), 0.002),
        **{f"tvar_{name}": _log(tvar[name]) for name in ("vlf_pct", "lf_hf", "total_power_ms2")},
    }


def _amplitude(hz: Floats, power: Floats, low_hz: float, high_hz: float) -> Floats:
    return _log(power[:, (hz >= low_hz) & (hz < high_hz)].sum(axis=1), 1e-7) / 2


def _shape(hz: Floats, power: Floats, low_hz: float, high_hz: float) -> tuple[Floats, Floats]:
    """A band's frequencies, and the share of its power at each."""
    inside = (hz >= low_hz) & (hz < high_hz)
    band = power[:, inside] + 1e-12
    return hz[inside], band / band.sum(axis=1, keepdims=True)


def _entropy(shape: Floats) -> Floats:
    return -(shape * np.log(shape)).sum(axis=1)


def _overlap(shape: Floats, other: Floats) -> Floats:
    return np.sqrt(shape * other).sum(axis=1)


def _log(values: Floats, floor: float = 1e-3) -> Floats:
    return np.log(values + floor)
