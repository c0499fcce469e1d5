from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from core.library.catalogue import Catalogue
from tests.cohorts import rows_in, write_night
from tests.libraries import invented_entries, write_library_study
from widgets.cohort.batch import BatchWindow
from widgets.cohort.window import CohortWindow
from widgets.library.window import LibraryWindow, library_folders


def test_find_a_patient_compare_their_nights_and_open_one(user, tmp_path):
    for name, code, rr_s in (("a", "<i>P1", 1.0), ("b", "<i>P1", 0.8), ("c", "Q2", 1.2)):
        write_library_study(tmp_path / f"{name}.veglia", {"code": code}, rr_s)
    library = user.run("show_library").window.findChild(LibraryWindow)
    assert "Add the folders" in library.status.text()
    library.add_folder(tmp_path)
    user.settle()
    QTest.keyClicks(library.search, "p1")
    assert [row[2] for row in library.table.texts()] == ["a", "b"]
    assert not library.open_button.isEnabled()
    QTest.keyClick(library.search, Qt.Key.Key_Return)
    assert library.nights.heading.text() == "<i>P1: 2 nights"
    assert ["Heart rate (/min)", "60", "75"] in library.nights.table.texts()
    assert not library.grab().isNull()
    QTest.keyClick(library.table, Qt.Key.Key_Down)
    library.rescan()
    user.settle()
    QTest.keyClick(library.table, Qt.Key.Key_Return)
    assert user.settle().window.windowTitle() == "b - Veglia"


def test_figures_sort_as_numbers_and_stay_with_their_study(user):
    library = user.run("show_library").window.findChild(LibraryWindow)
    entries = invented_entries(200)
    library.show_catalogue(Catalogue(entries))
    library.table.sortByColumn(5, Qt.SortOrder.AscendingOrder)
    by_ahi = sorted(entries, key=lambda entry: entry.figures["breathing.ahi"])
    expected = [(entry.name, f"{entry.figures['breathing.ahi']:.1f}") for entry in by_ahi]
    assert [(row[2], row[5]) for row in library.table.texts()] == expected


def test_from_a_manifest_to_exported_findings(user, tmp_path):
    lines = ["night,files,group", "lost,lost.edf,fast"]
    for i in range(8):
        files = write_night(tmp_path, f"n{i}", (0.7 if i % 2 else 1.1) + i / 100, seed=i)
        lines.append(
            f"n{i},{';'.join(file.name for file in files)},{'fast' if i % 2 else 'control'}"
        )
    (tmp_path / "manifest.csv").write_text("\n".join(lines))
    batch = user.run("show_batch").window.findChild(BatchWindow)
    assert "Choose the nights" in batch.start_button.toolTip()
    batch.source.line.setText(str(tmp_path / "manifest.csv"))
    batch.out.line.setText(str(tmp_path / "out"))
    batch.workers.setValue(1)
    batch.start_button.click()
    user.settle()
    assert "1 failed" in batch.status.text()
    assert [row[-1][:4] for row in batch.table.texts()] == ["fail"] + ["done"] * 8
    assert library_folders() == [tmp_path / "out"]

    batch.cohort_button.click()
    cohort = user.settle().window.findChild(CohortWindow)
    assert cohort.list.currentItem().text() == "Two groups"
    cohort.form.features.setText("hrv.mean_hr_bpm")
    cohort.form.columns["classify"].setCurrentText("group")
    cohort.analyse_button.click()
    user.settle()
    assert [row[0] for row in cohort.table.texts()] == ["hrv.mean_hr_bpm"]
    assert cohort.figure.chart.title == "hrv.mean_hr_bpm by group"
    for row in range(cohort.list.count()):
        cohort.list.setCurrentRow(row)
        assert not cohort.grab().isNull()
    assert cohort.notes.text().startswith("Too few people")
    assert cohort.figure.chart is None
    cohort.export(tmp_path / "findings")
    user.settle()
    assert float(rows_in(tmp_path / "findings" / "groups.csv")[0]["p"]) < 0.001
