import numpy as np
import pytest

from core.respirogram.drift import separate_drift
from core.respirogram.from_ecg import qrs_amplitudes, respiration_from
from core.respirogram.settings import RespirogramSettings

DEFAULTS = RespirogramSettings()
BEATS_S = np.arange(1, 599, 0.93)


def breath(time_s):
    return np.sin(2 * np.pi * 0.25 * time_s)


@pytest.mark.parametrize("rate_hz", [4, 25, 250])
def test_clean_breathing_is_sampled_as_it_is(rate_hz):
    trace = separate_drift(5 + breath(np.arange(0, 600, 1 / rate_hz)), rate_hz, DEFAULTS)
    breathing, baseline = trace.at(BEATS_S[20:-20])
    assert breathing == pytest.approx(breath(BEATS_S[20:-20]), abs=0.03)
    assert baseline == pytest.approx(5, abs=0.03)


@pytest.mark.parametrize(("size", "decay_s"), [(20, 5), (-10, 20), (50, 60)])
def test_the_decay_after_a_jump_is_removed_on_both_sides_of_it(size, decay_s):
    time_s = np.arange(0, 600, 0.04)
    drift = np.where(time_s >= 200, size * np.exp(-np.abs(time_s - 200) / decay_s), 0)
    breathing, _ = separate_drift(breath(time_s) + drift, 25, DEFAULTS).at(BEATS_S)
    near = (BEATS_S > 170) & (BEATS_S < 300) & (np.abs(BEATS_S - 200) > 1)
    assert np.sqrt(np.mean((breathing - breath(BEATS_S))[near] ** 2)) < 0.15


def test_gaps_a_dead_sensor_and_the_time_outside_are_empty():
    samples = breath(np.arange(0, 500, 0.04))
    samples[2500:5000], samples[7500:10_000] = np.nan, 0.3
    breathing, _ = separate_drift(samples, 25, DEFAULTS).at(np.array([-5, 150, 250.0, 350, 550]))
    assert np.isnan(breathing).tolist() == [True, True, False, True, True]


@pytest.mark.parametrize("samples", [[], [1.0], [np.nan] * 100, [0.0] * 2000])
def test_a_signal_with_nothing_in_it(samples):
    assert np.isnan(separate_drift(np.array(samples), 25, DEFAULTS).at(BEATS_S)[0]).all()


def test_qrs_amplitudes_give_the_breathing_despite_wander_and_an_ectopic_beat():
    time_s = np.arange(0, 600, 1 / 128)
    gains = 1 + 0.1 * breath(BEATS_S)
    gains[100] = 3
    nearest = np.clip(np.round((time_s - 1) / 0.93).astype(int), 0, len(BEATS_S) - 1)
    ecg = gains[nearest] * np.exp(-(((time_s - BEATS_S[nearest]) / 0.015) ** 2)) + np.sin(time_s)
    percent = respiration_from(qrs_amplitudes(ecg, 128, BEATS_S), np.ones(len(BEATS_S), bool))
    assert np.corrcoef(percent, breath(BEATS_S))[0, 1] > 0.98
    assert percent.std() == pytest.approx(10 / np.sqrt(2), rel=0.05)


def test_a_flat_ecg_gives_no_respiration():
    amplitudes = qrs_amplitudes(np.zeros(60_000), 100, BEATS_S)
    assert np.isnan(respiration_from(amplitudes, np.ones(len(BEATS_S), bool))).all()
