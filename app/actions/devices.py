"""A second device: adding, aligning and comparing it; and the wake that its movement suggests."""

from functools import partial

from PySide6.QtWidgets import QMenu

from app.action import action, submenu
from app.actions.file import ask_to_export
from app.window import Window
from core.analysis.steps.agreement import compared_recordings
from core.analysis.steps.alignment import alignable
from core.analysis.steps.movement import (
    MOVEMENT,
    accept_wake,
    fitted_wake_threshold,
    movement_recordings,
)
from widgets.aligning import Aligning, Mode
from widgets.dialogs.alignment import AlignmentDialog
from widgets.session import Session
from widgets.targets import needs_sight
from widgets.text import menu_text

NUDGES_A_PAGE = 1000


def _needs_second(session: Session) -> str:
    return "" if alignable(session.study) else "Add a second recording first: drop it here."


def _needs_compared(session: Session) -> str:
    return "" if compared_recordings(session.study) else "No other device is aligned with this one."


def _needs_movement(session: Session) -> str:
    return "" if movement_recordings(session.study) else "No recording senses movement."


@action("Devices", "Import a table…", 10, study=False)
def import_table(window: Window) -> None:
    for path in window.files.browse("Import a table of signals or intervals")[:1]:
        window.files.import_table(path)


@action("Devices", "Align…", 20, keys=["Ctrl+L"], on=("tachogram",), unless=_needs_second)
def align_recording(window: Window) -> None:
    session = window.session
    aligning = session.service(Aligning)
    dialog = AlignmentDialog(session, aligning.recording_id)

    def apply() -> None:
        aligning.choose(dialog.recording_id)
        session.edit(dialog.edit)

    dialog.ask(apply)


@submenu("Devices", "Recording to move", 30)
def moving_recording(window: Window, menu: QMenu) -> None:
    aligning = window.session.service(Aligning)
    for recording in alignable(window.session.study):
        entry = menu.addAction(menu_text(recording.name), partial(aligning.choose, recording.id))
        entry.setCheckable(True)
        entry.setChecked(recording.id == aligning.recording_id)
    if menu.isEmpty():
        menu.addAction("There is no second recording").setEnabled(False)


def _declare_mode(mode: Mode, text: str, order: int, key: str) -> None:
    def is_on(window: Window) -> bool:
        return window.session.service(Aligning).mode == mode

    def switch(window: Window) -> None:
        window.session.service(Aligning).use("" if is_on(window) else mode)

    switch.__name__ = f"{mode}_to_align"
    action("Devices", text, order, keys=[key], unless=_needs_second, checked=is_on)(switch)


_declare_mode("drag", "Drag to align", 31, "Ctrl+D")
_declare_mode("pick", "Pick the same feature in both", 32, "Ctrl+Shift+D")


def _declare_nudge(name: str, text: str, order: int, key: str, steps: int) -> None:
    def nudge(window: Window) -> None:
        step_s = max(round(window.session.view.span_s / NUDGES_A_PAGE, 3), 0.001)
        window.session.service(Aligning).shift(steps * step_s)

    nudge.__name__ = name
    action("Devices", text, order, keys=[key], unless=_needs_second)(nudge)


_declare_nudge("nudge_earlier", "Nudge it earlier", 33, "Ctrl+Shift+Left", -1)
_declare_nudge("nudge_later", "Nudge it later", 34, "Ctrl+Shift+Right", 1)
_declare_nudge("push_earlier", "Move it much earlier", 35, "Alt+Shift+Left", -20)
_declare_nudge("push_later", "Move it much later", 36, "Alt+Shift+Right", 20)


@action("Devices", "Agreement", 40)
def show_agreement(window: Window) -> None:
    window.docking.show("Agreement")


@action("Devices", "Export both devices…", 41, unless=_needs_compared)
def export_devices(window: Window) -> None:
    ask_to_export(window, "devices")


@action(
    "Devices",
    "Accept suggested wake",
    50,
    on=("movement",),
    unless=lambda session: needs_sight(session) or _needs_movement(session),
    retitle=lambda session: (
        "Accept suggested wake" + " in the selection" * bool(session.view.selection)
    ),
)
def accept_suggested_wake(window: Window) -> None:
    window.session.edit(accept_wake, *(window.session.view.selection or ()))


@action(
    "Devices", "Fit the wake threshold to this night", 51, on=("movement",), unless=_needs_movement
)
def fit_wake_threshold(window: Window) -> None:
    session = window.session

    def use(threshold: float) -> None:
        session.edit(MOVEMENT.edit, wake_above=float(f"{threshold:.3g}"))

    session.jobs.run(
        "Fitting the wake threshold", partial(fitted_wake_threshold, session.study), use
    )
