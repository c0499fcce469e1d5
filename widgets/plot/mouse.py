"""Turns a pane's mouse events into clicks, drags, scrolling and its context menu."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from core.errors import InputError
from core.study.wall_clock import clock_text
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Drag, Panning, Point, plain_drag

if TYPE_CHECKING:
    from widgets.plot.pane import Pane

DRAG_PX = 4


class Mouse(QObject):
    menu_opening = Signal(QMenu)  # whoever holds the pane adds to it

    def __init__(self, pane: "Pane") -> None:
        super().__init__(pane)
        self._pane = pane
        self._pressed: Point | None = None
        self._drag: Drag | None = None
        self._dragging = False
        pane.setMouseTracking(True)
        pane.installEventFilter(self)

    def draw(self, canvas: Canvas) -> None:
        if self._drag and self._dragging:
            self._drag.draw(canvas)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        try:
            return self._handle(event)
        except InputError as error:
            self._pane.session.unreadable.emit(error)
            return True

    def _handle(self, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            self._mouse(event, self._point(event.position(), event.modifiers()))
        elif isinstance(event, QWheelEvent):
            self._wheel(event, self._point(event.position(), event.modifiers()))
        elif isinstance(event, QContextMenuEvent):
            self.menu_at(self._point(QPointF(event.pos()), event.modifiers())).popup(
                event.globalPos()
            )
        elif event.type() == QEvent.Type.Leave:
            self._pane.view.pointer = None
            self._pane.view.pointer_changed.emit("")
            return False
        else:
            return False
        return True

    def menu_at(self, at: Point) -> QMenu:
        view = self._pane.view
        if not (view.selection and view.selection[0] <= at.time_s <= view.selection[1]):
            view.clear_selection()
            if self._pane.role != "overview":  # the commands act on what was pointed at
                self._click(at)
        menu = QMenu(self._pane)
        menu.setToolTipsVisible(True)
        menu.aboutToHide.connect(menu.deleteLater)
        for layer in reversed(self._pane.layers):
            layer.fill_menu(menu, at)
            menu.addSeparator()
        self.menu_opening.emit(menu)
        return menu

    def _point(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Point:
        return Point(self._pane.axes, position.x(), position.y(), modifiers)

    def _mouse(self, event: QMouseEvent, at: Point) -> None:
        kind, left = event.type(), event.button() == Qt.MouseButton.LeftButton
        if kind == QEvent.Type.MouseMove:
            self._move(at)
        elif kind == QEvent.Type.MouseButtonRelease:
            self._release(at, left)
        elif not at.axes.left <= at.x <= at.axes.right:
            return
        elif kind == QEvent.Type.MouseButtonDblClick and left:
            if not any(layer.double_click(at) for layer in reversed(self._pane.layers)):
                self._pressed, self._drag = at, self._drag_at(at)
        elif left:
            self._pressed, self._drag = at, self._drag_at(at)
        elif event.button() == Qt.MouseButton.MiddleButton:
            self._pressed, self._drag = at, Panning(self._pane.view, at)

    def _drag_at(self, at: Point) -> Drag:
        claimed = (layer.drag(at) for layer in reversed(self._pane.layers))
        return next(filter(None, claimed), None) or plain_drag(self._pane.view, at)

    def _move(self, at: Point) -> None:
        pane = self._pane
        if self._pressed and self._drag:
            self._dragging |= abs(at.x - self._pressed.x) >= DRAG_PX
            if self._dragging:
                self._drag.move(at)
                pane.update()
        else:
            pane.setCursor(self._drag_at(at).shape)
        inside = at.axes.left <= at.x <= at.axes.right
        pane.view.pointer = (pane.offer.recording_id, at.time_s) if inside else None
        words = [
            clock_text(pane.study, at.time_s, 2),
            *(layer.describe(at) for layer in pane.layers),
        ]
        pane.view.pointer_changed.emit("  ·  ".join(filter(None, words)) if inside else "")

    def _release(self, at: Point, left: bool) -> None:
        pressed, drag, dragging = self._pressed, self._drag, self._dragging
        self._pressed, self._drag, self._dragging = None, None, False
        if drag and dragging:
            drag.drop(at)
        elif pressed and left:
            if at.shift:
                self._pane.view.select(self._pane.view.cursor_s, at.time_s)
            else:
                self._pane.view.clear_selection()
                self._click(pressed)
        self._pane.update()

    def _click(self, at: Point) -> None:
        if not any(layer.click(at) for layer in reversed(self._pane.layers)):
            self._pane.go_to_point(at)

    def _wheel(self, event: QWheelEvent, at: Point) -> None:
        view, notches = self._pane.view, (event.angleDelta().y() or event.angleDelta().x()) / 120
        if at.control:
            on_page = view.start_s <= at.time_s <= view.end_s
            view.zoom_to(view.span_s * 0.8**notches, at.time_s if on_page else view.centre_s)
        else:
            view.scroll(-notches / 10)
