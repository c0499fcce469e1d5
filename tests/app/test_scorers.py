import csv

from PySide6.QtWidgets import QMessageBox

from tests.scorings import MAIN_STAGES, scored_once, scored_twice


def agree(user):
    box = user.dialog()
    next(b for b in box.buttons() if box.buttonRole(b) == QMessageBox.ButtonRole.AcceptRole).click()
    user.settle()


def test_a_second_scorer_sees_nothing_of_the_first_even_after_reopening(
    user, night_files, tmp_path
):
    user.open(*night_files[:2])
    first = user.study
    assert len(first.events().standing("apnea"))
    user.dock("Summary"), user.dock("Log")
    user.run("new_scoring").dialog().accept()
    user.settle().press("2", "3")
    user.window.saving.save_to(tmp_path / "night.veglia")
    user.settle().show(scored_once()).open(tmp_path / "night.veglia")

    assert user.study.stages().tolist() == ["N2", "N3", *["?"] * 58]
    assert not len(user.study.events().standing("apnea", "hypopnea", "desaturation", "arousal"))
    assert [row[2] for row in user.dock("Log").table.texts()][-1].endswith("blind")
    assert [row[0] for row in user.dock("Scorers").scorings.texts()] == ["second scorer"]
    assert not user.window.menus.actions["export"].isEnabled()
    assert user.dock("Events").headline.text() == "No AHI"

    agree(user.run("score_blind"))
    assert user.session.document.study.hypnogram() == first.hypnogram()
    assert "2 epochs" in user.dock("Scorers").verdict.text()


def test_one_undo_too_many_shows_nothing(user):
    user.show(scored_once()).run("new_scoring").dialog().accept()
    user.settle().press("2", "Ctrl+Z", "Ctrl+Z")
    assert user.study.blind
    agree(user)
    assert tuple(user.study.stages()) == MAIN_STAGES


def test_settling_by_key(user):
    dock = user.show(scored_twice()).dock("Scorers")
    assert "66.7% of 9 epochs" in dock.verdict.text()
    assert dock.confusion.texts()[2] == ["N2", "0", "0", "1", "1", "0"]
    user.run("settle_disagreements").press("Return", "K", "1", "N", "K", "Return", "K")
    assert not dock.items.texts()
    user.run("make_of_record")
    whole = user.session.document.study
    assert " ".join(whole.stages()) == "W N1 N1 N2 N1 N3 N3 R R W"
    assert whole.events().standing("apnea").onset_s.tolist() == [70, 160, 201]
    assert "66.7% of 9 epochs" in dock.verdict.text()


def test_an_export_is_of_the_record_whatever_is_shown(user, tmp_path):
    dialog = user.show(scored_twice()).run("export").dialog()
    dialog.folder_field.line.setText(str(tmp_path))
    dialog.accept()
    user.settle()
    with (tmp_path / "epochs.csv").open(encoding="utf-8") as file:
        assert tuple(row["stage"] for row in csv.DictReader(file)) == MAIN_STAGES
