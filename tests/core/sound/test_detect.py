import csv

import numpy as np
import pytest
import soundfile

from core.dsp.filters import band_pass
from core.errors import UserError
from core.sound.detect import BreathDetector, detect
from core.sound.settings import SoundSettings
from tests.sounds import RATE_HZ, breathing

DEFAULT, ENERGY = SoundSettings(), SoundSettings(method="energy")
TIME_S = np.arange(100 * RATE_HZ) / RATE_HZ


def noise(seed=1):
    return np.random.default_rng(seed).standard_normal(len(TIME_S))


@pytest.mark.parametrize("rate_hz", [1000, 4000, 11025, 44100, 96000])
def test_in_and_out_make_one_breath_at_any_rate(rate_hz):
    result = detect(breathing(32, rate_hz), rate_hz, DEFAULT)
    assert result.breaths[:, 0] == pytest.approx(0.5 + 4 * np.arange(8), abs=0.4)
    assert np.diff(result.breaths).ravel() == pytest.approx(2.8, abs=0.5)
    assert not len(result.pauses) + len(result.snores) + len(result.no_signal)


@pytest.mark.parametrize("per_min", [8, 12, 20, 30])
def test_breathing_rate(per_min):
    result = detect(breathing(60, period_s=60 / per_min), RATE_HZ, DEFAULT)
    assert result.breaths_per_min == pytest.approx(per_min, rel=0.03)


@pytest.mark.parametrize("settings", [DEFAULT, ENERGY])
def test_block_size_makes_no_difference(settings):
    sound = breathing(700, 1102.5, pauses=[(590, 615)])  # longer than one piece of the analysis
    whole = detect(sound, 1102.5, settings)
    cuts = np.r_[0, 1, 2, 2, np.sort(np.random.default_rng(0).integers(3, len(sound), 400))]
    detector = BreathDetector(1102.5, settings)
    for block in np.split(sound, cuts):
        detector.push(block)
    streamed = detector.result()
    for field in ("sounds", "breaths", "pauses", "no_signal", "snores"):
        assert np.array_equal(getattr(streamed, field), getattr(whole, field))
    assert streamed.flow == pytest.approx(whole.flow, rel=1e-3, abs=1e-6)
    assert len(whole.breaths) > 100


DISTURBANCES = {
    "hiss": lambda: noise(),
    "hum": lambda: sum(np.sin(2 * np.pi * 50 * k * TIME_S) / k for k in range(1, 9)),
    "heart": lambda: band_pass(noise(), RATE_HZ, 30, 200) * (TIME_S % 0.9 % 0.55 < 0.09),
    "fan comes on": lambda: band_pass(noise(), RATE_HZ, None, 400) * (TIME_S > 50),
    "fan goes off": lambda: band_pass(noise(), RATE_HZ, None, 400) * (TIME_S < 50),
    "clicks": lambda: noise() * (TIME_S % 3.7 < 0.02),
}


@pytest.mark.parametrize("kind", DISTURBANCES)
def test_a_pause_is_found_under_noise_at_6_db(kind):
    sound, added = breathing(100, pauses=[(32, 64)]), DISTURBANCES[kind]()
    sound += added * sound[: 32 * RATE_HZ].std() / 2 / added.std()
    assert detect(sound, RATE_HZ, DEFAULT).pauses == pytest.approx(np.array([[31.3, 64.5]]), abs=1)


@pytest.mark.parametrize("high_hz", [None, 400, 120])
def test_steady_noise_is_not_breathing(high_hz):
    sound = 0.1 * band_pass(noise(), RATE_HZ, None, high_hz)
    assert not len(detect(sound, RATE_HZ, DEFAULT).breaths)


def test_lost_buffers_do_not_make_breaths_of_noise():
    assert not len(detect(0.1 * noise() * (TIME_S % 3 > 0.2), RATE_HZ, DEFAULT).breaths)


def test_the_baseline_hears_breaths_and_also_noise():
    result = detect(breathing(100, pauses=[(32, 64)]), RATE_HZ, ENERGY)
    assert result.breaths[1:8, 0] == pytest.approx(4.5 + 4 * np.arange(7), abs=0.6)
    assert np.any((result.breaths[:, 0] > 38) & (result.breaths[:, 0] < 60))


