from datetime import datetime, timedelta

import numpy as np
import pytest

from core.analysis.detectors import analyse
from core.analysis.options import settings_edit
from core.analysis.outputs import warnings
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


def ecg_file(folder, time_s, seconds=120, **options):
    samples = 1000 * ecg(time_s, seconds, 200).reshape(seconds, -1)
    rows = options.get("onsets_s", slice(None))
    return edf_file(folder, {"ECG": samples[rows]}, **options)


@pytest.mark.parametrize(
    ("offset_s", "drift", "options", "joins"),
    [
        (0.02, 0, {}, True),
        (0.25, 0, {}, False),
        (0, 1e-3, {}, False),
        (0, 0, {"beats_of": "device"}, False),
        (0.25, 0, {"beats_of": "recording"}, True),
    ],
)
def test_beats_that_lie_on_an_ecg_are_its_own(tmp_path, offset_s, drift, options, joins):
    time_s = beat_times(120)
    listed = text_file(tmp_path, "time_s\n" + lines(offset_s + (1 + drift) * time_s), "marks.csv")
    study = opened(ecg_file(tmp_path, time_s), listed, **options)
    counts = [len(study.beats(recording.id)) for recording in study.recordings]
    assert counts == ([len(time_s), 0] if joins else [0, len(time_s)])
    assert ("beats_of" in warnings_of(study)) == (joins and not options)


def test_a_gap_in_an_ecg_is_no_artefact_and_no_interval(tmp_path):
    path = ecg_file(tmp_path, beat_times(80), 80, onsets_s=[*range(10), *range(70, 80)])
    study = analyse(opened(path))
    assert not len(study.events())
    assert len(study.beats(study.primary)) >= 18
    assert np.nanmax(intervals(study, study.primary).rr_ms) < 1200


def test_a_dead_lead_does_not_hide_one_at_another_rate(tmp_path):
    time_s = beat_times(60)
    signals = {"ECG1": np.zeros((60, 100)), "ECG2": 1000 * ecg(time_s, 60, 200).reshape(60, -1)}
    study = analyse(opened(edf_file(tmp_path, signals)))
    assert study.beats(study.primary).time_s == pytest.approx(time_s, abs=0.005)
    assert "found in 'ECG2'" in warnings_of(study)


def test_a_dead_ecg_points_to_the_pulse_wave(tmp_path):
    path = edf_file(tmp_path, {"ECG": np.zeros((60, 100)), "Pleth": np.zeros((60, 50))})
    assert '--channel "other=ECG"' in " ".join(warnings(analyse(opened(path))))


@pytest.mark.parametrize("rate_hz", [1, 4])
def test_a_breathing_rate_is_not_taken_for_a_waveform(tmp_path, rate_hz):
    time_s = np.arange(600 * rate_hz).reshape(600, -1) / rate_hz
    signals = {"RESP": 16 + 2 * np.sin(time_s / 15), "Breathing": 16 + 2 * np.sin(time_s * 1.3)}
    study = opened(edf_file(tmp_path, signals))
    assert [channel.kind for channel in study.channels()] == ["other", "resp"]
    assert "'RESP' seems to hold breaths a minute" in warnings_of(study)


def test_resmed_apneas_can_be_moved_onto_their_flow(data):
    paths = [data / "edf" / f"resmed_{name}.edf" for name in ("BRP", "EVE")]
    assert "event_times" in warnings_of(opened(*paths))
    for reading, breathes in (("onset", True), ("end", False)):
        study = opened(*paths, event_times=reading)
        flow = study.channels("resp")[0]
        for start_s, end_s in study.events().standing("apnea").spans:
            assert (np.ptp(flow.read(start_s + 2, end_s - 2)[1]) > 0.5) == breathes


@pytest.mark.parametrize(("later_min", "told"), [(5, False), (30, True)])
def test_a_file_that_lies_mostly_outside_the_reference_is_named(tmp_path, later_min, told):
    second = edf_file(tmp_path, name="rest.edf", start=TEN_PM + timedelta(minutes=later_min))
    said = " ".join(warnings(opened(edf_file(tmp_path), second)))
    assert ("of its 30 min lie outside night.edf" in said) == told
