"""Scoring stages, lights and events."""

from functools import partial

from PySide6.QtWidgets import QMenu

from app.action import action, submenu
from app.actions.edit import EDITABLE
from app.window import Window
from core.errors import UserError
from core.study import Edit
from core.study.edits import score_epochs, set_lights
from core.study.event_edits import add_event, change_events, event_name, resize_event
from core.study.rows import EVENT_SUBTYPES, EVENT_TYPES
from widgets.dialogs.line import LineDialog
from widgets.session import Session
from widgets.targets import needs_selection, target_epochs
from widgets.text import menu_text

_STAGE_KEYS = {
    "W": ["W", "0"],
    "N1": ["1"],
    "N2": ["2"],
    "N3": ["3"],
    "R": ["R", "5"],
    "NREM": [],
    "?": ["9"],
}
_EVENT_KINDS = [
    (type, subtype) for type in EVENT_TYPES for subtype in ("", *EVENT_SUBTYPES.get(type, ()))
]
_NO_EVENT = "Click an event first."


def _declare_stage(stage: str, order: int) -> None:
    def score(window: Window) -> None:
        session, view = window.session, window.session.view
        epochs = target_epochs(session)
        if epochs[-1] < 0 or epochs[0] >= session.study.epoch_count:
            raise UserError("Only epochs of the reference recording can be scored.")
        session.edit(score_epochs, epochs, stage)
        if view.selection:
            view.clear_selection()
        elif view.epoch + 1 < session.study.epoch_count:
            view.go_to_epoch(view.epoch + 1)

    score.__name__ = "score_none" if stage == "?" else f"score_{stage.lower()}"
    text = "Leave unscored" if stage == "?" else f"Score as {stage}"
    action("Scoring", text, order, keys=_STAGE_KEYS[stage], on=("hypnogram",))(score)


for _order, _stage in enumerate(_STAGE_KEYS, 10):
    _declare_stage(_stage, _order)


@action("Scoring", "Lights off at the cursor", 20, keys=["L"], on=("hypnogram",))
def lights_off(window: Window) -> None:
    window.session.edit(set_lights, "off", window.session.view.cursor_s)


@action("Scoring", "Lights on at the cursor", 21, keys=["Shift+L"], on=("hypnogram",))
def lights_on(window: Window) -> None:
    window.session.edit(set_lights, "on", window.session.view.cursor_s)


@action(
    "Scoring",
    "Clear the lights",
    22,
    unless=lambda s: "They are not set." if s.study.lights == (None, None) else "",
)
def clear_lights(window: Window) -> None:
    study = window.session.study
    changes = [
        change for state in ("off", "on") for change in set_lights(study, state, None).changes
    ]
    window.session.commit(Edit("Clear the lights", changes))


@submenu("Scoring", "Mark the selection as", 30, on=EDITABLE)
def new_event(window: Window, menu: QMenu) -> None:
    for kind in _EVENT_KINDS:
        entry = menu.addAction(event_name(*kind), partial(_mark_selection, window.session, *kind))
        entry.setEnabled(bool(window.session.view.selection))
        entry.setToolTip(needs_selection(window.session))


@action(
    "Scoring",
    "Mark the selection as the last type",
    31,
    keys=["M"],
    unless=needs_selection,
    retitle=lambda session: (
        f"Mark the selection as {event_name(*session.view.options.drawn_event)}"
    ),
)
def repeat_event(window: Window) -> None:
    _mark_selection(window.session, *window.session.view.options.drawn_event)


@submenu("Scoring", "Change the event to", 32, on=EDITABLE)
def retype_event(window: Window, menu: QMenu) -> None:
    session, picked = window.session, window.session.view.picked
    for type, subtype in _EVENT_KINDS:
        change = partial(
            session.edit,
            change_events,
            picked.event_ids,
            type=type,
            subtype=subtype,
        )
        entry = menu.addAction(event_name(type, subtype), change)
        entry.setEnabled(bool(picked.event_ids))
        entry.setToolTip(_needs_event(session))


def _needs_event(session: Session) -> str:
    picked = session.view.picked
    found = picked.event_ids and picked.event_ids[0] in session.study.stored_events().id
    return "" if found else _NO_EVENT


@action("Scoring", "Remark on the event…", 33, on=EDITABLE, unless=_needs_event)
def remark_event(window: Window) -> None:
    session, picked = window.session, window.session.view.picked
    events = session.study.stored_events().with_keys(picked.event_ids)
    dialog = LineDialog(window, "Remark", "Text", events.text[0])
    dialog.ask(lambda: session.edit(change_events, picked.event_ids, text=dialog.text))


@action("Scoring", "Start the event at the cursor", 34, keys=["Shift+I"], unless=_needs_event)
def start_event(window: Window) -> None:
    _move_edge(window.session, start=True)


@action("Scoring", "End the event at the cursor", 35, keys=["Shift+O"], unless=_needs_event)
def end_event(window: Window) -> None:
    _move_edge(window.session, start=False)


@submenu("View", "Event types", 32)
def shown_event_types(window: Window, menu: QMenu) -> None:
    view = window.session.view
    for type in sorted(set(window.session.study.stored_events().type)):
        hidden = view.options.hidden_event_types ^ {type}
        entry = menu.addAction(
            menu_text(event_name(type)),
            partial(view.set_options, hidden_event_types=hidden),
        )
        entry.setCheckable(True)
        entry.setChecked(type not in view.options.hidden_event_types)


def _mark_selection(session: Session, type: str, subtype: str) -> None:
    view = session.view
    view.set_options(drawn_event=(type, subtype))
    recording = session.study.primary if type == "artefact" else None
    if view.selection and session.edit(
        add_event,
        type,
        *view.selection,
        subtype=subtype,
        recording=recording,
    ):
        view.clear_selection()


def _move_edge(session: Session, start: bool) -> None:
    picked, cursor_s = session.view.picked, session.view.cursor_s
    event = session.study.events().with_keys(picked.event_ids[:1])
    fixed_s = event.end_s[0] if start else event.onset_s[0]
    session.edit(resize_event, event.id[0], fixed_s, cursor_s)
