"""Accepting and reviewing the suggested stages, and the model that gives them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from app.action import action
from app.window import Window
from core.analysis.stage_drafts import Draft, accept_draft, stage_draft
from core.analysis.steps.staging import STAGING
from core.arrays import Ints
from core.staging.model import StagingModel
from core.study.scorings import working_name
from widgets.dialogs.training import MODEL_FILES, TrainingDialog
from widgets.panes.suggestions import KEY
from widgets.queues.stages import StageQueue
from widgets.session import Session
from widgets.targets import needs_beats, needs_sight, target_epochs
from widgets.text import message_box

_PANES = ("hypnogram", KEY)
_WARNINGS_SHOWN = 6


def _needs_suggestions(session: Session) -> str:
    return needs_sight(session) or needs_beats(session)


@action(
    "Scoring",
    "Accept the suggested stage",
    23,
    keys=["S"],
    on=_PANES,
    unless=_needs_suggestions,
    retitle=lambda session: (
        "Accept the suggested stage" + "s in the selection" * bool(session.view.selection)
    ),
)
def accept_suggested_stages(window: Window) -> None:
    _accept(window, target_epochs(window.session))


@action(
    "Scoring",
    "Accept all confident suggestions",
    24,
    keys=["Shift+S"],
    on=_PANES,
    unless=_needs_suggestions,
)
def accept_confident_stages(window: Window) -> None:
    _accept(window, None)


@action(
    "Scoring", "Review the doubtful epochs", 25, keys=["U"], on=_PANES, unless=_needs_suggestions
)
def review_doubtful_epochs(window: Window) -> None:
    _show_pane(window)
    window.session.service(StageQueue).begin()


@action("Analysis", "Choose a staging model…", 60, on=(KEY,))
def choose_staging_model(window: Window) -> None:
    name, _ = QFileDialog.getOpenFileName(
        window, "Choose a staging model", str(window.files.folder), MODEL_FILES
    )
    if name:
        window.session.edit(STAGING.edit, model=name)


@action(
    "Analysis",
    "Use the staging model that ships",
    61,
    on=(KEY,),
    unless=lambda session: "" if STAGING.of(session.study).model else "It is in use.",
)
def use_shipped_staging_model(window: Window) -> None:
    window.session.edit(STAGING.edit, model="")


@action("Analysis", "Train a staging model…", 62, study=False)
def train_staging_model(window: Window) -> None:
    dialog = TrainingDialog(window, window.files.folder)
    dialog.ask(
        lambda: _train(
            window, dialog.source_field.path, dialog.person_field.text(), dialog.model_field.path
        )
    )


def _show_pane(window: Window) -> None:
    if KEY not in window.panes.panes:
        window.panes.set_shown(KEY, True)


def _accept(window: Window, epochs: Ints | None) -> None:
    session = window.session
    asked = session.study

    def done(draft: Draft) -> None:
        # Another scorer may have taken over meanwhile.
        if working_name(session.study) == working_name(asked):
            session.edit(accept_draft, draft, epochs)

    _show_pane(window)
    session.jobs.run("Suggesting stages", partial(stage_draft, asked), done)


def _train(window: Window, source: Path, person_pattern: str, path: Path) -> None:
    from core.training.stages import card_text, train_to_file

    warnings: list[str] = []

    def done(model: StagingModel) -> None:
        more = [f"{len(warnings):,} warnings in all."] if warnings[_WARNINGS_SHOWN:] else []
        text = "\n".join([card_text(model), "", *warnings[:_WARNINGS_SHOWN], *more])
        title = f"The model is in {path.name}"
        box = message_box(window, title, text.strip(), QMessageBox.Icon.Information)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.addButton(QMessageBox.StandardButton.Close)
        if window.has_study:
            use = box.addButton("Use it for this study", QMessageBox.ButtonRole.AcceptRole)
            use.clicked.connect(lambda: window.session.edit(STAGING.edit, model=path))
        box.open()

    work = partial(train_to_file, [source], path, warnings.append, person_pattern=person_pattern)
    window.jobs.run("Training a staging model", work, done)
