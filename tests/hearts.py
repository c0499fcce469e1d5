"""Rhythms with known faults, for tests of the review."""

import numpy as np

from tests.simulated_ecg import beat_times, ecg
from tests.studies import channel, make_study

RATE_HZ = 250
VENTRICULAR = ((0, 0.03, -1.3), (0.07, 0.03, 0.4), (0.28, 0.06, 0.5))


def with_early(time_s, beats, by=0.35, reset=False):
    """The beats at these indices come early; with `reset`, the rhythm starts anew from them."""
    time_s = time_s.copy()
    for i in beats:
        time_s[i : None if reset else i + 1] -= by * (time_s[i] - time_s[i - 1])
    return time_s


def ecg_study(duration_s=240, ventricular=(), missed=(), extra_s=(), by=0.35):
    """A study whose marks lack the beats `missed` and have `extra_s` too, and its true beats."""
    true_s = with_early(beat_times(duration_s), ventricular, by)
    odd = np.isin(np.arange(len(true_s)), ventricular)
    lead = ecg(true_s[~odd], duration_s, RATE_HZ)
    lead += ecg(true_s[odd], duration_s, RATE_HZ, VENTRICULAR, noise_mv=0)
    marks_s = np.sort(np.r_[np.delete(true_s, list(missed)), extra_s])
    return make_study(channels=[channel("ecg", lead, RATE_HZ, unit="mV")], beats_s=marks_s), true_s
