"""Finds the beats of a pulse wave (PPG), from 35 to 220 a minute.

Each steep rise of the band-passed wave is a candidate. Strong ones set the local rhythm, and weak
ones count only where that rhythm leaves room, which keeps dicrotic waves out and small pulses in.
A pulse is timed by its steepest rise in a wider band, since peaks at the wrist are broad and
wander; one delay for the whole recording then puts the marks on the peaks. Where the pulses are
not alike, none is reported.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Ints
from core.beats.detect import DetectedBeats
from core.dsp import spans
from core.dsp.filters import band_pass
from core.dsp.signal import Signal, blocks, bridge_gaps, read_padded
from core.dsp.smoothing import moving_mean
from core.errors import UserError
from core.settings import setting

LOWEST_RATE_HZ = 15

_WORKING_HZ = 60  # faster signals are averaged down to between this and twice this
_BLOCK_S, _MARGIN_S = 600, 20
_SMOOTHING_S, _BASELINE_S = 0.02, 1.5
_STRONG, _WEAK = 0.5, 0.12  # of the usual steepness around
_LONGEST_RISE_S = 0.3
_RISE_REACH_S = 0.08
_LONGEST_PAUSE_S = 4.0


@dataclass(frozen=True)
class PulseSettings:
    low_hz: float = setting(
        0.5, "Band-pass from (Hz)", "The published band is 0.8-2.5 Hz.", 0.2, 1.5
    )
    high_hz: float = setting(4.0, "Band-pass to (Hz)", low=2, high=7)
    slowest_bpm: float = setting(35.0, "Slowest rate (1/min)", low=20, high=100)
    fastest_bpm: float = setting(220.0, "Fastest rate (1/min)", low=60, high=300)
    least_likeness: float = setting(
        0.85, "Likeness of pulses (0-1)", "Where they correlate less, the wave is unusable.", 0, 1
    )

    def __post_init__(self) -> None:
        if self.slowest_bpm >= self.fastest_bpm:
            raise UserError("The slowest pulse rate must lie below the fastest.")


def detect_pulses(
    wave: Signal, rate_hz: float, settings: PulseSettings | None = None
) -> DetectedBeats:
    settings, duration_s = settings or PulseSettings(), len(wave) / rate_hz
    if rate_hz < LOWEST_RATE_HZ:
        reason = f"No beats: a pulse wave needs {LOWEST_RATE_HZ} Hz, and this has {rate_hz:g} Hz."
        return DetectedBeats(np.empty(0), spans.merge([0, duration_s]), False, (reason,))
    step = max(int(rate_hz // _WORKING_HZ), 1)
    working_hz = rate_hz / step
    size, margin = (round(seconds * working_hz) * step for seconds in (_BLOCK_S, _MARGIN_S))

    def working(samples: Floats) -> Floats:
        return samples[: len(samples) // step * step].reshape(-1, step).mean(axis=1, dtype=float)

    inverted = _is_inverted(wave, rate_hz)
    found: list[Floats] = [np.empty((3, 0))]
    for first, samples in blocks(wave, size, margin):
        pulses = _pulses(working(-samples if inverted else samples), working_hz, settings)
        pulses[:2] = pulses[:2] * step + (step - 1) / 2 - margin + first
        found.append(pulses[:, (pulses[0] >= first) & (pulses[0] < first + size)])
    rises, peaks, likeness = np.concatenate(found, axis=1)
    good = likeness >= settings.least_likeness
    delay = np.median((peaks - rises)[good]) if good.any() else 0.0
    time_s = (rises + delay) / rate_hz
    time_s, good = time_s[time_s < duration_s], good[time_s < duration_s]

    edges_s = np.r_[-0.1, time_s[good], duration_s + 0.1]
    skips = np.diff(np.r_[-1, np.flatnonzero(good), len(good)]) > 1
    broken = skips | (np.diff(edges_s) > _LONGEST_PAUSE_S) | ~good.any()
    unusable = spans.merge(np.column_stack([edges_s[:-1] + 0.1, edges_s[1:] - 0.1])[broken])
    share = np.diff(unusable).sum() / max(duration_s, 1e-9)
    warnings = ["Its beats are pulse waves, whose intervals vary a little more than the heart's."]
    if not good.any():
        warnings = ["No beats: the pulse wave shows no pulses."]
    elif share > 0.05:
        warnings.append(f"{share:.0%} of the pulse wave is unusable and holds no beats.")
    return DetectedBeats(time_s[good], unusable, inverted, tuple(warnings))


def snap_to_pulse(
    wave: Signal, rate_hz: float, time_s: float, inverted: bool, beats_s: Floats
) -> float:
    """The mark for the pulse near a time, placed as the recording's `beats_s` around it are.

    It is `time_s` itself where the wave is dead. Needs numpy alone, so the window can call it.
    """

    def rise_before(mark_s: float) -> tuple[float, float]:
        half = round(2 * _BASELINE_S * rate_hz)
        first = round(mark_s * rate_hz) - half
        samples = bridge_gaps(np.asarray(read_padded(wave, first, first + 2 * half), float))
        wide = _wide_band(-samples if inverted else samples, rate_hz)
        reach = round(0.3 * rate_hz)
        rise, peak = _rises_and_peaks(wide, np.array([half - reach // 2]), reach, rate_hz)
        return (first + rise[0]) / rate_hz, (first + peak[0]) / rate_hz

    if not np.ptp(
        bridge_gaps(read_padded(wave, *(round((time_s + s) * rate_hz) for s in (-1, 1))))
    ):
        return time_s
    at = np.searchsorted(beats_s, time_s)
    delays_s = [beat_s - rise_before(beat_s)[0] for beat_s in beats_s[max(at - 3, 0) : at + 4]]
    rise_s, peak_s = rise_before(time_s)
    return float(rise_s + np.median(delays_s) if delays_s else peak_s)


def _is_inverted(wave: Signal, rate_hz: float) -> bool:
    """A pulse rises faster than it falls. Raw light levels show it upside down."""
    size, skews = round(8 * rate_hz), []
    for first in np.linspace(0, max(len(wave) - size, 0), 200).astype(int):
        samples = np.asarray(read_padded(wave, first, first + size), float)
        slope = np.diff(_wide_band(bridge_gaps(samples), rate_hz))
        if slope.std():
            skews.append(np.mean((slope / slope.std()) ** 3))
    return bool(skews) and bool(np.median(skews) < 0)


def _pulses(samples: Floats, rate_hz: float, settings: PulseSettings) -> Floats:
    """Rows: each pulse's steepest rise and its peak, in samples, and its likeness to the rest."""
    from scipy.signal import find_peaks

    bridged = bridge_gaps(samples)
    dead = np.isnan(samples) | (moving_mean(np.abs(np.gradient(bridged)), int(rate_hz)) < 1e-12)
    slope = np.gradient(band_pass(bridged, rate_hz, settings.low_hz, settings.high_hz))
    slope[moving_mean(dead.astype(float), round(0.4 * rate_hz)) > 0] = 0  # the filter rings there
    rises = find_peaks(slope, 1e-12, distance=max(54 / settings.fastest_bpm * rate_hz, 1))[0]
    if len(rises) < 3:
        return np.empty((3, 0))
    window = round(60 / settings.slowest_bpm * rate_hz)
    steepest = np.maximum.reduceat(slope, np.arange(0, len(slope), window))
    live = np.flatnonzero(steepest > 0)
    usual = np.interp(rises // window, live, _running_median(steepest[live], 7))
    rises = _in_rhythm(rises, slope[rises] / usual)
    if len(rises) < 3:
        return np.empty((3, 0))

    wide = _wide_band(bridged, rate_hz)
    timed = _rises_and_peaks(wide, rises, round(_RISE_REACH_S * rate_hz), rate_hz)
    return np.array([*timed, _running_median(_likeness(wide, rises), 7)])


def _rises_and_peaks(wide: Floats, near: Ints, reach: int, rate_hz: float) -> tuple[Floats, Floats]:
    """The steepest place within reach of each index, and the highest soon after it."""
    slope = np.gradient(wide)
    rises = _highest(slope, near, np.arange(-reach, reach + 1))
    peaks = _highest(wide, rises, np.arange(round(_LONGEST_RISE_S * rate_hz)))
    return _refined(slope, rises), _refined(wide, peaks)


def _highest(values: Floats, origins: Ints, offsets: Ints) -> Ints:
    places = (origins[:, None] + offsets).clip(1, len(values) - 2)
    return places[np.arange(len(places)), values[places].argmax(axis=1)]


def _in_rhythm(rises: Ints, strength: Floats) -> Ints:
    strong = np.flatnonzero(strength >= _STRONG)
    if len(strong) < 3:
        return rises[strong]
    period = np.interp(rises, rises[strong[1:]], _running_median(np.diff(rises[strong]), 21))
    taken = np.zeros(rises[-1] + 1, bool)
    for index in np.argsort(-strength)[: np.count_nonzero(strength >= _WEAK)].tolist():
        room = int(period[index] * (0.45 if strength[index] >= _STRONG else 0.62))
        at = rises[index]
        taken[at] = not taken[max(at - room, 0) : at + room + 1].any()
    # With a strong pulse on one side only, no rhythm vouches for a weak one.
    first, last = rises[strong[[0, -1]]]
    return first + np.flatnonzero(taken[first : last + 1])


def _likeness(wide: Floats, rises: Ints) -> Floats:
    """How each pulse's slope correlates with the median of the sixty or so around it."""
    period = np.median(np.diff(rises))
    around = np.arange(-round(0.3 * period), round(0.55 * period) + 1)
    shapes = _unit_rows(np.gradient(wide).take(rises[:, None] + around, mode="clip"))
    groups = np.array_split(shapes, max(len(shapes) // 60, 1))
    return np.concatenate([g @ _unit_rows(np.median(g, axis=0, keepdims=True))[0] for g in groups])


def _unit_rows(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-30)


def _wide_band(samples: Floats, rate_hz: float) -> Floats:
    half = int(np.ceil(3 * _SMOOTHING_S * rate_hz))
    bell = np.exp(-0.5 * (np.arange(-half, half + 1) / (_SMOOTHING_S * rate_hz)) ** 2)
    samples = samples - samples[0]
    smooth = np.convolve(np.pad(samples, half, "edge"), bell / bell.sum(), "valid")
    width = round(_BASELINE_S * rate_hz)
    return smooth - moving_mean(moving_mean(samples, width), width)


def _refined(values: Floats, tops: Ints) -> Floats:
    before, at, after = values[tops - 1], values[tops], values[tops + 1]
    bend = np.minimum(before - 2 * at + after, -1e-30)
    return tops + np.clip((before - after) / (2 * bend), -0.5, 0.5)


def _running_median(values: np.ndarray, width: int) -> Floats:
    return np.median(sliding_window_view(np.pad(values, width // 2, "symmetric"), width), axis=1)
