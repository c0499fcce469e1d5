import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from core.study.bookmarks import bookmarks
from tests.reports import page_texts, text_of
from tests.studies import channel, make_study


@pytest.fixture
def reviewer(user):
    wave = channel("resp", np.sin(np.arange(1200) / 6), 10)
    return user.show(make_study(channels=[wave], stages=["W", "N1", "N2", "R"]))


def shown_state(user):
    return user.window.status.signed.text().strip(" ·")


def answer(user, text):
    user.dialog().field.setText(text)
    user.dialog().accept()
    user.settle()


def test_the_window_follows_the_signature(reviewer):
    assert shown_state(reviewer) == "Report: draft"
    answer(reviewer.run("sign_report"), "A. Reviewer")
    assert shown_state(reviewer) == "Report: signed"
    assert shown_state(reviewer.press("3")) == "Report: changed since signed"
    assert shown_state(reviewer.press("Ctrl+Z")) == "Report: signed"
    assert shown_state(reviewer.run("unsign_report")) == "Report: draft"


def test_the_preview_saves_what_it_shows(reviewer, choose_file, tmp_path):
    reviewer.view.select(40, 55)
    answer(reviewer.press("Ctrl+Shift+B"), "A <b>sigh</b>")
    reviewer.dock("Summary").notes.setPlainText("Still being typed")
    preview = reviewer.press("Ctrl+P").dialog()
    preview.paper.setCurrentText("Letter")
    assert not preview.save_button.isEnabled()
    reviewer.settle()
    sheets = [sheet.pixmap() for sheet in preview.sheets.findChildren(QLabel)]
    assert sheets[0].width() / sheets[0].height() == pytest.approx(8.5 / 11, abs=0.002)
    choose_file(tmp_path / "night")
    preview.save_button.click()
    reviewer.settle()
    pdf = (tmp_path / "night.pdf").read_bytes()
    assert len(page_texts(pdf)) == len(sheets)
    assert "15 s from 23:00:40, epoch 2 (N1). A <b>sigh</b>" in text_of(pdf)
    assert "Still being typed" in text_of(pdf)


def test_a_bookmark_can_be_visited_and_removed(reviewer):
    answer(reviewer.press("Right", "Ctrl+Shift+B"), "")
    reviewer.press("Home").choose("Go", "Bookmarked strip", "1  23:00:30")
    assert reviewer.view.selection == (30, 60)
    reviewer.choose("Edit", "Remove a bookmark", "1  23:00:30")
    assert bookmarks(reviewer.study) == []
