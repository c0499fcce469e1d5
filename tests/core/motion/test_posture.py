import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.errors import UserError
from core.motion.posture import postures_from
from core.motion.settings import PostureSettings, direction_text
from core.motion.trunk import Vectors
from tests.benchmarks.posture import labelled, sessions

# With y towards the feet.
READINGS = {
    "supine": (0, 0, 1),
    "left": (1, 0, 0),
    "prone": (0, 0, -1),
    "right": (-1, 0, 0),
    "upright": (0, -1, 0),
}
NIGHT = [("supine", 900), ("left", 900), ("prone", 300), ("right", 900), ("upright", 120)]


def sequence(night, worn, side=False, **settings):
    names, seconds = zip(*night, strict=True)
    up = worn.apply(np.repeat([READINGS[name] for name in names], seconds, axis=0))
    marks = {n: direction_text(worn.apply(READINGS[n])) for n in ("supine", "left")[: 1 + side]}
    found = postures_from(Vectors(up, 1, 0), PostureSettings(**marks, **settings))
    held = sorted((a, name, b - a) for name, stretches in found.items() for a, b in stretches)
    return [(name, seconds) for _, name, seconds in held]


@pytest.mark.parametrize("spin_deg", [0, 90, 180, 270])
@pytest.mark.parametrize("tilt_deg", [0, 25, 180])
def test_supine_alone_settles_a_sensor_worn_square_in_a_night_with_a_rising(spin_deg, tilt_deg):
    assert sequence(NIGHT, Rotation.from_euler("xz", [tilt_deg, spin_deg], degrees=True)) == NIGHT


def test_a_marked_side_settles_any_way_of_wearing_it():
    for worn in Rotation.random(20, 0):
        assert sequence(NIGHT, worn, side=True) == NIGHT


def test_a_posture_that_is_passed_through_is_not_listed():
    night = [("left", 60), ("supine", 2), ("right", 60)]
    assert sequence(night, Rotation.identity()) == [("left", 62), ("right", 60)]


@pytest.mark.parametrize("given", [{"supine": "up"}, {"supine": "0 0 0"}, {"supine": "nan 1 1"}])
def test_a_reading_must_be_a_direction(given):
    with pytest.raises(UserError, match="no direction"):
        PostureSettings(**given)


def test_one_click_gives_the_labelled_postures(data):
    truth, found = map(np.concatenate, zip(*map(labelled, sessions(data)), strict=True))
    assert len(truth) > 5000
    assert np.mean(truth == found) >= 0.95
