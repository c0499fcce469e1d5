"""What a night does to a lead, on simulated ECG whose beats are known."""

import numpy as np
import pytest

from core.beats.detect import BeatSettings, detect_beats
from core.dsp import spans
from tests.simulated_ecg import NORMAL, beat_times, ecg

RATE_HZ = 250
every_detector = pytest.mark.parametrize(
    "settings",
    [BeatSettings(detector=name) for name in ("veglia", "pan-tompkins", "trimmed-mean")],
    ids=lambda settings: settings.detector,
)


@pytest.fixture
def truth():
    return beat_times(120)


@pytest.fixture
def lead(truth):
    return ecg(truth, 120, RATE_HZ)


def between(start_s, end_s):
    return slice(round(start_s * RATE_HZ), round(end_s * RATE_HZ))


def outside(time_s, start_s, end_s):
    return time_s[(time_s < start_s) | (time_s > end_s)]


def noise(size, level, seed=1):
    return np.random.default_rng(seed).normal(0, level, size)


@every_detector
@pytest.mark.parametrize("rate_hz", [128, 199.7, 1000])
def test_beats_are_timed_within_a_millisecond(settings, rate_hz):
    truth = beat_times(60)
    found = detect_beats([ecg(truth, 60, rate_hz)], rate_hz, settings)
    assert found.time_s == pytest.approx(truth, abs=0.001)
    assert not found.warnings
    assert not len(found.unusable)


@every_detector
def test_an_inverted_lead_gives_the_same_beats_and_says_so(settings, lead):
    upright, inverted = (detect_beats([sign * lead], RATE_HZ, settings) for sign in (1, -1))
    assert inverted.time_s == pytest.approx(upright.time_s, abs=1e-6)
    assert (upright.inverted, inverted.inverted) == (False, True)
    assert "inverted" in inverted.warnings[0]


@every_detector
def test_a_flat_start_holds_no_beat(settings, truth, lead):
    found = detect_beats([np.r_[np.full(45 * RATE_HZ, -1.5), lead]], RATE_HZ, settings)
    assert found.time_s == pytest.approx(truth + 45, abs=0.002)
    assert found.unusable == pytest.approx(np.array([[0, 45]]), abs=0.3)


@every_detector
@pytest.mark.parametrize("value", [0.0, -1.5, np.nan])
def test_a_flat_file_has_no_beats_and_the_reason(settings, value):
    found = detect_beats([np.full(60 * RATE_HZ, value)], RATE_HZ, settings)
    assert not len(found.time_s)
    assert found.warnings == ("No beats: the ECG is flat or missing.",)


@every_detector
@pytest.mark.parametrize("value", [0.0, np.nan, np.inf, 900.0])
def test_a_hole_is_a_gap_and_leaves_the_other_beats_alone(settings, value):
    lead = ecg(beat_times(300), 300, RATE_HZ) + 2
    intact = detect_beats([lead], RATE_HZ, settings).time_s
    lead[between(120, 180)] = value
    found = detect_beats([lead], RATE_HZ, settings)
    assert outside(found.time_s, 118, 182) == pytest.approx(outside(intact, 118, 182), abs=1e-4)
    assert len(outside(found.time_s, 120, 180)) == len(found.time_s)
    assert found.unusable == pytest.approx(np.array([[120, 180]]), abs=0.3)


@every_detector
@pytest.mark.parametrize("rate_hz", [50, 100, 128, 1000])
def test_every_rate_gives_the_same_count_and_low_ones_a_warning(settings, truth, rate_hz):
    found = detect_beats([ecg(truth, 120, rate_hz)], rate_hz, settings)
    assert found.time_s == pytest.approx(truth, abs=0.005)
    assert any("precision" in text for text in found.warnings) == (rate_hz < 128)


@every_detector
@pytest.mark.parametrize("samples", [0, 1, 7, 100])
def test_a_scrap_of_signal_has_no_beats(settings, samples):
    assert not len(detect_beats([np.linspace(0, 0.01, samples)], RATE_HZ, settings).time_s)


def test_a_rate_too_low_for_an_ecg_is_refused_with_the_reason(truth):
    found = detect_beats([ecg(truth, 120, 25)], 25)
    assert not len(found.time_s)
    assert "25 Hz" in found.warnings[0]


