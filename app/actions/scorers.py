"""Several scorings: starting, choosing and comparing them. The commands act on the one shown."""

from functools import partial

from PySide6.QtWidgets import QMenu

from app.action import action, submenu
from app.window import Window
from core.analysis.steps.scorers import start_consensus
from core.study import scorings
from widgets.dialogs.line import LineDialog
from widgets.dialogs.new_scoring import NewScoringDialog
from widgets.queues.scorers import ScorerQueue
from widgets.review import Review
from widgets.session import Session
from widgets.targets import needs_sight
from widgets.text import confirm, menu_text


def _shown(session: Session) -> str:
    return session.study.hypnogram_of_record


def _needs_other(session: Session) -> str:
    of_record = scorings.working_name(session.study) is None
    return needs_sight(session) or ("The scoring of record is shown." if of_record else "")


def _needs_two(session: Session) -> str:
    alone = len(scorings.scoring_names(session.study)) < 2
    return needs_sight(session) or ("The study has one scoring." if alone else "")


@action("Scoring", "New scoring…", 70, unless=needs_sight)
def new_scoring(window: Window) -> None:
    session = window.session
    dialog = NewScoringDialog(window, session.document.study)
    dialog.ask(
        lambda: session.edit_whole(scorings.new_scoring, dialog.text, dialog.blind, dialog.copy_of)
    )


@submenu("Scoring", "Work on", 71)
def choose_scoring(window: Window, menu: QMenu) -> None:
    session = window.session
    for name in scorings.scoring_names(session.study):
        entry = menu.addAction(menu_text(name), partial(session.edit_whole, scorings.work_on, name))
        entry.setCheckable(True)
        entry.setChecked(name == _shown(session))
        entry.setEnabled(not needs_sight(session))
        entry.setToolTip(needs_sight(session))


@action(
    "Scoring",
    "Score blind",
    72,
    unless=lambda session: "" if session.study.blind else _needs_other(session),
    retitle=lambda session: "Finish scoring blind…" if session.study.blind else "Score blind",
)
def score_blind(window: Window) -> None:
    session = window.session
    switch = partial(session.edit_whole, scorings.work_on, _shown(session), not session.study.blind)
    if session.study.blind:
        text = "The other scorings will show again, and the log will say when."
        confirm(window, "Finish scoring blind?", text, "Finish", switch)
    else:
        switch()


@action("Scoring", "Rename this scoring…", 73, unless=needs_sight)
def rename_scoring(window: Window) -> None:
    session, old = window.session, _shown(window.session)
    check = partial(scorings.rename_scoring, session.document.study, old)
    dialog = LineDialog(window, "Rename the scoring", "Name", old, check=check)
    dialog.ask(lambda: session.edit_whole(scorings.rename_scoring, old, dialog.text))


@action("Scoring", "Delete this scoring", 74, unless=_needs_other)
def delete_scoring(window: Window) -> None:
    window.session.edit_whole(scorings.delete_scoring, _shown(window.session))


@action("Scoring", "Make this the scoring of record", 75, unless=_needs_other)
def make_of_record(window: Window) -> None:
    window.session.edit_whole(scorings.make_of_record, _shown(window.session))


@action("Scoring", "Compare scorings", 76, unless=_needs_two)
def compare_scorings(window: Window) -> None:
    window.docking.show("Scorers")


@action("Scoring", "Settle the disagreements", 77, unless=_needs_two)
def settle_disagreements(window: Window) -> None:
    session, queue = window.session, window.session.service(ScorerQueue)
    queue.choose_pair(*queue.pair)
    session.edit_whole(start_consensus, *queue.pair)
    session.service(Review).choose(queue)
    window.panes.setFocus()
    queue.step(1)
