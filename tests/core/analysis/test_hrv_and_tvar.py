import json
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from core.analysis import outputs
from core.analysis.steps.hrv import HRV, Scope, hrv, sliding_hrv
from core.analysis.steps.respirogram import RESPIROGRAM, respirogram
from core.analysis.steps.tvar import TVAR, features, tvar
from core.hrv.measures import measure_hrv
from core.study.beat_edits import delete_beats
from core.study.derived import Cache
from core.study.edits import score_epochs
from core.tvar.features import FEATURES
from tests.rhythms import breathing, two_sines
from tests.studies import channel, make_study, with_recording


def breathing_study(**more):
    time_s, _, _ = breathing(lambda t: 0.25 * t, 900)
    belt = channel("resp", np.sin(2 * np.pi * 0.25 * np.arange(0, 902, 0.04)), 25)
    return make_study(beats_s=time_s, channels=[belt], **more)


@pytest.mark.parametrize("method", ["welch", "lomb-scargle", "burg"])
@pytest.mark.parametrize("duration_s", [300, 4 * 3600])
def test_two_sines_through_the_whole_analysis(method, duration_s):
    study = make_study(beats_s=two_sines(duration_s)[0].round(3))
    found = outputs.section(HRV.edit(study, spectrum=method).apply(study), "hrv")
    assert found["corrected_pct"] == 0
    powers = [found[name] for name in ("lf_ms2", "hf_ms2", "lf_hf")]
    assert powers == pytest.approx([1250, 200, 6.25], rel=0.05)


def test_a_stretch_without_beats_is_not_joined():
    beats_s = np.r_[np.arange(101) * 0.8, 140 + np.arange(101)]
    found = outputs.section(make_study(beats_s=beats_s, gaps=[80.1, 139.9]), "hrv")
    assert (found["rmssd_ms"], found["pnn50_pct"], found["intervals"]) == (0, 0, 200)


def test_each_stage_cycle_and_window_is_measured_on_its_own_beats():
    beats_s = np.r_[np.arange(0, 1200, 1.0), np.arange(1200, 1800, 0.8)] - 0.001
    study = make_study(beats_s=beats_s[1:], stages=["N2"] * 20 + ["N3"] * 20 + ["R"] * 20)
    found = outputs.section(study, "hrv")
    means = {stage: entry["mean_nn_ms"] for stage, entry in found["by_stage"].items()}
    assert means == pytest.approx({"N2": 1000, "N3": 1000, "NREM": 1000, "R": 800}, abs=0.5)
    assert [cycle["intervals"] for cycle in found["by_cycle"]] == [found["intervals"]]
    windows = outputs.table(study, "hrv_windows")
    assert windows["onset_s"][[0, -1]].tolist() == [0, 1500]
    assert windows["mean_nn_ms"][[0, -1]] == pytest.approx([1000, 800])
    stretch = hrv(study, "psg", Scope("stretch", "", 1300, 1400), False)
    assert stretch.hrv.intervals == 125


def test_the_features_are_in_the_epochs_table():
    epochs = outputs.table(breathing_study(), "epochs")
    assert all(np.isfinite(epochs[name][3:30]).all() for name in FEATURES)
    for name in ("rr_pole_hz", "resp_pole_hz"):
        assert epochs[name][3:30] == pytest.approx(0.25, rel=0.02)
    assert epochs["rr_pole_missing"][[0, 5]].tolist() == ["settling", ""]


def test_a_second_device_is_laid_on_the_study_s_epochs():
    study = breathing_study()
    beats_s = study.beats("psg").time_s
    study = with_recording(study, "watch", beats_s=beats_s[beats_s > 300] - 290, offset_s=290)
    ours, theirs = features(study, "psg"), features(study, "watch")
    assert np.isnan(theirs["rr_mean_30s_ms"][:10]).all()
    assert theirs["rr_mean_30s_ms"][11:29] == pytest.approx(ours["rr_mean_30s_ms"][11:29])
    assert np.isnan(theirs["resp_pole_hz"]).all()  # it has no belt of its own


def test_without_a_belt_the_respirogram_comes_from_the_ecg_and_says_so():
    time_s = np.arange(0, 600, 0.01)
    pulses = np.exp(-((((time_s + 0.4) % 0.8 - 0.4) / 0.02) ** 2))
    ecg = channel("ecg", pulses * (1 + 0.1 * np.sin(2 * np.pi * 0.3 * time_s)), 100, "II")
    study = make_study(beats_s=np.arange(1, 749) * 0.8, channels=[ecg])
    assert outputs.section(study, "tvar")["respirogram_source"] == "ECG-derived (II)"
    assert features(study, "psg")["resp_pole_hz"][3:] == pytest.approx(0.3, rel=0.02)
    study = RESPIROGRAM.edit(study, derive_from="channel").apply(study)
    assert respirogram(study, "psg").source is None


