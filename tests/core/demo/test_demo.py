import numpy as np
import pyedflib
import pytest

from core.demo import simulate_night, synthesize_ecg, write_demo
from core.errors import UserError


@pytest.fixture(scope="module")
def night():
    return simulate_night()


def test_a_seed_gives_one_night():
    first, again, other = (simulate_night(0.2, seed).beat_times_s for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first[:100], other[:100])


def test_deep_sleep_comes_early_and_rem_late(night):
    early, late = np.split(night.stages, 2)
    assert (early == "N3").sum() > 2 * (late == "N3").sum()
    assert (late == "R").sum() > (early == "R").sum()
    assert 0.85 < (night.stages != "W").mean() < 0.97


def test_stages_shape_heart_rate_and_breathing(night):
    rr_s, beat_stage = np.diff(night.beat_times_s), night.stage_at(night.beat_times_s[1:])
    assert rr_s[beat_stage == "N3"].mean() > rr_s[beat_stage == "W"].mean() + 0.1
    lengths_s, stage = night.breaths.duration_s, night.stage_at(night.breaths.onset_s)
    assert lengths_s[stage == "R"].std() > 3 * lengths_s[stage == "N3"].std()


def test_events_meet_the_scoring_rules(night):
    assert night.ahi == pytest.approx(16, abs=0.2)
    assert {event.kind for event in night.events} == {"obstructive", "central", "mixed"}
    for event in night.events:
        during_s = np.arange(event.onset_s, event.end_s, 0.1)
        limit = 0.1 if event.type == "apnea" else 0.7
        assert event.duration_s >= 10
        assert night.breaths.airflow(during_s).max() < limit
        assert "W" not in night.stage_at(during_s)
        assert np.ptp(night.spo2_pct[int(event.onset_s) : int(event.end_s) + 20]) > 3


def test_features_can_be_left_out():
    plain = simulate_night(1, ahi=0, ectopics_per_hour=0, noise_per_hour=0)
    assert not (plain.events or plain.ectopic.any() or len(plain.noise_s))
    assert np.ptp(plain.spo2_pct) < 3


@pytest.mark.parametrize("seed", range(5))
def test_six_minutes_hold_some_of_everything(seed):
    short = simulate_night(0.1, seed)
    assert set(short.stages) == {"W", "N1", "N2", "N3", "R"}
    assert short.events and short.turns and short.ectopic.any() and len(short.noise_s)


@pytest.mark.parametrize("hours", [0, -1, float("nan"), 1e6])
def test_an_impossible_length_is_refused(hours):
    with pytest.raises(UserError, match="hours"):
        simulate_night(hours)


def test_r_peaks_lie_at_the_beat_times():
    times_s = np.array([0.51234, 1.40077, 2.33333])
    ecg = synthesize_ecg(times_s, 5000, ectopic=np.array([False, True, False]))
    for time_s in times_s:
        first = int((time_s - 0.1) * 5000)
        assert (first + ecg[first : first + 1000].argmax()) / 5000 == pytest.approx(
            time_s, abs=2e-4
        )


def test_files_read_back_with_another_library(tmp_path):
    psg, scoring = write_demo(tmp_path, 0.1, 3, devices=["scoring", "psg"])
    truth = simulate_night(0.1, 3)
    with pyedflib.EdfReader(str(psg)) as edf:
        assert "simulated" in edf.getEquipment().lower()
        assert (edf.getStartdatetime(), edf.getFileDuration()) == (truth.start, 360)
        assert np.median(edf.readSignal(0)[np.rint(truth.beat_times_s * 250).astype(int)]) > 1
        assert edf.readSignal(4) == pytest.approx(np.rint(truth.spo2_pct))
    with pyedflib.EdfReader(str(scoring)) as edf:
        assert [text.split()[-1] for text in edf.readAnnotations()[2]] == list(truth.stages)
    written_s = np.loadtxt(tmp_path / "truth/beats.csv", delimiter=",", skiprows=1, usecols=0)
    assert written_s == pytest.approx(truth.beat_times_s, abs=1e-6)


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(UserError, match="taken"):
        write_demo(tmp_path / "taken", 0.1)
