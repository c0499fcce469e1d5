import csv
import json
import zipfile

import fastparquet
import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from core.errors import UserError
from core.export import export_study
from core.export.cells import write_delimited
from core.export.writers import xlsx
from core.study.edits import set_notes
from core.study.event_edits import add_event
from tests.studies import make_study

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1", "\r=1+1", "#N/A"]


def read_parquet(path):
    with open(path, "rb") as file:
        return fastparquet.ParquetFile(file).to_pandas()


READERS = {
    "csv": lambda folder, name: pd.read_csv(folder / f"{name}.csv"),
    "xlsx": lambda folder, name: pd.read_excel(folder / "study.xlsx", name, engine="calamine"),
    "parquet": lambda folder, name: read_parquet(folder / f"{name}.parquet"),
}


@pytest.mark.parametrize("format", READERS)
def test_tables_hold_the_edits(night, tmp_path, format):
    written = export_study(night, tmp_path, format)
    assert written == sorted(tmp_path.iterdir())
    beats, epochs, events = (READERS[format](tmp_path, n) for n in ("beats", "epochs", "events"))
    assert beats.time_s.tolist() == [20.25 if i == 20 else i + 0.5 for i in range(180)]
    assert beats.rr_ms[19:22].tolist() == [1000, 750, 1250]
    assert np.flatnonzero(beats.rr_ms.isna()).tolist() == [0, 100, 101, 102]
    assert beats.label[[19, 20, 100]].tolist() == ["normal", "ectopic", "artefact"]
    assert beats.source[19:21].tolist() == ["imported", "manual"]
    assert epochs.stage.tolist() == ["W", "N1", "?", "N3", "NREM", "R"]
    assert epochs.clock[1] == "23:00:30"
    assert events[events.source == "manual"][["type", "duration_s", "status"]].values.tolist() == [
        ["apnea", 15.5, "accepted"],
        ["note", 0, "accepted"],
        ["snore", 1, "rejected"],
        ["artefact", 2, "accepted"],
    ]
    assert "Coughs, è\tin 日本" in events.text.tolist()


def test_the_summary_is_in_each_format(night, tmp_path):
    for format in READERS:
        export_study(night, tmp_path, format)
    assert (
        json.loads((tmp_path / "summary.json").read_text("utf-8"))["sleep"]["total_sleep_min"] == 2
    )
    for format in ("xlsx", "parquet"):
        values = READERS[format](tmp_path, "summary").set_index(["section", "name"]).value
        assert values["sleep", "total_sleep_min"] == 2
        assert values["sleep", "stage_pct.R"] == 25
        assert pd.isna(values["sound", "breaths_per_min"])


def test_small_and_large_numbers_keep_their_digits(tmp_path):
    table = {"time_s": np.array([288000.123456, -0.0]), "volts": np.array([-1.234567e-8, np.inf])}
    write_delimited(tmp_path / "a.csv", table)
    assert (tmp_path / "a.csv").read_text(
        "utf-8"
    ) == "time_s,volts\n288000.123456,-1.234567e-08\n0.0,\n"


def test_no_text_becomes_a_formula(tmp_path):
    study = set_notes("=1+1").apply(make_study(duration_s=60))
    for onset_s, text in enumerate([*FORMULAS, "a\r=1+1", "bell\x07"]):
        study = add_event(study, text, onset_s, onset_s + 1, text=text, channel=text).apply(study)
    for format in ("csv", "xlsx", "bids"):
        export_study(study, tmp_path, format)

    for name, delimiter in (("events.csv", ","), ("events.tsv", "\t")):
        with open(tmp_path / name, newline="", encoding="utf-8") as file:
            rows = list(csv.reader(file, delimiter=delimiter))
        assert len(rows) == 11
        assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@"))]
    with zipfile.ZipFile(tmp_path / "study.xlsx") as book:
        assert not [n for n in book.namelist() if b"<f>" in book.read(n) or b'"e"' in book.read(n)]
    texts = READERS["xlsx"](tmp_path, "events").text.tolist()
    assert texts[:5] == FORMULAS[:5]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(night, tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_ROWS", 100)
    book = CalamineWorkbook.from_path(str(export_study(night, tmp_path, "xlsx")[0]))
    first, second = (book.get_sheet_by_name(name).to_python() for name in ("beats", "beats 2"))
    assert (len(first), len(second), second[0], second[1][0]) == (101, 81, first[0], 100.5)


def test_rr_text_has_no_interval_across_an_artefact(night, tmp_path):
    (path,) = export_study(night, tmp_path, "rr")
    assert [float(line) for line in path.read_text("utf-8").splitlines()] == (
        [1000] * 19 + [750, 1250] + [1000] * 155
    )
    with pytest.raises(UserError, match="no intervals"):
        export_study(make_study(stages=["W"]), tmp_path / "none", "rr")
    assert not (tmp_path / "none").exists()
