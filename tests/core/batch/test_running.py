import json
import os

import pytest

from core.batch.cohort_files import read_cohort
from core.batch.plan import plan
from core.batch.running import run_batch
from core.progress import Cancelled
from core.storage.loading import load_study
from core.storage.lock import Lock
from tests.cohorts import rows_in, score_by_hand, write_night
from tests.command_line import veglia
from tests.inertial import sleeper_file


@pytest.fixture
def nights(tmp_path):
    write_night(tmp_path / "in", "a", rr_s=1.0)
    write_night(tmp_path / "in", "b", rr_s=0.8)
    return tmp_path / "in"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def batch(source, out, *options):
    return veglia("batch", source, "--out", out, "--jobs", 1, *options)


def test_the_tables_hold_what_analyze_gives(nights, out, tmp_path):
    manifest = nights / "manifest.csv"
    manifest.write_text(
        "night,files,person,group,shift\n"
        "first,a_beats.csv;a_stages.csv,P1,=control,-2\n"
        "second,b_beats.csv;b_stages.csv,P2,PD,\n"
    )
    assert batch(manifest, out).status == 0
    alone = tmp_path / "alone"
    veglia("analyze", nights / "b_beats.csv", nights / "b_stages.csv", "--out", alone)
    first, second = rows_in(out / "nights.csv")
    assert [first[key] for key in ("person", "group", "label.shift")] == ["P1", "'=control", "-2"]
    assert float(first["hrv.mean_hr_bpm"]) == pytest.approx(60, abs=0.1)
    summary = json.loads((alone / "summary.json").read_text("utf-8"))
    assert float(second["hrv.rmssd_ms"]) == summary["hrv"]["rmssd_ms"]
    assert second["breathing.odi3"] == ""
    joined = [row for row in rows_in(out / "epochs.csv") if row["night"] == "second"]
    for row, expected in zip(joined, rows_in(alone / "epochs.csv"), strict=True):
        assert row.items() >= expected.items()
    study = load_study(out / "studies" / "second" / "study.veglia").study
    assert (study.name, study.patient, study.manual_edit_count) == ("second", {"code": "P2"}, 0)


def test_a_bad_night_is_reported_and_the_rest_go_on(nights, out):
    assert batch(nights, out).status == 0
    (nights / "a_beats.csv").write_bytes(b"\x00\x01 nonsense")
    result = batch(nights, out)
    assert result.status == 2
    assert "1 of 2 nights failed (a)" in result.stderr
    failed, done = rows_in(out / "status.csv")
    assert (failed["status"], done["status"]) == ("failed", "done")
    assert "a_beats.csv" in failed["problem"]
    assert {row["night"] for row in rows_in(out / "epochs.csv")} == {"b"}  # nothing stale


def test_it_resumes_and_does_again_only_what_changed(nights, out):
    def interrupt(outcome):
        raise Cancelled

    def resumed(**options):
        return [o.resumed for o in run_batch(plan(nights, options=options), out, jobs=1)]

    with pytest.raises(Cancelled):
        run_batch(plan(nights), out, jobs=1, finished=interrupt)
    (leftover := out / "studies" / "b" / ".veglia.0123abcd.part").mkdir(parents=True)
    assert resumed() == [True, False]
    assert not leftover.exists()
    assert resumed() == [True, True]
    os.utime(nights / "a_stages.csv", (1, 1))
    assert resumed() == [False, True]
    assert resumed(zone="UTC") == [False, False]


@pytest.mark.parametrize("saved", [True, False])
def test_manual_work_stays_and_reaches_the_tables(nights, out, saved):
    batch(nights, out)
    path = out / "studies" / "a" / "study.veglia"
    score_by_hand(path, saved)
    before = {file: file.read_bytes() for file in path.parent.glob("study.veglia*")}
    assert "a: done, with its manual work\n" in batch(nights, out).stderr
    assert rows_in(out / "epochs.csv")[0]["stage"] == "N1"
    result = batch(nights, out, "--set", "zone=UTC")
    assert result.status == 0
    assert "keeps its own files and settings" in result.stderr
    assert rows_in(out / "epochs.csv")[0]["stage"] == "N1"
    assert {file: file.read_bytes() for file in before} == before


def test_a_study_that_cannot_be_read_is_not_replaced(nights, out):
    (path := out / "studies" / "a" / "study.veglia").parent.mkdir(parents=True)
    path.write_bytes(b"perhaps a night's work")
    assert batch(nights, out).status == 2
    assert path.read_bytes() == b"perhaps a night's work"


def test_given_studies_are_followed_and_not_copied(nights, out, tmp_path):
    path = tmp_path / "mine" / "a" / "study.veglia"
    veglia("analyze", nights / "a_beats.csv", nights / "a_stages.csv", "--out", path.parent)
    batch(tmp_path / "mine", out)
    score_by_hand(path, save=False)
    assert batch(tmp_path / "mine", out).status == 0
    assert rows_in(out / "epochs.csv")[0]["stage"] == "N1"
    assert not list(out.rglob("*.veglia"))


def test_others_tables_and_a_running_batch_are_left_alone(nights, out):
    out.mkdir()
    (out / "epochs.csv").write_text("mine")
    assert "No batch wrote this" in batch(nights, out).stderr
    (out / "epochs.csv").unlink()
    lock = Lock(out / "batch")
    assert "open elsewhere" in batch(nights, out).stderr
    lock.release()


def test_restless_wake_is_left_out_of_the_cohort(nights, out):
    (nights / "a_stages.csv").write_text("onset_s,stage\n0,0\n30,-1\n60,2\n90,5\n")
    assert "stage_codes" in batch(nights, out).stderr
    assert [row["restless"] for row in rows_in(out / "epochs.csv")[:3]] == ["0", "1", "0"]
    assert read_cohort(out).epoch_stage[:3].tolist() == ["W", "?", "N2"]


def test_nights_that_share_a_patient_code_are_pointed_out(tmp_path, out):
    (tmp_path / "in").mkdir()
    for seed in (1, 2):
        sleeper_file(tmp_path / "in" / f"p{seed}.edf", seed, minutes=3)
    assert "p1 and 1 more: Their files have the patient code" in batch(tmp_path / "in", out).stderr
    assert len(set(read_cohort(out).people)) == 1
    assert "patient code" not in batch(tmp_path / "in", out, "--person", r"p\d").stderr
    assert len(set(read_cohort(out).people)) == 2


def test_each_person_gets_their_row_of_a_table_of_answers(nights, out):
    (nights / "answers.csv").write_text(
        "person,bed_time,latency_min,rise_time,sleep_h,not_asleep_in_30,waking,breathing,"
        "cough_or_snore,heat,bad_dreams,pain,staying_awake,enthusiasm\n"
        "P1,23:00,10,07:00,7.5,0,0,0,0,0,0,0,0,0\n"
        "P2,23:00,90,07:00,4,3,3,3,3,3,3,3,3,3\n"
    )
    manifest = nights / "manifest.csv"
    manifest.write_text("files,person\na_beats.csv;answers.csv,P2\nb_beats.csv;answers.csv,P1\n")
    assert batch(manifest, out).status == 0
    cohort = read_cohort(out)
    assert cohort.numbers["questionnaires.psqi.total"].tolist() == [15, 0]
    assert cohort.contrast("questionnaires.psqi.poor_sleep").is_other.tolist() == [True, False]