TIME_S = np.arange(120 * RATE_HZ) / RATE_HZ
MISHAPS = {
    "volts": lambda x: x * 1e-3,
    "raw counts": lambda x: np.rint(x * 400) + 2**23,
    "coarse steps": lambda x: np.rint(x * 12) / 12,
    "50 Hz hum": lambda x: x + np.sin(2 * np.pi * 50 * TIME_S),
    "60 Hz hum": lambda x: x + np.sin(2 * np.pi * 60 * TIME_S),
    "sweat": lambda x: x + 3 * np.sin(2 * np.pi * 0.3 * TIME_S),
    "shrinks tenfold": lambda x: x * np.where(TIME_S > 60, 0.1, 1),
    "grows tenfold": lambda x: x * np.where(TIME_S > 60, 10, 1),
    "turns over": lambda x: x * np.where(TIME_S > 60, -1, 1),
    "swells with breathing": lambda x: x * (1 + 0.6 * np.sin(1.5 * TIME_S)),
    "clipped peaks": lambda x: np.minimum(x, 0.5),
    "lost samples": lambda x: np.where(np.arange(len(x)) % 97, x, np.nan),
    "muscle": lambda x: x + noise(len(x), 0.15) * (np.abs(TIME_S - 60) < 20),
    "an electrode pop": lambda x: x + 20 * (TIME_S > 60) * np.exp(-np.abs(TIME_S - 60)),
    "one wild sample": lambda x: np.where(TIME_S == 60, 1e300, x),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_the_beats_survive(mishap, truth, lead):
    found = detect_beats([MISHAPS[mishap](lead)], RATE_HZ)
    assert found.time_s == pytest.approx(truth, abs=0.006)
    assert not len(found.unusable)


HEARTS = {
    "30 a minute": (30, NORMAL),
    "200 a minute": (200, (*NORMAL[1:4], (0.15, 0.03, 0.2))),
    "T as tall as R": (60, (*NORMAL[:4], (0.26, 0.04, 1.0))),
    "tall P": (60, ((-0.2, 0.025, 0.5), *NORMAL[1:])),
    "wide complexes": (60, ((0, 0.03, 1.0), (0.3, 0.06, -0.4))),
}


@pytest.mark.parametrize("heart", HEARTS)
def test_unusual_hearts(heart):
    per_min, waves = HEARTS[heart]
    truth = beat_times(60, per_min)
    found = detect_beats([ecg(truth, 60, RATE_HZ, waves)], RATE_HZ)
    assert found.time_s == pytest.approx(truth, abs=0.003)


@pytest.mark.parametrize("pause_s", [3, 6, 11])
def test_a_pause_of_the_heart_stays_a_long_interval(truth, pause_s):
    truth = outside(truth, 60, 60 + pause_s)
    found = detect_beats([ecg(truth, 120, RATE_HZ)], RATE_HZ)
    assert found.time_s == pytest.approx(truth, abs=0.002)
    assert not len(found.unusable)


LOOSE_LEADS = {
    "faint noise": noise(len(TIME_S), 0.01),
    "loud noise": noise(len(TIME_S), 1),
    "hum": np.sin(2 * np.pi * 50 * TIME_S) + noise(len(TIME_S), 0.01),
    "drift": np.cumsum(noise(len(TIME_S), 0.05)),
    "calibration pulses": np.sign(np.sin(2 * np.pi * TIME_S + 0.1)) + noise(len(TIME_S), 0.005),
}


@pytest.mark.parametrize("kind", LOOSE_LEADS)
def test_a_loose_lead_is_unusable_and_holds_no_invented_beats(kind, truth, lead):
    assert not len(detect_beats([LOOSE_LEADS[kind]], RATE_HZ).time_s)
    lead[between(40, 80)] = LOOSE_LEADS[kind][between(40, 80)]
    found = detect_beats([lead], RATE_HZ)
    assert outside(found.time_s, 39, 81) == pytest.approx(outside(truth, 39, 81), abs=0.002)
    assert len(outside(found.time_s, 42, 78)) == len(found.time_s)
    assert spans.contains(found.unusable, np.arange(43.0, 78)).all()


@pytest.mark.parametrize(
    "failure", [0.0, np.nan, noise(40 * RATE_HZ, 1)], ids=["0", "NaN", "noise"]
)
def test_a_second_lead_stands_in_without_a_step_in_the_timing(failure, truth, lead):
    lead[between(40, 80)] = failure
    later = -0.5 * ecg(truth + 0.02, 120, RATE_HZ, seed=5)
    found = detect_beats([lead, later], RATE_HZ)
    assert found.time_s == pytest.approx(truth, abs=0.002)
    assert not len(found.unusable)


@pytest.mark.parametrize("useless", [np.zeros(len(TIME_S)), LOOSE_LEADS["loud noise"]])
@pytest.mark.parametrize("order", [1, -1])
def test_a_useless_lead_does_no_harm(useless, order, truth, lead):
    found = detect_beats([useless, lead][::order], RATE_HZ)
    assert found.time_s == pytest.approx(truth, abs=0.002)
    assert not found.warnings


def test_no_beat_is_lost_or_doubled_where_blocks_meet():
    for shift_s in np.arange(0, 0.4, 0.08):
        truth = np.arange(0.5, 539, 0.4) + shift_s
        found = detect_beats([ecg(truth, 540, 125, NORMAL[1:4])], 125)
        assert found.time_s == pytest.approx(truth, abs=0.002)
