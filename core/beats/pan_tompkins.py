"""The classic QRS detectors: `pan-tompkins` and `trimmed-mean`.

After Pan and Tompkins, IEEE Trans. Biomed. Eng. 32:230, 1985. Departures: the filters are
zero-phase and work at any rate; only the integrated signal is thresholded; and the levels are
learnt anew when no beat has come for a while, so that one artefact cannot blind the detector.
"""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, Spans
from core.beats.dead_lead import excerpts
from core.beats.settings import BeatSettings
from core.dsp import spans
from core.dsp.filters import band_pass
from core.dsp.signal import Signal

_BLOCK_S = 300
_TRIMMED_WINDOW_S = 10
_SEARCH_BACK = 1.66  # of the mean interval
_LEARNING_S = 2.0
_LONGEST_MEAN_RR_S = 2.0
_RELEARN_S = 4.0


@dataclass(frozen=True)
class _Peaks:
    """The local maxima of the integrated signal."""

    time_s: list[float]
    height: list[float]
    slope: list[float]
    trimmed_mean: list[float]


def find_complexes(lead: Signal, rate_hz: float, settings: BeatSettings) -> tuple[Floats, Spans]:
    """The rough time of each QRS complex, and the lead's dead stretches."""
    peaks, dead = _front_end(lead, rate_hz, settings)
    choose = _by_running_levels if settings.detector == "pan-tompkins" else _by_trimmed_mean
    return np.array([peaks.time_s[i] for i in choose(peaks, settings)]), dead


def _front_end(lead: Signal, rate_hz: float, settings: BeatSettings) -> tuple[_Peaks, Spans]:
    from scipy.ndimage import maximum_filter1d, uniform_filter1d
    from scipy.signal import find_peaks

    size, margin = round(_BLOCK_S * rate_hz), round((settings.flat_s + 3) * rate_hz)
    width = round(settings.integration_s * rate_hz) | 1
    step = max(1, round(rate_hz / 200))  # the derivative's five points were 5 ms apart
    derivative = np.zeros(4 * step + 1)
    derivative[::step] = 1, 2, 0, -2, -1
    found, dead = [np.empty((4, 0))], []
    for first, excerpt in excerpts(lead, rate_hz, size, margin, settings):
        band = band_pass(excerpt.samples, rate_hz, settings.low_hz, settings.high_hz)
        slope = np.abs(np.convolve(band, derivative, "same"))
        integrated = uniform_filter1d(slope**2, width)
        at, _ = find_peaks(integrated, distance=max(1, settings.refractory_s * rate_hz))
        at = at[(at >= margin) & (at < len(integrated) - margin)]
        time_s = (at + first - margin) / rate_hz
        steepest = maximum_filter1d(slope, width)[at]
        typical = _trimmed_mean(integrated[margin:-margin], at - margin, rate_hz)
        alive = ~spans.contains(excerpt.dead, time_s)
        found.append(np.array([time_s, integrated[at], steepest, typical])[:, alive])
        dead.append(excerpt.dead)
    return _Peaks(*np.hstack(found).tolist()), spans.merge(*dead)


def _trimmed_mean(integrated: Floats, at: Ints, rate_hz: float) -> Floats:
    """The mean of the middle half of the values in the window that holds each index."""
    count = max(1, round(len(integrated) / rate_hz / _TRIMMED_WINDOW_S))
    width = len(integrated) // count
    ordered = np.sort(integrated[: count * width].reshape(count, width), axis=1)
    means = ordered[:, width // 4 : width - width // 4].mean(axis=1)
    return means[np.minimum(at // width, count - 1)]


def _is_t_wave(peaks: _Peaks, i: int, beats: list[int], settings: BeatSettings) -> bool:
    return (
        bool(beats)
        and peaks.time_s[i] - peaks.time_s[beats[-1]] < settings.t_wave_s
        and peaks.slope[i] < peaks.slope[beats[-1]] / 2
    )


def _by_trimmed_mean(peaks: _Peaks, settings: BeatSettings) -> list[int]:
    beats: list[int] = []
    for i, (height, typical) in enumerate(zip(peaks.height, peaks.trimmed_mean, strict=True)):
        # Between clean beats the trimmed mean is near zero, and P waves would pass it.
        floor = 0.1 * max(peaks.height[max(0, i - 3) : i + 4])
        if height > max(settings.trimmed_factor * typical, floor) and not _is_t_wave(
            peaks, i, beats, settings
        ):
            beats.append(i)
    return beats


def _by_running_levels(peaks: _Peaks, settings: BeatSettings) -> list[int]:
    time_s, height, weight = peaks.time_s, peaks.height, settings.level_weight
    beats: list[int] = []
    signal = noise = 0.0
    learnt_s, learnt_at, i = -np.inf, -1, 0
    while i < len(time_s):
        since = beats[-1] + 1 if beats else 0
        if time_s[i] - max(learnt_s, time_s[since - 1] if beats else -np.inf) > _RELEARN_S:
            learnt_s = time_s[i]
            ahead = range(i, bisect_right(time_s, learnt_s + _LEARNING_S))
            signal, noise = max(height[j] for j in ahead) / 2, peaks.trimmed_mean[i]
            learnt_at = i
        threshold = noise + settings.threshold_share * (signal - noise)

        recent = beats[-9:]
        if len(recent) > 1:
            mean_rr_s = (time_s[recent[-1]] - time_s[recent[0]]) / (len(recent) - 1)
            if time_s[i] - time_s[recent[-1]] > _SEARCH_BACK * min(mean_rr_s, _LONGEST_MEAN_RR_S):
                passed = range(max(since, learnt_at), i)
                passed_over = [j for j in passed if not _is_t_wave(peaks, j, beats, settings)]
                best = max(passed_over, key=height.__getitem__, default=None)
                if best is not None and height[best] > threshold / 2:
                    beats.append(best)
                    signal += min(1, 2 * weight) * (height[best] - signal)
                    continue

        if height[i] > threshold and not _is_t_wave(peaks, i, beats, settings):
            beats.append(i)
            signal += weight * (height[i] - signal)
        else:
            noise += weight * (height[i] - noise)
        i += 1
    return beats
