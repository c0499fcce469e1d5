from collections import Counter

import numpy as np
import pytest

from core.analysis.outputs import section
from core.analysis.steps.posture import COUNTING
from core.breathing.indices import ahi_class
from core.study.edits import score_epochs
from core.study.event_edits import add_event
from tests.breathing_nights import analysed
from tests.slpdb import read_rows
from tests.studies import channel, make_study

UCDDB_STAGES = ("W", "R", "N1", "N2", "N3", "N3")


def test_the_ahi_of_scored_nights_in_all_and_by_stage(data):
    for night in read_rows(data / "ucddb" / "expected.csv"):
        stages, events = (
            data / "ucddb" / f"{night['record']}_{n}.csv" for n in ("stages", "events")
        )
        figures = section(analysed(stages, events, stage_codes=",".join(UCDDB_STAGES)), "breathing")
        assert figures["events_counted"] == int(night["events"])
        assert figures["hours"] == pytest.approx(float(night["hours_asleep"]), abs=0.0051)
        assert figures["ahi"] == pytest.approx(float(night["scored_ahi"]), abs=0.051)

        scored = [UCDDB_STAGES[int(row["stage_code"])] for row in read_rows(stages)]
        begun = Counter(scored[int(float(row["onset_s"]) // 30)] for row in read_rows(events))
        for stage in set(scored) - {"W"}:
            expected = begun[stage] / (scored.count(stage) / 120)
            assert figures["by_stage"][stage]["ahi"] == pytest.approx(expected)


def with_apneas(study, *onsets_s):
    for onset_s in onsets_s:
        study = add_event(study, "apnea", onset_s, onset_s + 15).apply(study)
    return study


def test_the_hours_are_of_sleep_only_once_most_of_the_night_is_staged():
    study = with_apneas(make_study(duration_s=7200), 100, 200, 4000)
    study = score_epochs(study, [0, 1], "N2").apply(study)
    figures = section(study, "breathing")
    assert (figures["ahi"], figures["hours_of"]) == (1.5, "valid recording")
    study = score_epochs(
        study, np.arange(240), ["N2"] * 90 + ["W"] * 30 + ["R"] * 30 + ["W"] * 90
    ).apply(study)
    figures = section(study, "breathing")
    assert (figures["ahi"], figures["hours"], figures["hours_of"]) == (3, 1, "sleep")
    assert figures["by_stage"]["R"] == {"events": 1, "hours": 0.25, "ahi": 4}
    assert [row["events"] for row in figures["by_hour"].values()] == [2, 1]


def test_events_in_wake_count_as_the_setting_says():
    study = with_apneas(make_study(stages=["W"] * 10 + ["N2"] * 120), 50, 290, 900)
    assert section(study, "breathing")["ahi"] == 3
    study = COUNTING.edit(study, events_in_wake="none").apply(study)
    assert section(study, "breathing")["ahi"] == 2  # the second reaches into sleep


def test_the_ahi_by_position():
    position = channel("position", np.repeat([2, 1], [900, 2700]), 1)
    study = with_apneas(make_study(channels=[position]), 100, 200, 300, 1000)
    study = COUNTING.edit(study, position_codes="1:left,2:supine").apply(study)
    by_position = section(study, "breathing")["by_position"]
    assert {name: row["ahi"] for name, row in by_position.items()} == {"supine": 12, "left": 4 / 3}


def test_a_night_that_says_nothing_of_breathing_has_no_ahi():
    assert section(make_study(stages=["N2"] * 10), "breathing")["ahi"] is None


def test_classes_start_at_5_15_and_30():
    classes = [ahi_class(ahi) for ahi in (4.99, 5, 14.99, 15, 29.99, 30)]
    assert classes == ["normal", "mild", "mild", "moderate", "moderate", "severe"]