@pytest.mark.parametrize("dead", [0.0, 0.3, 1e-5 * noise()[: 32 * RATE_HZ]])
def test_a_dead_input_is_not_a_pause(dead):
    sound = breathing(100)
    sound[32 * RATE_HZ : 64 * RATE_HZ] = dead
    result = detect(sound, RATE_HZ, DEFAULT)
    assert result.no_signal == pytest.approx(np.array([[32, 64]]), abs=0.5)
    assert not len(result.pauses)
    assert np.isnan(result.flow[40 * 25])


def test_a_gap_holds_nothing():
    sound = breathing(100)
    sound[32 * RATE_HZ : 64 * RATE_HZ] = np.nan
    result = detect(sound, RATE_HZ, DEFAULT)
    assert result.gaps == pytest.approx(np.array([[32, 64]]), abs=0.1)
    assert (len(result.breaths), len(result.pauses), len(result.no_signal)) == (17, 0, 0)


def test_flow_follows_loudness_whatever_the_gain():
    sound = breathing(100) * np.where(TIME_S < 72, 1, 0.5)
    for gain in (1, 1e-4, 1e4):
        flows = detect(sound * gain, RATE_HZ, DEFAULT, None).breath_flows
        assert flows == pytest.approx([1] * 18 + [0.5] * 7, rel=0.2)


@pytest.mark.parametrize("pitch_hz", [70, 110, 160])
def test_simulated_snores(pitch_hz):
    buzz = sum(np.sin(2 * np.pi * pitch_hz * k * TIME_S) / k for k in range(1, 9))
    snoring = (TIME_S > 40) & (TIME_S < 60) & ((TIME_S - 0.6) % 4 < 1)
    result = detect(breathing(100) + 0.3 * buzz * snoring, RATE_HZ, DEFAULT)
    assert result.snores[:, 0] == pytest.approx(40.6 + 4 * np.arange(5), abs=0.5)


@pytest.mark.parametrize("settings", [DEFAULT, ENERGY])
@pytest.mark.parametrize("count", [0, 10, 300, 4000])
def test_a_scrap_of_sound_has_no_rate(settings, count):
    assert detect(breathing(1)[:count], RATE_HZ, settings).breaths_per_min is None


def test_too_low_a_rate_is_refused():
    with pytest.raises(UserError, match="200 Hz"):
        detect(np.zeros(1000), 200, DEFAULT)


def test_rate_on_real_recordings(data):
    with open(data / "breath-sounds/expected.csv", newline="") as table:
        rows = list(csv.DictReader(table))
    rates = [
        detect(*soundfile.read(data / "breath-sounds" / row["file"]), DEFAULT).breaths_per_min
        for row in rows
    ]
    errors = np.array(rates, float) - [float(row["breaths_per_min"]) for row in rows]
    assert np.mean(np.abs(errors) <= 3) >= 0.85


@pytest.mark.parametrize("number", [1, 2, 5, 6])
def test_real_heart_sounds_give_no_rate(data, number):
    path = data / f"breath-sounds/heart-only/heart_{number}.wav"
    assert detect(*soundfile.read(path), DEFAULT).breaths_per_min is None


def test_a_pause_cut_out_of_loud_breaths_keeps_its_length():
    result = detect(breathing(60, pauses=[(22.5, 33)]), RATE_HZ, DEFAULT)
    assert result.pauses == pytest.approx(np.array([[22.5, 33]]), abs=0.2)


def test_crackles_do_not_hide_faint_breaths_as_a_heart_would():
    air = band_pass(breathing(100, pauses=[(32, 64)], hiss=0), RATE_HZ, 100, 300)
    crackles = 0.8 * np.sin(2 * np.pi * 130 * TIME_S) * (TIME_S % 1.8 < 0.01)
    result = detect(air + crackles + 0.01 * noise(), RATE_HZ, DEFAULT)
    assert result.pauses == pytest.approx(np.array([[31.3, 64.5]]), abs=1)
    assert result.breaths_per_min == pytest.approx(15, abs=0.5)


def test_spoken_syllables_are_not_snores():
    voice = sum(np.sin(2 * np.pi * 160 * k * TIME_S) / k for k in range(1, 9))
    speaking = (TIME_S % 10 < 2) & (TIME_S % 0.5 < 0.3)
    assert not len(detect(breathing(100) + 0.3 * voice * speaking, RATE_HZ, DEFAULT).snores)
