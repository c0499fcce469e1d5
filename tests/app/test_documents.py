"""Opening, saving and closing in the window: nothing is lost, and nothing is guessed."""

import os
import shutil

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QLineEdit, QMessageBox

from app.crashes import CrashReporter
from core.folders import user_folder
from core.opening.night import read_night
from core.storage.document import Document
from core.storage.drafts import recoverable
from core.storage.loading import load_study
from core.storage.recent import recent_studies
from tests.faults import linked_folder

Button = QMessageBox.StandardButton


@pytest.fixture
def beats_file(tmp_path):
    path = tmp_path / "beats.csv"
    path.write_text("time_s\n" + "\n".join(f"{0.9 * beat:.1f}" for beat in range(1, 400)))
    return path


def answer(user, button):
    box = user.dialog()
    chosen = (
        box.button(button)
        if isinstance(button, Button)
        else next(b for b in box.buttons() if b.text() == button)
    )
    chosen.click()
    user.settle()


@pytest.mark.parametrize("content", [None, b"", b"\x00\x01\x02" * 500])
def test_a_bad_file_is_named_and_harms_no_open_study(user, beats_file, tmp_path, content):
    bad = tmp_path / ("&amp;bad.edf" if os.name == "nt" else "<b>bad.edf")  # it reads as markup
    if content is not None:
        bad.write_bytes(content)
    study = user.open(beats_file).press("2").study
    user.open(bad)
    assert bad.name in user.dialog().text()
    assert user.dialog().textFormat() == Qt.TextFormat.PlainText
    assert user.study is study


def test_quitting_asks_about_unsaved_work(user, beats_file, tmp_path, choose_file):
    user.open(beats_file).press("2", "Ctrl+Q")
    answer(user, Button.Cancel)
    assert user.window.isVisible()
    choose_file(tmp_path / "night")
    user.press("Ctrl+Q")
    answer(user, Button.Save)
    assert not user.window.isVisible()
    assert load_study(tmp_path / "night.veglia").study.stages()[0] == "N2"
    assert recent_studies() == [tmp_path / "night.veglia"]


def test_discarded_work_is_not_offered_again(user, beats_file):
    user.open(beats_file).press("2", "Ctrl+Q")
    answer(user, Button.Discard)
    assert not user.window.isVisible()
    assert recoverable() == []


def test_discarding_for_a_study_that_fails_to_open_loses_nothing(user, beats_file, tmp_path):
    (tmp_path / "broken.veglia").write_bytes(b"no study")
    user.open(beats_file).press("2").open(tmp_path / "broken.veglia")
    answer(user, Button.Discard)
    assert "broken.veglia" in user.dialog().text()
    user.dialog().reject()
    assert user.press("Ctrl+Q").dialog().windowTitle() == "Unsaved changes"


def test_work_that_was_never_saved_is_recovered(user, beats_file):
    user.open(beats_file).press("2", "3")
    user.session.document.close()  # as a crash leaves it
    user.window.show_document(Document(user.study))
    user.run("recover")
    assert user.study.stages()[:2].tolist() == ["N2", "N3"]
    assert "recovered" in user.window.notices.text.text()


def test_a_failed_save_offers_another_place(user, beats_file, tmp_path, choose_file):
    user.open(beats_file).press("2")
    user.window.saving.save_to(beats_file / "night.veglia")
    assert "night.veglia" in user.settle().dialog().text()
    assert user.session.document.dirty
    choose_file(tmp_path / "night.veglia")
    answer(user, "Save as…")
    assert not user.session.document.dirty
    assert load_study(tmp_path / "night.veglia").study.stages()[0] == "N2"


def test_a_study_that_is_open_elsewhere_is_read_only(user, beats_file, tmp_path, choose_file):
    elsewhere = Document(user.open(beats_file).study)
    elsewhere.save(tmp_path / "night.veglia")
    user.open(tmp_path / "night.veglia")
    assert "read-only" in user.window.notices.text.text()
    choose_file(tmp_path / "copy.veglia")
    user.press("2", "Ctrl+S")
    elsewhere.close()
    assert [
        load_study(tmp_path / f"{name}.veglia").study.stages()[0] for name in ("night", "copy")
    ] == ["?", "N2"]


def test_a_moved_source_is_located(user, night_files, beats_file, tmp_path, choose_file):
    source = shutil.copy(night_files[0], tmp_path / "psg.edf")
    user.open(source).window.saving.save_to(tmp_path / "night.veglia")
    beats = user.settle().study.beats(user.study.primary)
    user.open(beats_file)
    source.rename(tmp_path / "moved.edf")
    user.open(tmp_path / "night.veglia")
    assert user.study.beats(user.study.primary) == beats
    choose_file(tmp_path / "moved.edf")
    user.window.notices.act.click()
    assert not user.settle().pane("ecg").shown.empty


def test_sample_numbers_without_a_rate_are_asked_about(user, tmp_path):
    path = tmp_path / "peaks.csv"
    path.write_text("sample\n" + "\n".join(str(250 * beat) for beat in range(300)))
    user.open(path).dialog().field.setText("250")
    user.dialog().accept()
    assert np.diff(user.settle().study.beats(user.study.primary).time_s) == pytest.approx(1)


