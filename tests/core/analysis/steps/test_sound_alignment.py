import numpy as np
import pytest

from core.analysis.detectors import analyse
from core.demo import simulate_night
from core.dsp.filters import band_pass
from tests.studies import channel, make_study, with_recording

RATE_HZ, LATE_S = 1000, 137.3


def sound(night, out_share):
    flow = night.breaths.airflow(LATE_S + np.arange(600 * RATE_HZ) / RATE_HZ)
    air, hiss = np.random.default_rng(0).standard_normal((2, len(flow)))
    loudness = np.abs(flow) ** 1.5 * np.where(flow > 0, 1, out_share)
    samples = 0.1 * loudness * band_pass(air, RATE_HZ, 150, 450) + 0.003 * hiss
    return channel("audio", samples, RATE_HZ, unit="FS")


def respiration(night, label):
    breaths, time_s = night.breaths, night.times(25)
    values = (
        breaths.airflow(time_s) if label == "Flow" else breaths.excursion(time_s, breaths.chest)
    )
    return channel("resp", values, 25, label)


def aligned(first, second):
    return analyse(with_recording(make_study(channels=[first]), "b", channels=[second])).clock("b")


@pytest.fixture(scope="module")
def night():
    return simulate_night(0.25, 1)


@pytest.mark.parametrize("label", ["Flow", "Chest"])
@pytest.mark.parametrize("out_share", [1, 0], ids=["trachea", "chest"])
def test_a_sound_is_placed_by_its_envelope(night, label, out_share):
    clock = aligned(respiration(night, label), sound(night, out_share))
    assert (clock.method, clock.to_study(0.0)) == ("breath sounds", pytest.approx(LATE_S, abs=0.4))


def test_the_sound_may_be_the_reference(night):
    clock = aligned(sound(night, 0.5), respiration(night, "Flow"))
    assert clock.to_study(LATE_S) == pytest.approx(0, abs=0.4)


def test_another_night_is_not_matched(night):
    assert aligned(respiration(simulate_night(0.25, 2), "Flow"), sound(night, 0.5)).method == "none"
