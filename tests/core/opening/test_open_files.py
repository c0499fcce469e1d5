from datetime import datetime, timedelta

import numpy as np
import pytest

from core.analysis.options import settings_edit
from core.analysis.steps.intervals import intervals
from core.errors import AmbiguousInputError, InputError, UserError
from core.export import export_study
from core.opening import open_files
from core.study import Study
from core.study.event_edits import add_event, mark_artefact, review_events
from core.study.wall_clock import clock_name, clock_text
from tests.files import (
    BEAT_LISTS,
    SCORINGS,
    TEN_PM,
    edf_bytes,
    edf_file,
    epoch_counts,
    lines,
    opened,
    text_file,
    warnings_of,
)
from tests.simulated_ecg import beat_times, ecg


def stage_file(folder, start, count=20, spelling="%Y-%m-%d %H:%M:%S", stage="N2", name="s.csv"):
    rows = (f"{start + timedelta(seconds=30 * n):{spelling}},{stage}" for n in range(count))
    return text_file(folder, "time,stage\n" + lines(rows), name)


@pytest.mark.parametrize("form", ["dated", "undated", "edf", "named first"])
def test_stages_lie_where_their_clock_puts_them(tmp_path, form):
    start = TEN_PM + timedelta(minutes=10)
    scoring = stage_file(tmp_path, start)
    if form == "undated":
        scoring = stage_file(tmp_path, start, spelling="%H:%M:%S")
    elif form == "edf":
        notes = [(0, 600, "Sleep stage 2")]
        scoring = tmp_path / "scoring.edf"
        scoring.write_bytes(edf_bytes({}, start=start, onsets_s=[0], notes=notes))
    paths = [edf_file(tmp_path), scoring]
    study = opened(*(paths[::-1] if form == "named first" else paths))
    assert study.stages().tolist() == ["?"] * 20 + ["N2"] * 20 + ["?"] * 20


def test_an_undated_scoring_after_midnight_belongs_to_the_same_night(tmp_path):
    night = edf_file(tmp_path, start=datetime(2024, 3, 1, 23, 50))
    study = opened(night, stage_file(tmp_path, datetime(2024, 1, 1, 0, 5), 2, "%H:%M:%S"))
    assert study.hypnogram().epoch.tolist() == [30, 31]


def test_a_scoring_of_other_hours_is_asked_about(tmp_path):
    paths = edf_file(tmp_path), stage_file(tmp_path, TEN_PM + timedelta(hours=5))
    with pytest.raises(AmbiguousInputError, match="placement=start"):
        opened(*paths)
    assert opened(*paths, placement="start").hypnogram().epoch.tolist() == list(range(20))


def test_a_scoring_of_another_date_is_placed_by_the_hour_and_reported(tmp_path):
    study = opened(edf_file(tmp_path), stage_file(tmp_path, TEN_PM + timedelta(days=9, minutes=1)))
    assert study.hypnogram().epoch[0] == 2
    assert "check that it is the same night" in warnings_of(study)


def test_without_a_start_time_scorings_keep_their_distance(tmp_path):
    beats = text_file(tmp_path, lines(np.arange(0, 900, 0.9).round(1)))
    events = text_file(tmp_path, "start,duration,event\n22:02:00,15,Hypopnea\n", "e.csv")
    study = opened(beats, stage_file(tmp_path, TEN_PM), events)
    assert study.events().onset_s.tolist() == [120]
    assert "no start time" in warnings_of(study)


def test_a_night_with_a_daylight_saving_change_keeps_its_length(tmp_path):
    study = opened(edf_file(tmp_path, start=datetime(2020, 10, 24, 23), seconds=8 * 3600))
    assert (clock_text(study, study.duration_s), clock_name(study)) == ("07:00:00", "device clock")
    zoned = settings_edit(study, {"time.zone": "Europe/Berlin"}).apply(study)
    assert (zoned.epoch_count, clock_text(zoned, zoned.duration_s)) == (960, "06:00:00")


def test_a_second_scoring_is_kept_apart_unless_it_is_named_as_the_hypnogram(tmp_path):
    night, first = edf_file(tmp_path), stage_file(tmp_path, TEN_PM)
    second = stage_file(tmp_path, TEN_PM, stage="R", name="other.csv")
    study = opened(night, first, second)
    assert (epoch_counts(study), set(study.hypnogram("other").stage)) == ({"N2": 20}, {"R"})
    named = open_files(Study(), [night, first], hypnogram=second).edit.apply(Study())
    assert epoch_counts(named) == {"R": 20}


