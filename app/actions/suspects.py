"""Settling many suspect beats at once."""

from app.action import action
from app.window import Window
from core.analysis.steps.intervals import SUSPECTS
from widgets.dialogs.settings import ask_for_settings
from widgets.docks.shapes import ShapesDock
from widgets.queues.suspects import SuspectQueue
from widgets.review import Review
from widgets.targets import needs_beats


def _suspects(window: Window) -> SuspectQueue:
    queue = window.session.service(SuspectQueue)
    window.session.service(Review).choose(queue)
    return queue


@action(
    "Beats", "Accept all like this", 10, keys=["Shift+Return", "Shift+Enter"], unless=needs_beats
)
def accept_all_like_this(window: Window) -> None:
    _suspects(window).accept_alike()


@action("Beats", "Keep all like this", 11, keys=["Shift+K"], unless=needs_beats)
def keep_all_like_this(window: Window) -> None:
    _suspects(window).keep_alike()


@action("Beats", "Edit by shape", 12, keys=["Ctrl+B"], unless=needs_beats)
def edit_by_shape(window: Window) -> None:
    window.docking.show(ShapesDock.title).setFocus()


@action("Beats", "Choose the rule for suspects…", 33)
def choose_suspect_rule(window: Window) -> None:
    ask_for_settings(window.session, [SUSPECTS])
