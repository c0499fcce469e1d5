import numpy as np
from PySide6.QtWidgets import QFileDialog

from core.analysis.outputs import section
from core.analysis.stage_drafts import stage_draft
from core.analysis.steps.staging import STAGING
from core.study.scorings import new_scoring
from tests.staged_nights import beats_study, train_quickly, write_scored_nights
from widgets.review import Review


def test_a_night_is_drafted_by_keyboard(user):
    user.show(beats_study())
    draft = stage_draft(user.study)
    assert user.pane("suggestions").draft is draft
    user.press("Return", "Return")
    assert not len(user.study.hypnogram())

    user.press("Shift+S")
    assert np.array_equal(user.study.stages(), np.where(draft.confident, draft.stage, "?"))
    doubtful = np.flatnonzero(~draft.confident)
    user.press("Home", "U")
    assert user.view.epoch == doubtful[0]
    user.press("Return", "K")
    assert user.view.epoch == doubtful[2]
    user.press("3", "N")
    assert user.view.epoch == doubtful[3]
    assert user.study.stages()[doubtful[:3]].tolist() == [draft.stage[doubtful[0]], "?", "N3"]
    assert user.study.hypnogram().with_keys(doubtful[:3]).source.tolist() == ["auto", "manual"]
    assert user.session.service(Review).active.left() == len(doubtful) - 2
    user.press("Shift+N")
    assert user.view.epoch == doubtful[1]
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert not len(user.study.hypnogram())


def test_a_selection_is_accepted_whatever_its_confidence(user):
    user.show(beats_study()).drag("suggestions", 31, 149).press("S")
    scored = user.study.hypnogram()
    assert scored.epoch.tolist() == [1, 2, 3, 4]
    assert scored.stage.tolist() == stage_draft(user.study).stage[1:5].tolist()


def test_a_blind_scorer_gets_no_suggestion(user):
    user.show(beats_study()).press("U")
    user.session.edit_whole(new_scoring, "B", True, None)
    user.settle().press("Shift+S", "S", "U", "Return")
    assert "suggestions" not in user.window.panes.panes
    assert not user.session.document.study.names("hypnogram")


def test_a_model_is_trained_and_chosen_in_the_window(user, tmp_path, monkeypatch):
    train_quickly(monkeypatch)
    nights, path = write_scored_nights(tmp_path / "nights", range(2, 5)), tmp_path / "lab.npz"
    dialog = user.show(beats_study()).run("train_staging_model").dialog()
    dialog.source_field.line.setText(str(nights))
    dialog.model_field.line.setText(str(path))
    dialog.accept()
    box = user.settle().dialog()
    assert "3 nights of 3 people" in box.text() and "kappa" in box.text()
    next(button for button in box.buttons() if button.text().startswith("Use")).click()
    assert section(user.settle().study, "staging")["model"] == "lab.npz"

    user.run("use_shipped_staging_model")
    assert section(user.study, "staging")["model"] == "shipped"
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    assert STAGING.of(user.run("choose_staging_model").study).model == str(path)