def test_unscored_epochs_after_the_recording_do_not_lengthen_the_night(tmp_path):
    scoring = text_file(tmp_path, "onset,duration,stage\n0,1800,N2\n1800,6000,?\n")
    assert opened(edf_file(tmp_path), scoring).epoch_count == 60


def test_an_ecg_under_a_bare_electrode_code_is_found_and_can_be_overruled(tmp_path):
    heart = ecg(beat_times(60), 60, 200) * 1000
    noise = np.random.default_rng(0).normal(0, 50, len(heart))
    path = edf_file(tmp_path, {"X1": noise.reshape(60, -1), "LA-RA": heart.reshape(60, -1)})
    assert [c.label for c in opened(path).channels("ecg")] == ["LA-RA"]
    assert "'LA-RA' shows QRS complexes" in warnings_of(opened(path))
    chosen = open_files(Study(), [path], channel_kinds=[("ecg", "x1")]).edit.apply(Study())
    assert [c.label for c in chosen.channels("ecg")] == ["X1"]
    with pytest.raises(UserError, match="There are: X1, LA-RA"):
        open_files(Study(), [path], channel_kinds=[("ecg", "X2")])


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no such file"), (b"", "empty"), (b"\n \n", "empty"), (bytes(range(256)), "format")],
)
def test_an_unusable_file_is_named_with_the_cause(tmp_path, content, cause):
    path = tmp_path / "bad.edf"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=rf"bad\.edf: .*{cause}"):
        opened(edf_file(tmp_path), path)


def test_a_file_is_not_added_twice(tmp_path):
    path = edf_file(tmp_path)
    with pytest.raises(InputError, match="in the study already"):
        open_files(opened(path), [path])


def test_a_real_recording_with_its_scoring(data):
    study = opened(data / "edf/somnoscreen_psg.edf", data / "edf/somnoscreen_events.edf")
    assert epoch_counts(study) == {"N1": 5, "N2": 6, "N3": 9, "R": 10}
    assert len(study.events().standing("apnea")) == 8
    assert [len(study.channels(kind)) for kind in ("ecg", "resp", "spo2")] == [1, 3, 1]


@pytest.fixture
def reviewed(tmp_path):
    beats = text_file(tmp_path, BEAT_LISTS["beats.csv"].replace("1.62,N", "1.62,V"), "b.csv")
    study = opened(beats, text_file(tmp_path, SCORINGS["mixed.csv"]))
    study = mark_artefact(study, study.primary, 10, 13).apply(study)
    study = add_event(study, "note", 50, 50, text="=1+1, café").apply(study)
    study = add_event(study, "hypopnea", 60, 71.5, subtype="central").apply(study)
    study = add_event(study, "snore", 80, 82).apply(study)
    return review_events(study, study.events().standing("snore").id, "rejected").apply(study)


def event_rows(events):
    names = ("onset_s", "duration_s", "type", "subtype", "status")
    rows = [row for row in events.rows() if row["source"] != "auto"]
    return [(*(row[name] for name in names), row["type"] == "note" and row["text"]) for row in rows]


def test_exported_tables_read_back(tmp_path, reviewed):
    export_study(reviewed, tmp_path / "out")
    again = opened(*(tmp_path / f"out/{name}.csv" for name in ("beats", "epochs", "events")))
    assert again.stages().tolist() == reviewed.stages().tolist()
    assert event_rows(again.events())[:5] == event_rows(reviewed.events())
    before = intervals(reviewed, reviewed.primary)
    for study in (again, opened(tmp_path / "out/beats.csv")):
        after = intervals(study, study.primary)
        assert after.label.tolist() == before.label.tolist()
        np.testing.assert_allclose(after.rr_ms, before.rr_ms)


@pytest.mark.parametrize(
    ("format", "pattern"), [("nsrr", "*.xml"), ("bids", "*.tsv"), ("wfdb", "*"), ("edf", "*.edf")]
)
def test_exported_scorings_read_back(tmp_path, reviewed, format, pattern):
    export_study(reviewed, tmp_path / "out", format)
    again = opened(*sorted((tmp_path / "out").glob(pattern)))
    assert again.stages().tolist() == reviewed.stages().tolist()
    events = reviewed.events()
    assert event_rows(again.events())[:4] == event_rows(events[events.status != "rejected"])