def test_a_dead_sensor_gives_way_to_the_next():
    time_s = np.arange(0, 300, 0.04)
    dead = channel("resp", 0 * time_s, 25, "Abdomen")
    chest = channel("resp", np.sin(2 * np.pi * 0.25 * time_s), 25, "Chest")
    for channels, source in (([dead, chest], "Chest"), ([dead], "Abdomen")):
        study = make_study(beats_s=np.arange(1, 300), channels=channels)
        assert respirogram(study, "psg").source == source


def test_results_after_edits_equal_a_fresh_computation():
    study = breathing_study(stages=["N2"] * 30)
    before = outputs.section(study, "hrv")
    outputs.tables(study)
    study = delete_beats(study, "psg", study.beats("psg").time_s[[300]]).apply(study)
    study = TVAR.edit(study, rr_order=7).apply(study)
    fresh = replace(study, cache=Cache())
    assert outputs.section(study, "hrv") == outputs.section(fresh, "hrv") != before
    np.testing.assert_equal(outputs.tables(study), outputs.tables(fresh))


def test_an_edit_has_only_the_windows_near_it_measured_again(monkeypatch):
    time_s, _ = two_sines(3 * 3600)
    study = make_study(beats_s=time_s)
    count = len(sliding_hrv(study, "psg")["onset_s"])
    study = delete_beats(study, "psg", time_s[[1000]]).apply(study)
    fresh = sliding_hrv(replace(study, cache=Cache()), "psg")
    measure = Mock(wraps=measure_hrv)
    monkeypatch.setattr("core.analysis.steps.hrv.measure_hrv", measure)
    np.testing.assert_equal(sliding_hrv(study, "psg"), fresh)
    assert 0 < measure.call_count < count / 4
    assert fresh["corrected_pct"][6] > 0


def test_scoring_an_epoch_does_not_run_the_model_again():
    study = breathing_study()
    model = tvar(study, "psg", "resp")
    assert tvar(score_epochs(study, [3], "N2").apply(study), "psg", "resp") is model


@pytest.mark.parametrize(
    ("beats_s", "reason"),
    [(np.arange(5000.0), "constant"), (np.arange(20) + 0.01 * np.sin(np.arange(20)), "too few")],
)
def test_what_cannot_be_computed_is_null_with_the_reason(beats_s, reason):
    study = make_study(beats_s=beats_s)
    summary = json.loads(json.dumps(outputs.summary(study), allow_nan=False))
    assert summary["hrv"]["lf_hf"] is None
    assert summary["hrv"]["reasons"]["lf_hf"]
    assert any(reason in warning for warning in summary["warnings"])
    assert np.isnan(outputs.table(study, "epochs")["rr_pole_modulus"]).all()


def test_a_study_without_beats_still_has_the_columns():
    study = make_study(stages=["W", "N1"])
    assert set(FEATURES) <= set(outputs.table(study, "epochs"))
    assert outputs.section(study, "hrv")["sdnn_ms"] is None


@pytest.mark.parametrize(("per_min", "warned"), [(7, True), (15, False), (27, True)])
def test_the_breathing_rate_is_found_outside_the_hf_band_too(per_min, warned):
    turns = per_min / 60 * np.arange(0, 602, 0.04)
    chest = np.sin(2 * np.pi * turns) + 0.3 * np.sin(4 * np.pi * turns)
    chest += np.random.default_rng(0).normal(0, 0.05, len(chest))
    time_s, _, _ = breathing(lambda t: per_min / 60 * t, 600)
    study = make_study(beats_s=time_s, channels=[channel("resp", chest, 25)])
    rates = outputs.table(study, "epochs")["resp_rate_per_min"]
    assert rates[3:19] == pytest.approx(per_min, rel=0.05)
    assert any("outside the HF band" in text for text in outputs.warnings(study)) == warned


def test_a_hole_in_a_list_of_beats_is_no_raw_interval():
    study = make_study(beats_s=np.r_[0.8 * np.arange(101), 140 + np.arange(101)])
    raw = outputs.section(study, "hrv")["raw"]
    assert (raw["rmssd_ms"], raw["pnn50_pct"]) == pytest.approx((0, 0), abs=1e-6)
    assert raw["mean_nn_ms"] == pytest.approx(900)
