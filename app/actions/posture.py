"""Saying how the trunk's sensor was worn."""

from functools import partial

from app.action import action
from app.window import Window
from core.analysis.steps.trunk import MOTILITY, POSTURE, SUPINE_FIRST, mark_posture, swap_sides
from core.study import Edit
from widgets.dialogs.settings import ask_for_settings
from widgets.session import Session
from widgets.targets import target_time_s

_ON = ("movement",)


def _needs_sensor(session: Session) -> str:
    return "" if session.study.channels("accel") else "No recording has an accelerometer."


def _needs_supine(session: Session) -> str:
    return _needs_sensor(session) or ("" if POSTURE.of(session.study).supine else SUPINE_FIRST)


def _mark(window: Window, posture: str) -> None:
    session = window.session
    session.edit(mark_posture, posture, *(session.view.selection or [target_time_s(session)] * 2))


@action("Devices", "This is supine", 60, keys=["Ctrl+U"], on=_ON, unless=_needs_sensor)
def mark_supine(window: Window) -> None:
    _mark(window, "supine")


@action("Devices", "This is the left side", 61, on=_ON, unless=_needs_supine)
def mark_left(window: Window) -> None:
    _mark(window, "left")


@action("Devices", "This is the right side", 62, on=_ON, unless=_needs_supine)
def mark_right(window: Window) -> None:
    _mark(window, "right")


@action("Devices", "Swap left and right", 63, unless=_needs_supine)
def swap_left_and_right(window: Window) -> None:
    session = window.session

    def use(edit: Edit) -> None:
        session.commit(edit)

    session.jobs.run("Swapping the sides", partial(swap_sides, session.study), use)


@action("Devices", "Turn and posture settings…", 64, on=_ON, unless=_needs_sensor)
def motility_settings(window: Window) -> None:
    ask_for_settings(window.session, [MOTILITY, POSTURE])
