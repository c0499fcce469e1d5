"""Correcting beats one by one."""

from functools import partial

import numpy as np

from app.action import action
from app.window import Window
from core.analysis.detectors import Merge
from core.analysis.steps.detection import BEATS, detect_again
from core.errors import UserError
from core.study import Edit
from core.study.beat_edits import label_beats, move_beats
from core.study.event_edits import mark_artefact
from core.study.wall_clock import clock_text
from widgets.dialogs.settings import ask_for_settings
from widgets.overlays.beats import place_beat
from widgets.session import Session
from widgets.targets import (
    needs_beats,
    needs_selection,
    target_beats,
    target_recording,
    target_time_s,
)

HEART_PANES = ("ecg", "tachogram")
NUDGE_S = 0.004


def _needs_selected_beats(session: Session) -> str:
    return needs_beats(session) or needs_selection(session)


@action("Beats", "Add a beat at the peak", 20, keys=["A"], on=("ecg",), unless=needs_beats)
def add_beat(window: Window) -> None:
    session = window.session
    place_beat(session, target_recording(session), target_time_s(session), snap=True)


@action("Beats", "Add a beat without snapping", 21, keys=["Shift+A"], unless=needs_beats)
def add_beat_exactly(window: Window) -> None:
    session = window.session
    place_beat(session, target_recording(session), target_time_s(session), snap=False)


@action(
    "Beats", "Mark as ectopic, or normal again", 22, keys=["E"], on=HEART_PANES, unless=needs_beats
)
def mark_ectopic(window: Window) -> None:
    id, time_s = target_beats(window.session)
    labels = window.session.study.beats(id).with_keys(time_s).label
    window.session.edit(
        label_beats, id, time_s, "normal" if (labels == "ectopic").all() else "ectopic"
    )


@action("Beats", "Move the beat earlier", 23, keys=["Alt+Left"], unless=needs_beats)
def nudge_beat_earlier(window: Window) -> None:
    _nudge(window.session, -NUDGE_S)


@action("Beats", "Move the beat later", 24, keys=["Alt+Right"], unless=needs_beats)
def nudge_beat_later(window: Window) -> None:
    _nudge(window.session, NUDGE_S)


@action(
    "Beats",
    "Mark the selection as artefact",
    30,
    keys=["X"],
    on=HEART_PANES,
    unless=needs_selection,
)
def mark_selection_artefact(window: Window) -> None:
    session = window.session
    id = target_recording(session) if session.study.primary else session.study.recordings[0].id
    if session.view.selection and session.edit(mark_artefact, id, *session.view.selection):
        session.view.clear_selection()


@action(
    "Beats",
    "Detect again in the selection",
    31,
    keys=["D"],
    on=HEART_PANES,
    unless=_needs_selected_beats,
)
def detect_selection_again(window: Window) -> None:
    session = window.session
    study, id, selection = (
        session.study,
        target_recording(session),
        np.array(session.view.selection),
    )
    title = f"Detect beats again from {' to '.join(clock_text(study, t) for t in selection)}"

    def merge(changes: Merge) -> None:
        if not session.commit(Edit(title, changes(session.study))):
            session.message.emit(
                "The detector finds the same beats there. Yours are never replaced."
            )

    session.jobs.run(
        title, partial(detect_again, study, id, *study.clock(id).to_own(selection).tolist()), merge
    )


@action("Beats", "Choose the detector…", 32)
def choose_detector(window: Window) -> None:
    ask_for_settings(window.session, [BEATS])


@action("Go", "Previous beat", 30, keys=[","], unless=needs_beats)
def previous_beat(window: Window) -> None:
    _step(window.session, -1)


@action("Go", "Next beat", 31, keys=["."], unless=needs_beats)
def next_beat(window: Window) -> None:
    _step(window.session, 1)


def _step(session: Session, direction: int) -> None:
    id, view = target_recording(session), session.view
    time_s, clock = session.study.beats(id).time_s, session.study.clock(id)
    row = int(np.searchsorted(time_s, clock.to_own(view.cursor_s) + direction * 0.02)) - (
        direction < 0
    )
    if 0 <= row < len(time_s):
        view.follow(clock.to_study(time_s[row]))
        view.pick_beats(id, time_s[row])


def _nudge(session: Session, by_s: float) -> None:
    id, time_s = target_beats(session)
    if len(time_s) > 1:
        raise UserError("Pick a single beat to move.")
    if session.edit(move_beats, id, time_s, time_s + by_s):
        session.view.pick_beats(id, time_s + by_s)
