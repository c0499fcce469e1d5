"""What draws on a pane and answers the mouse there: the pane itself, and its overlays."""

from collections.abc import Collection
from typing import TYPE_CHECKING, ClassVar

from PySide6.QtWidgets import QMenu

from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Drag, Point

if TYPE_CHECKING:
    from widgets.plot.pane import Pane


class Layer:
    """Override what you need. For the mouse, the top layer is asked first."""

    def draw(self, canvas: Canvas) -> None:
        """Called when the study, the range, the picked items or a result have changed."""

    def draw_live(self, canvas: Canvas) -> None:
        """Called on every repaint, as when the cursor moves. For a few cheap marks only."""

    def drag(self, at: Point) -> Drag | None:
        return None

    def click(self, at: Point) -> bool:
        """Return True if the click was taken."""
        return False

    def double_click(self, at: Point) -> bool:
        return False

    def describe(self, at: Point) -> str:
        """What lies under the pointer, for the status bar."""
        return ""

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        """Add to the context menu."""


class Overlay(Layer):
    """Subclass it in a file under `widgets/overlays/` to draw on panes that others made."""

    ALL: ClassVar[list[type["Overlay"]]] = []

    on: ClassVar[Collection[str]] = ()  # the roles of those panes
    order: ClassVar[int] = 50  # below 0 it is drawn behind the pane's own traces

    def __init_subclass__(cls) -> None:
        Overlay.ALL.append(cls)

    def __init__(self, pane: "Pane") -> None:
        self.pane = pane
        self.session = pane.session
        self.view = pane.view
        self.results = pane.results
