"""SpO2 without its probe-off values, its desaturations and its figures.

Trends here hold one value a second from time 0, with NaN in gaps, so an index is a time.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.breathing.swings import turning_points
from core.dsp import spans

SPO2_LAG_S = 15  # from the lungs to the finger, with the oximeter's averaging
LOWEST_SPO2_PCT = 35
PULSE_RANGE_BPM = (20, 250)
LEAST_DIP_PCT = 2  # a smaller change is the oximeter's rounding
_LONGEST_FALL_S = 120
_LONGEST_RECOVERY_S = 60
_SHORTEST_DIP_S = 10


class Dips(NamedTuple):
    """Falls of SpO2 from the local peak before them. Those of 3 points are desaturations."""

    onset_s: Ints
    nadir_s: Ints
    end_s: Ints
    valid_since_s: Ints  # the end of the last gap before it
    nadir_pct: Floats
    fall_pct: Floats

    def where(self, rows: np.ndarray) -> "Dips":
        return Dips(*(column[rows] for column in self))


def valid_spo2(samples: Floats, rate_hz: float) -> Floats:
    """The samples, with NaN for probe-off values and for falls too sudden to be the blood's.

    Meant for rates up to 1 Hz: thin a faster channel first.
    """
    spo2 = _as_displayed(samples)
    spo2[(spo2 < LOWEST_SPO2_PCT) | (spo2 > 100)] = np.nan
    limit, reach = max(6, 2.5 / rate_hz), max(1, round(_LONGEST_RECOVERY_S * rate_hz))
    steps = np.diff(spo2)
    cleaned = spo2.copy()
    for last_good in np.flatnonzero(steps < -limit):
        after = spo2[last_good + 1 : last_good + 1 + reach]
        back = np.flatnonzero(~(after < spo2[last_good] - 3))  # or a gap
        cleaned[last_good + 1 : last_good + 1 + (back[0] if len(back) else 1)] = np.nan
    valid_since = spans.runs(np.isfinite(spo2))[:, 0]
    for last_bad in np.flatnonzero(steps > limit):  # a probe that is settling reads low
        first = valid_since[np.searchsorted(valid_since, last_bad, side="right") - 1]
        if last_bad - first < 15 * rate_hz:
            cleaned[first : last_bad + 1] = np.nan
    return cleaned


def valid_pulse(samples: Floats) -> Floats:
    pulse = _as_displayed(samples)
    return np.where((pulse >= PULSE_RANGE_BPM[0]) & (pulse <= PULSE_RANGE_BPM[1]), pulse, np.nan)


def _as_displayed(samples: Floats) -> Floats:
    """Undo a file's digitisation, after which a reading of 90 can be 89.9 and count in T90."""
    samples = np.where(np.isfinite(samples), samples, np.nan).astype(float)
    whole = np.rint(samples)
    fractional = np.count_nonzero(np.abs(samples - whole) > 0.25) > 0.02 * len(samples)
    return samples.round(1) if fractional else whole


def find_dips(spo2: Floats) -> Dips:
    """Every fall of 2 points or more within two minutes. One that runs into a gap is none."""
    rows = []
    for first, last in spans.runs(np.isfinite(spo2)):
        turns = first + turning_points(spo2[first:last], LEAST_DIP_PCT)
        if last == len(spo2) and len(turns) % 2 == 0 and last - turns[0] > 30:
            turns = np.r_[turns, last - 1]  # the recording ends before the recovery
        for peak, trough, next_peak in zip(turns[::2], turns[1::2], turns[2::2], strict=False):
            nadir = peak + int(np.argmin(spo2[peak : trough + 1]))
            if trough - nadir <= 30:
                nadir = trough if trough - nadir <= 1 else (nadir + trough) // 2
            lowest = spo2[trough]
            start = max(peak, nadir - _LONGEST_FALL_S)
            falling = spo2[start : nadir + 1]
            top = falling.max()
            # Resting a point under the peak for long is not yet the fall.
            onset = start + max(
                np.flatnonzero(falling == top)[-1], np.flatnonzero(falling >= top - 1)[-1] - 8
            )
            rising = spo2[trough : min(next_peak, trough + _LONGEST_RECOVERY_S) + 1]
            end = trough + int(np.argmax(rising >= min(top, rising.max()) - 1))
            if top - lowest >= LEAST_DIP_PCT - 1e-6 and end - onset >= _SHORTEST_DIP_S:
                rows.append((onset, nadir, end, first, lowest, round(top - lowest, 1)))
    table = np.reshape(rows, (-1, 6)).T
    return Dips(*(column.astype(int) for column in table[:4]), *table[4:])


def falls_from_mean_pct(spo2: Floats, dips: Dips) -> Floats:
    """Each dip's depth under the mean of the two minutes before it, in the oximeter's whole points.

    Unlike the fall from the peak, this leaves out the return from an overshoot.
    """
    means = [np.nanmean(spo2[max(0, at - _LONGEST_FALL_S) : at + 1]) for at in dips.onset_s]
    return np.rint(means - dips.nadir_pct)


def baseline_pct(spo2: Floats, dips: Dips) -> float:
    """The mean of event-free values, after three passes that keep only those above the mean."""
    deep = dips.where(dips.fall_pct >= 3)
    during = spans.contains(
        spans.merge(np.column_stack([deep.onset_s + 1, deep.end_s])), np.arange(float(len(spo2)))
    )
    values = spo2[np.isfinite(spo2) & ~during]
    if not len(values):
        return np.nan
    for _ in range(3):
        if np.ptp(values) > 0:
            values = values[values > values.mean()]
    return float(values.mean())


def hypoxic_area_pct_min(spo2: Floats, event_ends_s: Floats) -> float:
    """The area of the desaturations that follow events (Azarbarzin et al. 2019).

    Each is measured under the highest SpO2 of the 100 s before the event's end, in a window
    between the two peaks around the trough of the night's average response. We count no second
    twice, and take -10 to 50 s where fewer than five events give no average to speak of.
    """
    ends = np.sort(np.rint(event_ends_s).astype(int))
    ends = ends[(ends >= 0) & (ends < len(spo2))]
    padded = np.pad(spo2, 100, constant_values=np.nan)
    around = padded[ends[:, None] + np.arange(201)]  # column 100 is the event's end
    first, last = 90, 150
    whole = around[np.isfinite(around).all(axis=1)]
    if len(whole) >= 5:
        average = whole.mean(axis=0)
        trough = 100 + int(np.argmin(average[100:150]))
        near_top = average >= average[trough - 60 : trough + 1].max() - 0.1
        first = int(np.flatnonzero(near_top[: trough + 1])[-1])
        last = trough + int(
            np.argmax(average[trough:] >= average[trough : trough + 45].max() - 0.1)
        )
    depth = np.zeros(len(padded))
    for end, values in zip(ends, around, strict=True):
        window = depth[end + first : end + last + 1]
        np.fmax(window, np.fmax.reduce(values[:101]) - values[first : last + 1], out=window)
    return float(depth.sum() / 60)
