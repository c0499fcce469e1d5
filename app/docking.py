"""The docks beside the panes: which are shown for a layout, and where."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QFrame,
    QHBoxLayout,
    QMenu,
    QScrollArea,
    QSizePolicy,
    QTabBar,
    QWidget,
)

from app.pictures import ask_to_save_picture
from core.plugins import load_modules
from widgets import preferences, theme
from widgets.controls import icon_button
from widgets.dock import Dock
from widgets.text import label, tooltip

if TYPE_CHECKING:
    from app.window import Window

WIDTH_PX = 380
_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea


class Holder(QDockWidget):
    """Builds its dock when it is first seen."""

    def __init__(self, window: "Window", kind: type[Dock]) -> None:
        super().__init__(kind.title, window)
        self.setObjectName(kind.title)
        self.kind = kind
        self.dock: Dock | None = None
        self._window = window
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setMinimumWidth(260)
        self.setWidget(self._scroll)
        self._status = label(wrap=False)
        self._status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = QWidget()
        self.setTitleBarWidget(self._bar)
        self._row = QHBoxLayout(self._bar)
        self._row.setContentsMargins(9, 0, 2, 0)
        self._row.setSpacing(0)
        self._row.addWidget(self._status, 1)
        self._buttons: list[QWidget] = []
        # A tab in the background is shown too, off the screen, so wait to see where it ends up.
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self._follow_visibility)
        self.visibilityChanged.connect(lambda: self._due.start())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._due.start()

    def build(self) -> Dock:
        if self.dock is None:
            self.dock = dock = self.kind(self._window.session)
            dock.status_changed.connect(self._show_status)
            self._scroll.setWidget(dock)
            self._buttons = [
                icon_button(
                    "image-outline",
                    "Save as a picture",
                    partial(ask_to_save_picture, self._window, dock),
                ),
                icon_button("dock-window", "Float or dock", self._float_or_dock),
                icon_button("close", "Close", self.close),
            ]
            for control in self._buttons:
                control.setFixedSize(QSize(22, 20))
                control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
                self._row.addWidget(control)
            self._show_status("")
        return self.dock

    def empty(self) -> None:
        for widget in (self._scroll.takeWidget(), *self._buttons):
            if widget:
                widget.hide()
                widget.deleteLater()
        self.dock, self._buttons = None, []
        self._due.start()

    def _float_or_dock(self) -> None:
        self.setFloating(not self.isFloating())
        if self.isFloating():  # or it would hide the dock behind it, and seem not to have moved
            self.resize(self.width(), self.height() * 4 // 5)
            self.move(self._window.geometry().center() - self.rect().center())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isFloating():  # with its own title bar, it gets no frame from the system
            with QPainter(self) as painter:
                painter.setPen(theme.MUTED())
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _follow_visibility(self) -> None:
        seen = self._window.has_study and self.isVisible() and not self.visibleRegion().isEmpty()
        if seen:
            self.build()
        if self.dock:
            self.dock.setVisible(seen)  # which stops it from computing what nobody sees

    def _show_status(self, text: str) -> None:
        self._status.setText(text or self.kind.title)
        self._status.setToolTip(tooltip(text))
        self._status.setStyleSheet(f"color: {(theme.WARNING if text else theme.MUTED)().name()}")


class Docking:
    def __init__(self, window: "Window") -> None:
        load_modules("widgets.docks")
        self._window = window
        self._layout_name: str | None = None
        kinds = sorted(Dock.ALL.values(), key=lambda kind: kind.order)
        self.holders = {kind.title: Holder(window, kind) for kind in kinds}
        for holder in self.holders.values():
            window.addDockWidget(_RIGHT, holder)
            holder.hide()
        window.tabifiedDockWidgetActivated.connect(lambda holder: holder.build().take_review_keys())

    def show(self, title: str) -> Dock:
        holder = self.holders[title]
        holder.show()
        holder.raise_()
        self._dress_tabs()
        holder.build().take_review_keys()
        return holder.build()

    def use_layout(self, name: str, as_remembered: bool = True) -> None:
        self.remember()
        window, holders = self._window, list(self.holders.values())
        self._layout_name = name
        state = preferences.get(f"docks/{name}", {}) if as_remembered else {}
        if not (
            state.get("titles") == list(self.holders)
            and window.restoreState(QByteArray.fromHex(state["state"].encode()))
        ):
            for holder in holders:
                holder.setFloating(False)
                window.addDockWidget(_RIGHT, holder)
                if holder is not holders[0]:
                    window.tabifyDockWidget(holders[0], holder)
                holder.setVisible(name in holder.kind.layouts)
            shown = [holder for holder in holders if name in holder.kind.layouts]
            self.raise_leading()
            if layout := window.layout():
                layout.activate()
            window.resizeDocks(shown, [WIDTH_PX] * len(shown), Qt.Orientation.Horizontal)
        self._dress_tabs()

    def raise_leading(self) -> None:
        """Bring to the front the layout's main dock, or else the first that suits the study."""
        study = self._window.session.study
        shown = [h for h in self.holders.values() if not h.isHidden() and h.kind.suits(study)]
        for front in sorted(shown, key=lambda h: self._layout_name not in h.kind.leads)[:1]:
            front.raise_()

    def _dress_tabs(self) -> None:
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        for tabs in self._window.findChildren(QTabBar, options=direct):
            tabs.setAccessibleName("Docks")
            tabs.setElideMode(Qt.TextElideMode.ElideNone)
            tabs.setUsesScrollButtons(True)
            tabs.setDrawBase(False)
            tabs.setStyleSheet(theme.flat_tabs())

    def remember(self) -> None:
        if self._layout_name:
            state = bytes(self._window.saveState().data()).hex()
            preferences.put(
                f"docks/{self._layout_name}", {"titles": list(self.holders), "state": state}
            )

    def empty(self) -> None:
        """Drop the docks of the last study or theme. Those in view are built anew."""
        for holder in self.holders.values():
            holder.empty()
        self._dress_tabs()

    def fill_menu(self, menu: QMenu) -> None:
        for title, holder in self.holders.items():
            action = menu.addAction(title, partial(self._toggle, title))
            action.setCheckable(True)
            action.setChecked(holder.isVisible())

    def _toggle(self, title: str) -> None:
        holder = self.holders[title]
        holder.close() if holder.dock and holder.dock.isVisible() else self.show(title).setFocus()
