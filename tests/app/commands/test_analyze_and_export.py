import json
import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest

from core.storage.document import Document
from core.study.beat_edits import add_beat, delete_beats
from core.study.edits import set_notes
from core.study.event_edits import mark_artefact
from tests.command_line import veglia
from tests.faults import contents

TABLES = {
    "beats": "time_s rr_ms nn_ms label suspect source",
    "epochs": "epoch onset_s clock stage stage_source suggested_stage suggested_confidence "
    "valid_pct movement rr_mean_30s_ms lf_hf resp_pole_hz",
    "events": "onset_s duration_s type source status",
    "breaths": "onset_s duration_s",
    "minutes": "onset_s apnea_probability",
}


@pytest.fixture
def beats(tmp_path):
    path = tmp_path / "beats.csv"
    path.write_text("time_s\n" + "\n".join(map(str, range(120))))
    return path


@pytest.fixture
def stages(tmp_path):
    path = tmp_path / "stages.csv"
    path.write_text("onset_s,stage\n0,W\n30,N2\n60,N2\n90,R\n")
    return path


@pytest.fixture
def study(beats, tmp_path):
    assert veglia("analyze", beats, "--out", tmp_path / "out").status == 0
    return tmp_path / "out" / "study.veglia"


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


@pytest.mark.parametrize("given", ["beats", "stages"])
def test_every_table_is_written_whatever_the_night_holds(request, tmp_path, given):
    out = tmp_path / "new" / "out"
    outcome = veglia("analyze", request.getfixturevalue(given), "--out", out)
    assert sorted(outcome.stdout.splitlines()) == sorted(map(str, out.iterdir()))
    for name, columns in TABLES.items():
        assert set(columns.split()) <= set(pd.read_csv(out / f"{name}.csv").columns)
    summary = summary_in(out)
    assert {"sleep", "hrv", "breathing", "sound", "motility", "settings", "warnings"} <= {*summary}
    assert summary["breathing"]["odi3"] is summary["motility"]["number_turns"] is None
    assert summary["hrv"]["sdnn_ms"] == (0 if given == "beats" else None)


