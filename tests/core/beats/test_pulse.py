import numpy as np
import pytest

from core.alignment.matching import match_beats
from core.beats.pulse import detect_pulses, snap_to_pulse
from core.dsp import spans
from core.formats import read_file
from tests.benchmarks.pulse import channel_of, f1, labelled
from tests.simulated_clocks import simulated_beats


def pulse_wave(beats_s, rate_hz):
    """Each pulse rises fast, falls slowly and has a dicrotic wave."""
    time_s = np.arange(0, beats_s[-1], 1 / rate_hz)
    period_s = np.median(np.diff(beats_s))
    wave = 0.3 * np.sin(1.5 * time_s) + np.random.default_rng(0).normal(0, 0.01, len(time_s))
    for beat_s in beats_s:
        near = slice(int(beat_s * rate_hz), int((beat_s + 3 * period_s) * rate_hz))
        x = (time_s[near] - beat_s).clip(min=0) / (0.18 * period_s**0.7)
        wave[near] += x**2 * np.exp(2 - 2 * x) + 0.25 * np.exp(-((x - 2.6) ** 2) / 0.3)
    return wave


@pytest.mark.parametrize(
    ("bpm", "rate_hz", "sign"), [(37, 25, 1), (60, 54.75, -1), (110, 300, 1), (200, 128, -1)]
)
def test_every_pulse_is_timed_at_any_rate_and_either_way_up(bpm, rate_hz, sign):
    beats_s = simulated_beats(0.2) * 60 / bpm
    found = detect_pulses(sign * pulse_wave(beats_s, rate_hz), rate_hz)
    assert found.inverted == (sign < 0)
    assert len(found.time_s) == len(beats_s) - 1
    assert np.std(found.time_s - beats_s[:-1]) < 0.01


def test_noise_and_gaps_hold_no_beats():
    beats_s = simulated_beats(0.1)
    wave = pulse_wave(beats_s, 64)
    wave[64 * 100 : 64 * 160] = np.random.default_rng(1).normal(0, 1, 64 * 60)
    wave[64 * 200 : 64 * 220] = np.nan
    found = detect_pulses(wave, 64)
    bad = np.array([[104.0, 156], [200.5, 220]])
    assert not spans.contains(bad, found.time_s).any()
    assert spans.covered(found.unusable, *bad.T) == pytest.approx(np.diff(bad).ravel(), abs=0.3)
    assert len(found.time_s) > len(beats_s) - 95
    assert "no pulses" in detect_pulses(np.zeros(6400), 64).warnings[0]


def test_a_click_lands_where_the_detector_would():
    wave = pulse_wave(simulated_beats(0.02), 64)
    found_s = detect_pulses(wave, 64).time_s
    for off_s in (-0.12, 0.12):
        snapped_s = snap_to_pulse(wave, 64, found_s[30] + off_s, False, np.delete(found_s, 30))
        assert snapped_s == pytest.approx(found_s[30], abs=0.002)


@pytest.mark.parametrize("name", ["capno0009", "capno0031"])
def test_the_raters_pulses_are_found(data, name):
    truth_s, artefacts = labelled(data, name)
    found = detect_pulses(*channel_of(data / "ppg" / f"{name}.hea", "ppg"))
    assert f1(truth_s, found.time_s, artefacts) >= 0.995


def test_at_the_wrist_it_agrees_with_the_device(data):
    path = data / "wearables" / "empatica_e4.zip"
    theirs_s, found_s = read_file(path).beats.time_s, detect_pulses(*channel_of(path, "ppg")).time_s
    theirs, own = match_beats(theirs_s, found_s - 0.32, 0.1)  # it marks the foot of the pulse
    assert len(own) > 0.93 * len(theirs_s)
    assert np.median(np.abs(np.diff(found_s[own] - theirs_s[theirs]))) < 0.01
