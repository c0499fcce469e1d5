import json

import numpy as np
import pytest
from scipy import signal

from core.analysis import outputs
from core.analysis.steps.movement import accept_wake, epoch_movement, movement_at
from core.errors import UserError
from core.motion.movement import MovementSettings, from_accelerations, from_counts
from core.motion.wake import fit_threshold, scores, suggest_wake
from core.study.edits import score_epochs
from tests.command_line import veglia
from tests.files import opened
from tests.studies import channel, make_study, with_recording

SETTINGS = MovementSettings()
EDGES_S = np.arange(0, 1801, 30.0)


def axes_g(rate_hz, bursts_s=(), noise_g=0.004, seconds=1800):
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    axes = np.random.default_rng(0).normal([[0], [0], [1]], noise_g, (3, len(time_s)))
    for start_s in bursts_s:
        inside = (time_s >= start_s) & (time_s < start_s + 6)
        axes[2, inside] += 0.5 * np.sin(2 * np.pi * 3.1 * time_s[inside])
    return axes


def test_without_the_rest_level_it_is_the_published_chain():
    axes = axes_g(25, [312, 1190, 1512])
    derivative = np.diff(np.linalg.norm(axes, axis=0), prepend=1)
    averaged = np.abs(np.convolve(derivative, np.ones(376) / 376, "same"))
    taps = signal.firwin(21, 2, pass_zero=False, fs=25, window="hamming")
    rectified = np.abs(np.convolve(averaged, taps, "same"))
    expected = (rectified / rectified.max()).reshape(60, -1).mean(axis=1)
    found = from_accelerations(list(axes), 25, "g", MovementSettings(subtract_rest=False))
    assert found.means(EDGES_S)[1:-1] == pytest.approx(expected[1:-1], rel=0.02)


@pytest.mark.parametrize(
    ("rate_hz", "unit", "scale"), [(25, "g", 1), (51.71, "mg", 1000), (128, "", 4096)]
)
def test_rate_and_unit_do_not_matter(rate_hz, unit, scale):
    usual = from_accelerations(list(axes_g(100, [312])), 100, "g", SETTINGS).means(EDGES_S)
    found = from_accelerations(list(scale * axes_g(rate_hz, [312])), rate_hz, unit, SETTINGS)
    assert np.flatnonzero(found.means(EDGES_S) > 0.003).tolist() == [10]
    assert found.means(EDGES_S)[10] == pytest.approx(usual[10], rel=0.15)


@pytest.mark.parametrize("noise_g", [0, 0.002, 0.02])
def test_a_still_night_is_not_scaled_up(noise_g):
    found = from_accelerations(list(axes_g(50, noise_g=noise_g)), 50, "g", SETTINGS)
    assert found.means(EDGES_S).max() < 0.003


def test_counts_are_only_normalised_and_stray_ones_are_no_wake():
    counts = np.zeros(1800)
    counts[[100, 700]] = 1, 2
    assert from_counts(counts, 1, SETTINGS).means(EDGES_S).max() < 0.003
    counts[300:303] = 400, 200, 300
    assert from_counts(counts, 1, SETTINGS).means(EDGES_S)[10] == pytest.approx(900 / 400 / 30)


def test_a_gap_is_empty_and_no_movement():
    axes = axes_g(32)
    axes[:, 600 * 32 : 720 * 32] = np.nan
    found = from_accelerations(list(axes), 32, "g", SETTINGS).means(EDGES_S)
    assert np.flatnonzero(np.isnan(found)).tolist() == [20, 21, 22, 23]
    assert np.nanmax(found) < 0.003


def test_short_still_runs_are_wake_too():
    movement = np.array([0, 1, 0, 0, 1, 0, 0, 0, 1, np.nan, 1, 0])
    assert np.flatnonzero(suggest_wake(movement, 0.5, 2)).tolist() == [1, 2, 3, 4, 8, 10]


def test_the_fitted_threshold_has_the_specificity():
    night = (np.linspace(0, 0.5, 1001), np.ones(1001, bool))
    assert fit_threshold([night], 0) == pytest.approx(0.475, abs=0.001)


def study_with_sensor():
    sensor = [channel("accel", axis, 25, unit="g") for axis in axes_g(25, [12, 612], seconds=900)]
    study = make_study(duration_s=1800.0, stages=["N2"] * 60)
    return with_recording(study, "watch", channels=sensor, offset_s=300)


def test_the_column_and_the_gate_follow_the_sensors_clock():
    study = study_with_sensor()
    column = outputs.table(study, "epochs")["movement"]
    assert np.flatnonzero(column > 0.003).tolist() == [10, 30]
    assert np.isnan(column[:10]).all() and np.isnan(column[40:]).all()
    before, during, after = movement_at(study, "psg", np.array([100.0, 915.0, 1000.0]))
    assert np.isnan(before) and during > 0.015 > after
    assert np.isnan(epoch_movement(make_study(duration_s=90.0))).all()


def test_accepting_wake_keeps_what_a_person_scored():
    study = study_with_sensor()
    study = score_epochs(study, 30, "R").apply(study)
    study = accept_wake(study).apply(study)
    assert (study.stages()[10], study.stages()[30]) == ("W", "R")
    with pytest.raises(UserError, match="no further wake"):
        accept_wake(study)


def test_the_scores_are_those_of_the_confusion_matrix():
    movement, asleep = np.array([1, 1, 0, 1, 0, 0, 0, 0, np.nan]), np.arange(9) > 2
    found = scores([(movement, asleep)], [0.5], 0)
    assert found == pytest.approx({"sensitivity": 2 / 3, "specificity": 0.8, "kappa": 7 / 15})


def test_a_threshold_fitted_on_others_keeps_its_specificity(data):
    nights = sorted((data / "sleep-accel").glob("[0-9]*.csv"))[:10]
    found = json.loads(veglia("wake", *nights, "--json").stdout)["each_night_left_out"]
    assert found["specificity"] == pytest.approx(0.95, abs=0.015)
    assert found["kappa"] > 0.25


def test_a_real_sensor_at_rest_stays_under_the_wake_threshold(data):
    movement = epoch_movement(opened(data / "edf" / "faros_25min.edf"))
    assert min(movement[3], movement[49]) > 0.015 and movement[6:20].max() < 0.003
