from datetime import timedelta

import numpy as np
import pytest

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.analysis.steps.posture import postures
from core.analysis.steps.trunk import MOTILITY, mark_posture, swap_sides
from core.demo.files import write_night
from core.demo.inertial import Roll
from core.demo.simulate import simulate_night
from core.errors import UserError
from core.opening import open_files
from core.study.edits import set_lights
from core.study.event_edits import add_event, delete_events
from tests.files import edf_file, opened
from tests.inertial import START, readings, sensor_file

ROLLS = [Roll(60, 3, 90), Roll(180, 6, -90), Roll(420, 2, -90)]


@pytest.fixture
def study(tmp_path):
    return analyse(opened(sensor_file(tmp_path / "sternum.edf", readings(ROLLS, 600))))


def motility(study):
    return outputs.section(study, "motility")


def minutes(study):
    return {name: round(np.diff(held).sum() / 60) for name, held in postures(study).items()}


def test_all_features_are_numbers_that_follow_from_the_rolls(study):
    found = motility(study)
    assert len(found) == 39
    assert [name for name, value in found.items() if value is None] == ["turning_interval_skewness"]
    assert (found["number_turns"], found["tot_hrs"]) == (3, pytest.approx(1 / 6))
    assert found["peak_angular_velocity_mean_dps"] == pytest.approx(60, rel=0.01)
    assert found["peak_angular_velocity_sd_dps"] == pytest.approx(30, rel=0.01)
    assert found["turning_interval_mean_min"] == pytest.approx((421 - 61.5) / 120, rel=0.01)


def test_features_follow_deleted_and_drawn_turns_and_the_lights(study):
    fewer = delete_events(study, study.events().id[-1:]).apply(study)
    again = analyse(MOTILITY.edit(fewer, least_angle_deg=30).apply(fewer))
    assert motility(again)["peak_angular_velocity_mean_dps"] == pytest.approx(45, rel=0.01)
    for base in (fewer, study):  # one drawn over a detected turn is the same turn
        drawn = add_event(base, "turn", 418, 424).apply(base)
        for name, value in motility(study).items():
            if name == "number_turns" or "mean" in name:
                assert motility(drawn)[name] == pytest.approx(value, rel=0.01)
    dark = set_lights(study, "off", 150).apply(study)
    assert (motility(dark)["number_turns"], motility(dark)["tot_hrs"]) == (2, 450 / 3600)


def test_what_a_sensor_cannot_give_is_null(tmp_path):
    found = motility(analyse(opened(sensor_file(tmp_path / "a.edf", readings(ROLLS, 600)[:1]))))
    empty = {
        name.split("_")[0] for name, value in found.items() if value is None and "mean" in name
    }
    assert (found["number_turns"], empty) == (3, {"peak", "angular", "magnetic"})
    assert set(motility(opened(edf_file(tmp_path))).values()) == {None}


def test_a_sensor_on_a_limb_gives_no_turns_unless_the_user_says_so(tmp_path):
    study = analyse(opened(sensor_file(tmp_path / "left_wrist.edf", readings(ROLLS, 600))))
    assert motility(study)["number_turns"] is None
    study = analyse(MOTILITY.edit(study, worn_on="trunk").apply(study))
    assert len(study.events()) == 3
    assert not len(analyse(MOTILITY.edit(study, worn_on="limb").apply(study)).events())


def test_beside_a_psg_turns_and_postures_lie_in_its_time(tmp_path):
    psg = edf_file(tmp_path, seconds=900, start=START - timedelta(seconds=120))
    study = analyse(opened(psg, sensor_file(tmp_path / "s.edf", readings(ROLLS, 600))))
    assert study.events().standing("turn").onset_s == pytest.approx([180, 300, 540], abs=0.6)
    study = mark_posture(study, "supine", 150, 150).apply(study)
    assert "".join(p[:1] or "-" for p in outputs.table(study, "epochs")["posture"]) == (
        "----ssllllssssssssrrrrrr------"
    )
    with pytest.raises(UserError, match="recorded nothing"):
        mark_posture(study, "supine", 60, 60)


def test_postures_wait_for_a_mark_and_yield_to_a_scored_position(study):
    assert not postures(study)
    with pytest.raises(UserError, match="moving"):
        mark_posture(study, "supine", 61.5, 61.5)
    study = mark_posture(study, "supine", 30, 30).apply(study)
    assert minutes(study) == {"supine": 5, "left": 2, "right": 3}
    assert "assume how the sensor was worn" in " ".join(outputs.warnings(study))
    for edit in (swap_sides(study), mark_posture(study, "right", 100, 130)):
        assert minutes(edit.apply(study)) == {"supine": 5, "left": 3, "right": 2}
        assert "assume" not in " ".join(outputs.warnings(edit.apply(study)))
    with pytest.raises(UserError, match="too like"):
        mark_posture(study, "left", 300, 300)
    scored = add_event(study, "position", 240, 360, subtype="upright").apply(study)
    assert minutes(scored) == {"supine": 3, "left": 2, "right": 3, "upright": 2}


def test_a_mark_does_not_pass_to_another_sensor(tmp_path):
    study = opened(sensor_file(tmp_path / "a.edf", readings(ROLLS, 600)[:1]))
    study = mark_posture(study, "supine", 30, 30).apply(study)
    better = sensor_file(tmp_path / "b.edf", [-axes for axes in readings(ROLLS, 600)])
    assert not postures(open_files(study, [better]).edit.apply(study))


def test_the_demo_night_s_turns_are_found_and_its_fidgets_are_not(tmp_path):
    night = simulate_night(0.5, seed=3)
    (path,) = write_night(night, tmp_path, ["wearable"])
    turns = analyse(opened(path)).events().standing("turn")
    assert len(night.movements_s) > len(night.turns) > 0
    assert turns.onset_s + 7.4 == pytest.approx([turn.onset_s for turn in night.turns], abs=1)
