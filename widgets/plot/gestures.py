"""What a press of the mouse on a pane turns into."""

from dataclasses import dataclass

from PySide6.QtCore import Qt

from widgets.plot.canvas import Axes, Canvas
from widgets.view import View

GRAB_PX = 6


@dataclass(frozen=True)
class Point:
    """Where the mouse is."""

    axes: Axes
    x: float
    y: float
    modifiers: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier

    @property
    def time_s(self) -> float:
        return self.axes.time_at(self.x)

    @property
    def value(self) -> float:
        return self.axes.value_at(self.y)

    @property
    def shift(self) -> bool:
        return bool(self.modifiers & Qt.KeyboardModifier.ShiftModifier)

    @property
    def control(self) -> bool:
        return bool(self.modifiers & Qt.KeyboardModifier.ControlModifier)

    @property
    def alt(self) -> bool:
        return bool(self.modifiers & Qt.KeyboardModifier.AltModifier)

    def is_near(self, time_s: float, pixels: float = GRAB_PX) -> bool:
        return abs(time_s - self.time_s) <= pixels * self.axes.pixel_s


class Drag:
    """A drag that would start at a point. It is made on hovering too, so making it does nothing."""

    shape = Qt.CursorShape.SizeHorCursor

    def move(self, to: Point) -> None:
        pass

    def draw(self, canvas: Canvas) -> None:
        """Show what dropping would do."""

    def drop(self, at: Point) -> None:
        pass


class Selecting(Drag):
    shape = Qt.CursorShape.ArrowCursor

    def __init__(self, view: View, anchor_s: float) -> None:
        self.view = view
        self.anchor_s = anchor_s

    def move(self, to: Point) -> None:
        self.view.pick_nothing()
        self.view.select(self.anchor_s, to.time_s)


class ResizingSelection(Selecting):
    shape = Qt.CursorShape.SizeHorCursor


class Scrubbing(Drag):
    shape = Qt.CursorShape.SplitHCursor

    def __init__(self, view: View) -> None:
        self.view = view

    def move(self, to: Point) -> None:
        self.view.follow(min(max(to.time_s, to.axes.start_s), to.axes.end_s - to.axes.pixel_s))


class Panning(Drag):
    shape = Qt.CursorShape.ClosedHandCursor

    def __init__(self, view: View, start: Point) -> None:
        self.view = view
        self.start = start
        self.start_s = view.start_s

    def move(self, to: Point) -> None:
        self.view.set_range(self.start_s - (to.x - self.start.x) * self.start.axes.pixel_s)


def plain_drag(view: View, at: Point) -> Drag:
    """The drag that starts where no beat or event claims it."""
    if view.selection:
        for grabbed_s, other_s in (view.selection, view.selection[::-1]):
            if at.is_near(grabbed_s):
                return ResizingSelection(view, other_s)
    # The cursor has a handle at the top only, so that a selection can start where it stands.
    if at.is_near(view.cursor_s) and at.y < at.axes.top + 14:
        return Scrubbing(view)
    return Selecting(view, at.time_s)
