"""Undo, the selection, and the study's own details."""

from app.action import action
from app.window import Window
from core.errors import UserError
from core.study.beat_edits import delete_beats
from core.study.edits import set_patient
from core.study.event_edits import delete_events
from core.study.scorings import starts_blind
from widgets import preferences
from widgets.dialogs.line import LineDialog
from widgets.dialogs.patient import PatientDialog
from widgets.dialogs.settings import ask_for_settings
from widgets.review import Review
from widgets.targets import needs_sight, target_beats
from widgets.text import confirm

EDITABLE = (
    "ecg",
    "tachogram",
    "respiration",
    "spo2",
    "pulse",
    "sound",
    "movement",
    "channel",
    "hypnogram",
)


@action(
    "Edit",
    "Undo",
    10,
    keys=["Ctrl+Z"],
    icon="undo",
    toolbar=20,
    unless=lambda session: "" if session.document.undo_text else "There is nothing to undo.",
    retitle=lambda session: f"Undo: {(session.document.undo_text or '')[:70]}".rstrip(": "),
)
def undo(window: Window) -> None:
    session = window.session
    if starts_blind(session.study, session.document.undo_text):
        text = "Undoing this step shows the other scorings."
        confirm(window, "Stop scoring blind?", text, "Undo", session.undo)
    else:
        session.undo()


@action(
    "Edit",
    "Redo",
    11,
    keys=["Ctrl+Shift+Z", "Ctrl+Y"],
    icon="redo",
    toolbar=21,
    unless=lambda session: "" if session.document.redo_text else "There is nothing to redo.",
    retitle=lambda session: f"Redo: {(session.document.redo_text or '')[:70]}".rstrip(": "),
)
def redo(window: Window) -> None:
    window.session.redo()


@action("Edit", "Delete the beat or event", 20, keys=["Del", "Backspace"], on=EDITABLE)
def delete(window: Window) -> None:
    session, view = window.session, window.session.view
    queue = session.service(Review).active
    if queue and queue.reject():
        return
    if view.picked.event_ids:
        session.edit(delete_events, view.picked.event_ids)
    elif getattr(window.focusWidget(), "role", "") == "sound" and not len(view.picked.beats_s):
        session.actions["delete_breath"].trigger()
    else:
        session.edit(delete_beats, *target_beats(session))
    view.pick_nothing()


@action("Edit", "Start the selection at the cursor", 30, keys=["I"])
def start_selection(window: Window) -> None:
    view = window.session.view
    later = view.selection and view.selection[1] > view.cursor_s
    view.pick_nothing()
    view.select(view.cursor_s, view.selection[1] if view.selection and later else view.end_s)


@action("Edit", "End the selection at the cursor", 31, keys=["O"])
def end_selection(window: Window) -> None:
    view = window.session.view
    earlier = view.selection and view.selection[0] < view.cursor_s
    view.pick_nothing()
    view.select(view.selection[0] if view.selection and earlier else view.start_s, view.cursor_s)


@action("Edit", "Select the page", 32, keys=["Ctrl+A"])
def select_page(window: Window) -> None:
    view = window.session.view
    view.pick_nothing()
    view.select(view.start_s, view.end_s)


@action("Edit", "Select nothing", 33, keys=["Esc"])
def select_nothing(window: Window) -> None:
    window.session.view.clear_selection()
    window.session.view.pick_nothing()
    window.panes.setFocus()


@action("Edit", "Write notes", 40, keys=["Ctrl+N"], unless=needs_sight)
def write_notes(window: Window) -> None:
    window.docking.show("Summary").setFocus()


@action("Edit", "Patient…", 41)
def edit_patient(window: Window) -> None:
    dialog = PatientDialog(window, window.session.study.patient)
    dialog.ask(lambda: window.session.commit(set_patient(dialog.patient)))


@action("Edit", "Channels and files", 42)
def edit_channels(window: Window) -> None:
    window.docking.show("Files")


@action("Edit", "Your name in the log…", 50)
def set_author(window: Window) -> None:
    def check(text: str) -> None:
        if not text:
            raise UserError("Give a name.")

    def named() -> None:
        window.session.document.author = dialog.text
        preferences.put("author", dialog.text)

    dialog = LineDialog(
        window,
        "Your name",
        "Name",
        window.session.document.author,
        "The edit log records it with each edit from now on.",
        check,
    )
    dialog.ask(named)


@action("Analysis", "Settings…", 10, keys=["Ctrl+,"])
def analysis_settings(window: Window) -> None:
    ask_for_settings(window.session)