@pytest.mark.parametrize("linked", [False, True])
def test_the_unit_taken_is_shown_and_can_be_changed(user, tmp_path, linked):
    path = tmp_path / "rr.txt"
    if linked:  # which resolves to another path, as a mapped network drive does on Windows
        path = linked_folder(tmp_path) / path.name
    path.write_text("\n".join(["800", "820"] * 150))
    assert user.open(path).dialog() is None
    user.window.notices.act.click()
    assert user.dialog().answer == "ms"
    assert user.dialog().field.findData("s") >= 0


def test_a_dropped_file_joins_the_open_study_and_can_be_undone(user, night_files):
    user.open(night_files[0])
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(night_files[1])])
    user.window.dropEvent(
        QDropEvent(
            QPointF(),
            Qt.DropAction.CopyAction,
            dropped,
            Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier,
        )
    )
    assert "?" not in user.settle().study.stages()
    assert set(user.press("Ctrl+Z").study.stages()) == {"?"}


def test_a_cancelled_detection_says_so_and_can_be_run_again(user, night_files, qtbot):
    def cancel_detection():
        for job in user.session.jobs.running:
            if job.title.startswith("Detect beats"):
                job.cancel()

    user.window.show_document(Document(read_night(night_files[:1]).study))
    user.session.jobs.changed.connect(cancel_detection)
    assert not len(user.settle().study.beats(user.study.primary))
    user.session.jobs.changed.disconnect(cancel_detection)
    user.window.notices.act.click()
    assert len(user.settle().study.beats(user.study.primary)) > 1500


def test_an_unexpected_error_is_shown_and_logged_without_its_message(user, beats_file):
    study = user.open(beats_file).press("2").study
    try:
        raise KeyError("a patient's name")
    except KeyError as error:
        CrashReporter(user.window).hook(KeyError, error, error.__traceback__)
    assert "Your work is kept" in user.settle().dialog().text()
    log = (user_folder("logs") / "errors.log").read_text("utf-8")
    assert "KeyError" in log
    assert "patient's" not in log
    assert user.study is study


def test_a_double_click_opens_a_study_once(user, beats_file, tmp_path):
    path, document = tmp_path / "night.veglia", Document(read_night([beats_file]).study)
    document.save(path)
    document.close()
    user.window.files.open([path])
    assert user.open(path).session.document.read_only is None


def test_opening_a_night_again_offers_its_unsaved_work(user, beats_file):
    user.open(beats_file).press("2").session.document.close()
    user.window.has_study = False  # as after a crash
    user.session.close(wait=True)
    user.open(beats_file)
    assert user.study.stages()[0] == "?"
    next(n for n in user.window.notices.notices if n.verb == "Recover it").act()
    assert user.settle().study.stages()[0] == "N2"
    user.window.saving.save_to(beats_file.with_suffix(".veglia"))
    assert not any("saved" in notice.text for notice in user.settle().window.notices.notices)


def test_a_source_that_goes_while_it_is_open_can_be_located(user, night_files, tmp_path):
    source = tmp_path / "night.edf"
    shutil.copy(night_files[0], source)
    user.open(source)
    moved = source.rename(tmp_path / "moved.edf")
    user.press("Right", "2").drag("ecg", 65, 70)
    assert user.dialog() is None
    assert user.window.notices.notices[0].verb == "Locate…"

    user.window.files.locate(user.study.primary, moved)
    assert not user.settle().pane("ecg").shown.empty
    assert "Locate…" not in [notice.verb for notice in user.window.notices.notices]
    assert user.study.stages()[1] == "N2"


def test_stages_that_are_read_otherwise_replace_the_first_reading(user, beats_file, tmp_path):
    codes = tmp_path / "stages.txt"
    codes.write_text("0\n1\n2\n3\n4\n")
    user.open(beats_file).window.files.add([codes])
    if user.settle().dialog():
        user.dialog().accept()
    before = user.settle().study.stages().tolist()
    question = next(iter(user.window.files.assumptions[str(codes.resolve())]))
    user.window.files.read_otherwise(user.study.recordings[1].id, question)
    field = user.settle().dialog().field
    field.setCurrentIndex((field.currentIndex() + 1) % field.count())
    user.dialog().accept()
    assert user.settle().study.names("hypnogram") == ("main",)
    assert user.study.stages().tolist() != before
    assert user.press("Ctrl+Z").study.stages().tolist() == before


@pytest.mark.parametrize("action", ["set_author", "edit_patient", "new_scoring", "export"])
def test_typing_in_a_dialog_goes_to_its_first_field(user, beats_file, action):
    dialog = user.open(beats_file).run(action).dialog()
    assert dialog.focusWidget() is dialog.findChild(QLineEdit)


def test_a_file_that_is_being_added_overwrites_no_edit_made_meanwhile(user, beats_file, tmp_path):
    stages = tmp_path / "stages.csv"
    stages.write_text("onset_s,stage\n0,W\n30,N1\n")
    user.open(beats_file).window.files.add([stages])
    user.run("score_n3")
    assert user.study.stages()[0] == "N3"
    assert user.study.stages("stages")[0] == "W"
