"""What a command acts on: what is picked, or else selected, or else at the cursor."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.errors import UserError
from core.study import EPOCH_S
from core.study.scorings import WHILE_BLIND
from widgets.session import Session

REACH_S = 0.15
_NO_BEATS = "This study has no beats, and no ECG to find them in."


def target_recording(session: Session) -> str:
    """The recording whose beats are being worked on."""
    view, known = session.view, session.study.beat_recordings()
    wanted = [view.pointer[0] if view.pointer else "", view.picked.recording_id, *known]
    for id in wanted:
        if id in known:
            return id
    raise UserError(_NO_BEATS)


def target_time_s(session: Session) -> float:
    """Where the mouse points, unless the cursor has been moved since."""
    view = session.view
    return (
        view.pointer[1]
        if view.pointer and view.start_s <= view.pointer[1] <= view.end_s
        else view.cursor_s
    )


def target_beats(session: Session) -> tuple[str, Floats]:
    """A recording, and beats of it in its own time."""
    view, study = session.view, session.study
    if len(picked := study.beats(view.picked.recording_id).with_keys(view.picked.beats_s)):
        return view.picked.recording_id, picked.time_s
    id = target_recording(session)
    time_s = study.beats(id).time_s
    at_s = target_time_s(session)
    start_s, end_s = study.clock(id).to_own(
        np.array(view.selection or (at_s - REACH_S, at_s + REACH_S))
    )
    found = time_s[(time_s >= start_s) & (time_s <= end_s)]
    if not len(found):
        raise UserError("Click a beat or an event, or select a stretch, first.")
    nearest = np.argmin(np.abs(found - (start_s + end_s) / 2))
    return id, found if view.selection else found[[nearest]]


def target_epochs(session: Session) -> Ints:
    """Epochs whose middle is selected, or else the one under the selection or the cursor."""
    view = session.view
    if not view.selection:
        return np.array([view.epoch])
    first, last = (time_s / EPOCH_S for time_s in view.selection)
    inside = np.arange(math.ceil(first - 0.5), math.floor(last - 0.5) + 1)
    return inside if len(inside) else np.array([math.floor((first + last) / 2)])


def needs_selection(session: Session) -> str:
    return "" if session.view.selection else "Select a stretch first: drag on a pane."


def needs_sight(session: Session) -> str:
    return WHILE_BLIND if session.study.blind else ""


def needs_beats(session: Session) -> str:
    return "" if session.study.primary else _NO_BEATS
