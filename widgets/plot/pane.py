"""The base of every pane: a plot area on the shared time axis."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from core.errors import InputError
from core.plugins import load_modules
from core.study import Study
from widgets import preferences, theme
from widgets.layouts import EVERY_LAYOUT
from widgets.plot import frame
from widgets.plot.canvas import Axes, Canvas
from widgets.plot.gestures import Point
from widgets.plot.layer import Layer, Overlay
from widgets.plot.mouse import Mouse
from widgets.results import Results
from widgets.session import Session


@dataclass(frozen=True)
class Offer:
    """A pane that a study has something for."""

    key: str  # the same from study to study, so that the layout is remembered
    title: str
    layouts: Collection[str] = EVERY_LAYOUT  # those that show it unasked
    recording_id: str = ""
    channel_index: int = -1
    companion: bool = False  # a second device's, which is not shown while devices are overlaid


class Pane(QWidget, Layer):
    """Subclass it in a file under `widgets/panes/`, with `offers`, `scale` and `draw`."""

    ALL: ClassVar[list[type["Pane"]]] = []

    role: ClassVar[str] = ""  # what overlays know it by
    order: ClassVar[int] = 50  # from the top
    weight: ClassVar[int] = 70  # its share of the height
    trend_s: ClassVar[float | None] = None  # a trend pane shows at least this span around the page

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        Pane.ALL.append(cls)

    @classmethod
    def offers(cls, study: Study) -> Iterable[Offer]:
        """The panes of this class that the study has something for. Must be quick."""
        return ()

    def __init__(self, session: Session, offer: Offer) -> None:
        super().__init__()
        self.session, self.view, self.offer = session, session.view, offer
        self.results = Results(session, self)
        self.gain = 1.0
        self.least_span_s: float = preferences.get(f"trend/{self.role}", self.trend_s or 0)
        self.axes = Axes(QRectF(), 0, 1)  # as last drawn
        self.axis_below = False  # while it is saved as a picture, which gets a time axis
        self.above: Pane | None = None  # its neighbour in the stack
        self._picture: QPixmap | None = None
        self._title_box = QRectF()
        load_modules("widgets.overlays")
        kinds = sorted(
            (kind for kind in Overlay.ALL if self.role in kind.on), key=lambda k: k.order
        )
        behind = [kind(self) for kind in kinds if kind.order < 0]
        self.layers: list[Layer] = [
            *behind,
            self,
            *(kind(self) for kind in kinds if kind.order >= 0),
        ]
        self.mouse = Mouse(self)

        self.setAccessibleName(offer.title)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(44)
        self.setFont(frame.small_font(self.font()))
        view = self.view
        for signal in (
            session.changed,
            self.results.changed,
            view.picked_changed,
            view.options_changed,
        ):
            signal.connect(self.redraw)
        view.range_changed.connect(self.page_moved)
        view.cursor_changed.connect(self.update)
        view.selection_changed.connect(self.update)

    @property
    def study(self) -> Study:
        return self.session.study

    @property
    def recording_ids(self) -> list[str]:
        """The recordings that it shows: its own first, then any that are overlaid."""
        return [self.offer.recording_id] if self.offer.recording_id else []

    def title(self) -> str:
        """With the unit of the scale."""
        return self.offer.title

    def scale(self, canvas: Canvas) -> None:
        """Call `canvas.set_scale`. This comes before any layer is drawn."""

    def time_range(self) -> tuple[float, float]:
        view, (first_s, last_s) = self.view, self.view.extent
        span_s = min(max(view.span_s, self.least_span_s), last_s - first_s)
        start_s = min(max(view.centre_s - span_s / 2, first_s), last_s - span_s)
        # A span just longer than the page would look like the page, and mislead.
        own = span_s > view.span_s and self.least_span_s >= 3 * view.span_s
        return (start_s, start_s + span_s) if own else (view.start_s, view.end_s)

    def labels_times(self, canvas: Canvas) -> bool:
        """Whether a span longer than the page gets its own clock times, or shares those above."""
        return self.above is None or self.above.time_range() != (canvas.start_s, canvas.end_s)

    def redraw(self) -> None:
        self._picture = None
        self.update()

    def page_moved(self) -> None:
        self.redraw()

    def set_gain(self, gain: float) -> None:
        self.gain = min(max(gain, 1 / 1024), 1024)
        self.redraw()

    def set_least_span(self, span_s: float) -> None:
        self.least_span_s = span_s
        preferences.put(f"trend/{self.role}", span_s)
        self.view.options_changed.emit()  # the pane below may have shared its times

    def go_to_point(self, at: Point) -> None:
        """What a click does when no layer takes it."""
        self.view.pick_nothing()
        inside = self.view.start_s <= at.time_s < self.view.end_s
        self.view.set_cursor(at.time_s) if inside else self.view.go_to(at.time_s)

    def sizeHint(self) -> QSize:
        return QSize(600, self.weight)

    def paint_content(self, painter: QPainter) -> Axes:
        """Everything but the cursor and the selection, on any painter: the screen or a file."""
        painter.setFont(self.font())
        painter.fillRect(self.rect(), theme.BACKGROUND())
        canvas = Canvas(painter, frame.plot_area(self), *self.time_range(), self.gain)
        with self.results.refreshing():
            try:
                self.scale(canvas)
                painter.setClipRect(canvas.rect)
                frame.draw_grid(self, canvas)
                for layer in self.layers:
                    layer.draw(canvas)
            except InputError as error:
                canvas.notice(f"{error.path.name} cannot be read")
                self.session.unreadable.emit(error)
        painter.setClipping(False)
        self._title_box = frame.draw_labels(self, canvas)
        return canvas

    def paintEvent(self, event: QPaintEvent) -> None:
        density = self.devicePixelRatioF()
        if self._picture is None or self._picture.size() != self.size() * density:
            self._picture = QPixmap(self.size() * density)
            self._picture.setDevicePixelRatio(density)
            with QPainter(self._picture) as painter:
                self.axes = self.paint_content(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setClipRect(self.axes.rect)
            canvas = Canvas(painter, self.axes.rect, self.axes.start_s, self.axes.end_s)
            canvas.low, canvas.high = self.axes.low, self.axes.high
            with suppress(InputError):  # the picture says so
                for layer in self.layers:
                    layer.draw_live(canvas)
            frame.draw_cursor(self, canvas, self._title_box)
            self.mouse.draw(canvas)
            if self.hasFocus():
                painter.setClipping(False)
                painter.fillRect(0, 0, 2, self.height(), theme.ACCENT())
