import shutil

import numpy as np
import pytest

from core.library import scanning
from core.library.catalogue import Catalogue
from core.library.entry import Entry
from core.library.index import index_path
from core.library.scanning import scan
from core.library.views import figure_text, trend_chart
from core.storage.document import Document
from core.study import Edit, SetValue
from core.study.signature import KEY, work_digest
from tests.cohorts import score_by_hand
from tests.command_line import veglia
from tests.inertial import sleeper_file
from tests.libraries import write_library_study


@pytest.fixture
def folder(tmp_path):
    write_library_study(tmp_path / "all" / "a.veglia", {"code": "P1"}, 1.0, "Mask leaked")
    write_library_study(tmp_path / "all" / "2024" / "b.veglia", {"code": "p1"}, 0.8)
    return tmp_path / "all"


def test_a_scan_gives_figures_and_follows_edits_and_removals(folder):
    (folder / "broken.veglia").write_text("no study")
    shutil.copytree(folder / "2024", folder / "$RECYCLE.BIN")
    a, b, broken = scan([folder]).entries
    assert (a.notes, a.state, a.figures["sleep.total_sleep_min"]) == (
        "Mask leaked",
        "Not reviewed",
        8,
    )
    assert [round(night.figures["hrv.mean_hr_bpm"]) for night in (a, b)] == [60, 75]
    assert broken.state == "Unreadable"
    score_by_hand(folder / "a.veglia", save=False)
    (folder / "broken.veglia").unlink()
    a, _ = scan([folder]).entries
    assert (a.state, a.figures["sleep.total_sleep_min"]) == ("Reviewed", 8.5)


def test_the_index_is_only_a_cache(folder, monkeypatch):
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    entries = scan([folder]).entries
    with monkeypatch.context() as patch:
        patch.delattr(scanning, "quick_entry")  # nothing is read again
        assert scan([folder]).entries == entries
    index_path().write_bytes(b"damaged" * 999)
    assert scan([folder]).entries == entries
    assert index_path().read_bytes().startswith(b"SQLite")
    assert scan([folder], rebuild=True).entries == entries
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_a_source_that_comes_back_is_noticed(tmp_path):
    source = sleeper_file(tmp_path / "trunk.edf", 1, minutes=5)
    veglia("analyze", source, "--out", tmp_path / "study")
    away = source.rename(tmp_path / "away")
    assert "trunk.edf cannot be found" in scan([tmp_path]).entries[0].problem
    away.rename(source)
    (entry,) = scan([tmp_path]).entries
    assert not entry.problem
    assert entry.figures["motility.number_turns"] > 0


def test_a_signed_study_says_so_until_it_is_edited(folder):
    document = Document.open(folder / "a.veglia")
    document.commit(Edit("Sign", [SetValue(KEY, {"work": work_digest(document.study)})]))
    document.close()
    assert scan([folder]).entries[0].state == "Signed"
    score_by_hand(folder / "a.veglia")
    assert scan([folder]).entries[0].state == "Changed since signed"


def test_a_folder_out_of_reach_stays_listed_until_it_is_left_out(folder):
    scan([folder])
    shutil.rmtree(folder)
    away = scan([folder])
    assert (len(away.entries), away.away) == (2, [folder])
    assert not scan([]).entries


CATALOGUE = Catalogue(
    [
        Entry(
            "1", "", "one", patient_name="Zoë Müller", start="2024-03-01 23:00", notes="50% mask"
        ),
        Entry("2", "", "two", patient_name="Zoë Müller", start="2024-06-15 22:00"),
        Entry("3", "", "three", patient_name="Zoë Müller", birth_date="1950-01-02"),
        Entry("4", "", "four", patient_code="P-17", start="2023-12-31 23:30"),
        Entry("5", "", "five"),
        Entry("6", "", "six"),
    ]
)


@pytest.mark.parametrize(
    ("query", "paths"),
    [
        ("", "214563"),
        ("MULLER zoe", "213"),
        ("p-17", "4"),
        ("2024-03", "1"),
        ("15.6.2024", "2"),
        ("2023-12-31..2024-03", "14"),
        ("2024-04..", "2"),
        ("..2023", "4"),
        ("müll 50% MASK", "1"),
        ("' OR 1=1", ""),
    ],
)
def test_search(query, paths):
    assert "".join(CATALOGUE.entries[row].path for row in CATALOGUE.search(query)) == paths


def test_a_patients_nights_include_no_namesake_and_no_one_unnamed():
    for path, expected in (("2", ["1", "2"]), ("3", ["3"]), ("5", ["5"])):
        assert [e.path for e in CATALOGUE.nights_with([CATALOGUE.row_of[path]])] == expected


def test_a_trend_keeps_the_calendar_and_sets_estimates_apart():
    nights = [
        Entry("", "", "", start=f"2024-03-{day:02} 23:00", figures={"breathing.ahi": ahi})
        for day, ahi in ((1, 30), (2, 8), (11, 5))
    ]
    nights[1] = nights[1]._replace(ahi_is_estimate=True)
    scored, _, estimated, _ = trend_chart(nights, "breathing.ahi").marks
    np.testing.assert_array_equal([scored.x, scored.y], [[0, 10], [30, 5]])
    assert (estimated.name, figure_text(nights[1], "breathing.ahi")) == ("Estimated", "≈ 8.0")
