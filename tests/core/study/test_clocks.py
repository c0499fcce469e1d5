from datetime import UTC, datetime

import numpy as np
import pytest

from core.errors import UserError
from core.study import Clock, ClockPiece
from core.study.wall_clock import TIME, clock_name, clock_text, duration_text, parse_position
from tests.studies import make_study

HOUR_S = 3600


def eight_hours(start, zone=""):
    study = make_study(duration_s=8.0 * HOUR_S, start=start)
    return TIME.edit(study, zone=zone).apply(study)


def test_a_clock_with_drift_and_a_jump_maps_both_ways():
    clock = Clock((ClockPiece(0, 10, 100), ClockPiece(1000, 15, 100)), "beats")
    own_s, study_s = np.array([-100.0, 0, 999, 1000]), np.array([-90.01, 10, 1009.0999, 1015.1])
    assert clock.to_study(own_s) == pytest.approx(study_s, abs=1e-9)
    assert clock.to_own(clock.to_study(own_s)) == pytest.approx(own_s, abs=1e-9)
    assert clock.shifted(-10).to_study(0.0) == 0
    assert Clock.from_json(clock.to_json()) == clock


@pytest.mark.parametrize(
    ("start", "zone", "end", "name"),
    [
        (datetime(2020, 10, 24, 23), "Europe/Berlin", "06:00:00", "Europe/Berlin"),
        (datetime(2020, 10, 24, 23), "", "07:00:00", "device clock"),
        (datetime(2020, 3, 28, 23), "Europe/Berlin", "08:00:00", "Europe/Berlin"),
        (datetime(2020, 10, 24, 21, tzinfo=UTC), "Europe/Berlin", "06:00:00", "Europe/Berlin"),
        (None, "Europe/Berlin", "08:00:00", "elapsed time"),
    ],
)
def test_a_change_of_daylight_saving_bends_no_duration(start, zone, end, name):
    study = eight_hours(start, zone)
    assert (study.epoch_count, clock_text(study, 8 * HOUR_S), clock_name(study)) == (960, end, name)
    for time_s in (0, 1.5 * HOUR_S, 6 * HOUR_S, 8 * HOUR_S):
        assert parse_position(study, clock_text(study, time_s)) == time_s


def test_a_position_is_a_clock_time_or_an_epoch():
    study = eight_hours(datetime(2024, 3, 1, 23))
    assert [parse_position(study, text) for text in ("23:40", "0:00:30,5", " 3 ")] == [
        2400,
        3630.5,
        60,
    ]


@pytest.mark.parametrize("text", ["0", "961", "22:59", "07:01", "12:60", "26:00", "soon", ""])
def test_a_position_outside_the_night_is_refused(text):
    with pytest.raises(UserError):
        parse_position(eight_hours(datetime(2024, 3, 1, 23)), text)


def test_a_duration_is_cut_and_not_rounded_up():
    assert [duration_text(59.99), duration_text(-61), duration_text(90000.29, 2)] == [
        "00:00:59",
        "-00:01:01",
        "25:00:00.29",
    ]


def test_an_unknown_zone_is_refused():
    with pytest.raises(UserError, match="no time zone"):
        eight_hours(None, "Europe/Atlantis")