def test_export_writes_what_analyze_wrote(beats, stages, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    veglia("analyze", beats, "--hypnogram", stages, "--set", "time.zone=UTC", "--out", first)
    assert veglia("export", first / "study.veglia", "--out", second).status == 0
    assert {path.name: data for path, data in contents(second).items()} == {
        path.name: data for path, data in contents(first).items() if path.suffix != ".veglia"
    }
    assert summary_in(second)["settings"]["time"] == {"zone": "UTC"}
    assert summary_in(second)["sleep"]["total_sleep_min"] == 1.5


def test_export_replays_the_journal_and_says_so_even_without_the_source(study, beats, tmp_path):
    document = Document.open(study)
    primary = document.study.primary
    document.commit(add_beat(document.study, primary, 10.5))
    document.commit(delete_beats(document.study, primary, [20.0]))
    document.commit(mark_artefact(document.study, primary, 29.5, 31.5))
    beats.unlink()
    outcome = veglia("export", study, "--out", tmp_path / "tables")
    document.close()
    assert "3 edits were recovered" in outcome.stderr
    assert "3 edits were recovered" in summary_in(tmp_path / "tables")["warnings"][0]
    table = pd.read_csv(tmp_path / "tables" / "beats.csv", index_col="time_s")
    assert table.rr_ms[[10.5, 21, 32]].tolist() == pytest.approx([500, 2000, np.nan], nan_ok=True)


@pytest.mark.parametrize("state", ["saved", "journalled", "open", "damaged", "newer"])
def test_analyze_never_overwrites_manual_work(study, beats, state):
    document = Document.open(study)
    if state in ("saved", "journalled"):
        document.commit(set_notes("hours of work"))
    if state == "saved":
        document.save()
    if state != "open":
        document.close()
    if state == "damaged":
        study.write_bytes(study.read_bytes()[:2000])
    if state == "newer":
        with h5py.File(study, "r+") as file:
            file.attrs["format_version"] = 99
    before = contents(study.parent)
    outcome = veglia("analyze", beats, "--out", study.parent)
    assert (outcome.status, contents(study.parent)) == (2, before)
    assert "study.veglia" in outcome.stderr
    document.close()


def test_analyze_replaces_its_own_study_and_carries_manual_work_to_a_new_one(study, tmp_path):
    assert veglia("analyze", study, "--set", "time.zone=UTC", "--out", study.parent).status == 0
    document = Document.open(study)
    document.commit(set_notes("mine"))
    document.close()
    assert veglia("analyze", study, "--out", tmp_path / "next").status == 0
    assert summary_in(tmp_path / "next")["study"]["notes"] == "mine"
    assert veglia("analyze", study, "--out", tmp_path / "next").status == 2


def test_an_input_in_the_output_folder_is_not_overwritten(beats, tmp_path):
    before = contents(tmp_path)
    outcome = veglia("analyze", beats, "--out", tmp_path)
    assert (outcome.status, contents(tmp_path)) == (2, before)
    assert "beats.csv: This file was read as input" in outcome.stderr


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("analyze absent.edf --out out", "absent.edf: There is no such file"),
        ("analyze empty.edf --out out", "empty.edf: The file is empty"),
        ("analyze beats.csv --out empty.edf", "empty.edf: It cannot be written"),
        ("analyze beats.csv --set zonee=UTC --out out", "time.zone"),
        ("analyze beats.csv --channel ecg=V9 --out out", "no channel is labelled 'V9'"),
        ("analyze beats.csv a.veglia --out out", "a.veglia: A study can only be the first"),
        ("export absent.veglia --out out", "absent.veglia: There is no such file"),
        ("export beats.csv --out out", "beats.csv: This is no Veglia study"),
        ("export a.veglia --format pdf --out out", "There is no format 'pdf'"),
        ("info . --json", "This is a folder"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(beats, tmp_path, monkeypatch, line, said):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.edf").touch()
    before = contents(tmp_path)
    outcome = veglia(*line.split())
    assert (outcome.status, outcome.stdout, contents(tmp_path)) == (2, "", before)
    assert said in outcome.stderr


def test_info_counts_what_a_file_or_a_study_holds(stages, study):
    assert json.loads(veglia("info", stages, "--json").stdout) | {"format": ""} == {
        "format": "",
        "start": None,
        "duration_s": 120,
        "channels": [],
        "gaps": [],
        "beats": 0,
        "stages": {"W": 1, "N2": 2, "R": 1},
        "events": 0,
        "warnings": [],
    }
    assert json.loads(veglia("info", study, "--json").stdout)["beats"] == 120
    assert "1 W, 2 N2, 1 R" in veglia("info", stages).stdout


def test_settings_lists_all_that_set_takes():
    listed = json.loads(veglia("settings", "--json").stdout)
    assert listed["beats.refractory_s"]["type"] == "float"
    assert veglia("settings", "rr_unit").stdout.startswith("rr_unit=")


def test_the_commands_import_no_qt(study, tmp_path):
    program = (
        "import sys; from app.cli import main; study, out = sys.argv[1:]\n"
        "assert not (main(['info', study]) or main(['analyze', study, '--out', out]))\n"
        "assert not main(['export', study, '--out', out])\n"
        "assert 'PySide6' not in sys.modules"
    )
    run = subprocess.run(
        [sys.executable, "-c", program, study, tmp_path / "a"], capture_output=True
    )
    assert run.returncode == 0, run.stderr


def test_record_100_has_its_beats(data, tmp_path):
    assert veglia("analyze", data / "mitdb" / "100.hea", "--out", tmp_path).status == 0
    assert len(pd.read_csv(tmp_path / "beats.csv")) == pytest.approx(2273, abs=2)
