"""Moving through the night, and zooming."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from app.action import action, toolbar_widget
from app.window import Window
from core.study import EPOCH_S
from core.study.wall_clock import parse_position
from widgets.dialogs.line import LineDialog
from widgets.targets import needs_selection
from widgets.text import span_text
from widgets.view import PAGE_LENGTHS_S, View


@action("Go", "A page back", 10, keys=["Left", "PgUp"])
def page_back(window: Window) -> None:
    window.session.view.scroll(-1)


@action("Go", "A page on", 11, keys=["Right", "PgDown"])
def page_on(window: Window) -> None:
    window.session.view.scroll(1)


@action("Go", "A fifth of a page back", 12, keys=["Shift+Left"])
def step_back(window: Window) -> None:
    window.session.view.scroll(-0.2)


@action("Go", "A fifth of a page on", 13, keys=["Shift+Right"])
def step_on(window: Window) -> None:
    window.session.view.scroll(0.2)


@action("Go", "Move the cursor back", 14, keys=["Ctrl+Left"])
def cursor_back(window: Window) -> None:
    view = window.session.view
    view.follow(view.cursor_s - view.span_s / 100)


@action("Go", "Move the cursor on", 15, keys=["Ctrl+Right"])
def cursor_on(window: Window) -> None:
    view = window.session.view
    view.follow(view.cursor_s + view.span_s / 100)


@action("Go", "Start", 20, keys=["Home"])
def go_to_start(window: Window) -> None:
    view = window.session.view
    view.set_range(0)
    view.set_cursor(0)


@action("Go", "End", 21, keys=["End"])
def go_to_end(window: Window) -> None:
    session = window.session
    session.view.set_range(session.study.epoch_count * EPOCH_S - session.view.span_s)
    session.view.follow((session.study.epoch_count - 1) * EPOCH_S)


@action("Go", "Go to a time or an epoch…", 22, keys=["Ctrl+G"], icon="clock-outline", toolbar=33)
def go_to(window: Window) -> None:
    study, view = window.session.study, window.session.view

    def go() -> None:
        time_s = parse_position(study, dialog.text)
        view.go_to_epoch(int(time_s // EPOCH_S))
        view.follow(time_s)

    hint = f"A time such as 23:40 or 1:05:30, or an epoch from 1 to {study.epoch_count}."
    dialog = LineDialog(
        window, "Go to", "Time or epoch", "", hint, lambda text: parse_position(study, text)
    )
    dialog.ask(go)


@action("View", "Zoom in", 10, keys=["+", "="], icon="magnify-plus-outline", toolbar=32)
def zoom_in(window: Window) -> None:
    view = window.session.view
    view.zoom_to(
        max((s for s in PAGE_LENGTHS_S if s < view.span_s * 0.99), default=PAGE_LENGTHS_S[0])
    )


@action("View", "Zoom out", 11, keys=["-"], icon="magnify-minus-outline", toolbar=30)
def zoom_out(window: Window) -> None:
    view = window.session.view
    view.zoom_to(
        min((s for s in PAGE_LENGTHS_S if s > view.span_s * 1.01), default=view.span_s * 4)
    )


@action("View", "Zoom to the selection", 12, keys=["Z"], unless=needs_selection)
def zoom_to_selection(window: Window) -> None:
    view = window.session.view
    if view.selection:
        view.set_range(view.selection[0], view.selection[1] - view.selection[0])


@action("View", "Show the whole night", 13, keys=["Shift+Z"])
def zoom_to_night(window: Window) -> None:
    window.session.view.zoom_to(math.inf)


@toolbar_widget(31)
def page_length(window: Window) -> QWidget:
    return _PageLength(window.session.view)


class _PageLength(QComboBox):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._view, self._shown_s = view, 0.0
        self.setAccessibleName("Page length")
        self.setToolTip("Page length (+ and -)")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMaxVisibleItems(20)
        for span_s in PAGE_LENGTHS_S:
            self.addItem(span_text(span_s), span_s)
        self.addItem("Whole night", math.inf)
        self.activated.connect(lambda: view.zoom_to(self.currentData()))
        view.range_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        view = self._view
        if view.span_s != self._shown_s:
            self._shown_s = view.span_s
            self.setPlaceholderText(span_text(view.span_s))
            whole = view.span_s == view.extent[1] - view.extent[0]
            usual = PAGE_LENGTHS_S.index(view.span_s) if view.span_s in PAGE_LENGTHS_S else -1
            self.setCurrentIndex(self.count() - 1 if whole else usual)
