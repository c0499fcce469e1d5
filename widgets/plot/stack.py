"""The panes of a study, one above the other: which are shown, in what order, how tall."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QFrame, QMenu, QScrollArea, QSplitter, QVBoxLayout, QWidget

from core.plugins import load_modules
from widgets import preferences
from widgets.panes.overview import Overview
from widgets.plot.pane import Offer, Pane
from widgets.plot.time_axis import TimeAxis
from widgets.session import Session
from widgets.text import label, menu_text, span_text

TREND_SPANS_S = (120, 300, 600, 1800, 3600, 7200)


class PaneStack(QWidget):
    """Panes appear when the study has something for them. What the user changes is remembered."""

    menu_opening = Signal(QMenu, Pane)

    def __init__(self, session: Session, layout_name: str) -> None:
        super().__init__()
        load_modules("widgets.panes")
        self._session = session
        self._layout_name = layout_name
        self._offers: dict[str, tuple[type[Pane], Offer]] = {}
        self.panes: dict[str, Pane] = {}  # those shown, by key, from the top
        self.overview = Overview(session, Offer("overview", "Overview"))
        self.overview.mouse.menu_opening.connect(
            lambda menu: self.menu_opening.emit(menu, self.overview)
        )
        self._splitter = QSplitter(
            Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=3
        )
        self._splitter.splitterMoved.connect(self._remember_heights)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(self._splitter)
        self.axis = TimeAxis(session, self._splitter)
        self._no_signals = label("This study has no signals. Drop the night's recording here.")
        self._no_signals.setAlignment(Qt.AlignmentFlag.AlignCenter)

        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.overview)
        column.addSpacing(3)
        column.addWidget(self.axis)
        column.addWidget(scroll, 1)
        column.addWidget(self._no_signals, 1)
        self.setFocusProxy(self.overview)
        session.changed.connect(self._arrange)
        session.view.options_changed.connect(self._arrange)
        self._arrange()

    @property
    def offers(self) -> list[Offer]:
        return [offer for _, offer in self._offers.values()]

    def current_pane(self) -> Pane | None:
        """The one under the pointer, or else the one with the focus, or else the first."""
        panes = list(self.panes.values())
        return next(
            iter([p for p in panes if p.underMouse()] + [p for p in panes if p.hasFocus()] + panes),
            None,
        )

    def use_layout(self, name: str) -> None:
        self._layout_name = name
        self._arrange()
        self._share_height()

    def reset_layout(self) -> None:
        for what in ("shown", "order", "weights"):
            self._remember(what, {})
        self.use_layout(self._layout_name)

    def set_shown(self, key: str, shown: bool) -> None:
        self._remember("shown", {**self._remembered("shown"), key: shown})
        self._arrange()

    def move_pane(self, key: str, by: int) -> None:
        shown, order = list(self.panes), list(self._offers)
        place = shown.index(key) + by
        if 0 <= place < len(shown):
            target = order.index(shown[place])
            order.remove(key)
            order.insert(target, key)
            self._remember("order", {key: place for place, key in enumerate(order)})
            self._arrange()

    def fill_pane_menu(self, menu: QMenu) -> None:
        """A switch for each pane; single channels go in a menu of their own."""
        channels = QMenu("Channels", menu)
        for offer in self.offers:
            is_extra = offer.key.startswith("channel/")
            action = (channels if is_extra else menu).addAction(menu_text(offer.title))
            action.setCheckable(True)
            action.setChecked(offer.key in self.panes)
            action.toggled.connect(partial(self.set_shown, offer.key))
        if channels.actions():
            channels.setStyleSheet("QMenu { menu-scrollable: 1; }")
            menu.addMenu(channels)

    def _arrange(self) -> None:
        study, overlaid = self._session.study, self._session.view.options.overlay_devices
        has_signals = study.beat_recordings() or any(r.channels for r in study.recordings)
        self._no_signals.setVisible(not has_signals)
        kinds = sorted(Pane.ALL, key=lambda kind: kind.order)
        offers = [(kind, offer) for kind in kinds for offer in kind.offers(study)]
        places, chosen = self._remembered("order"), self._remembered("shown")
        place, ranked = -1.0, []
        for kind, offer in offers:  # one that has no place yet stays under its usual neighbour
            place = places.get(offer.key, place + 1e-3)
            ranked.append((place, offer.key, (kind, offer)))
        self._offers = {key: entry for _, key, entry in sorted(ranked, key=lambda rank: rank[0])}
        wanted = {
            key: offer
            for key, (_, offer) in self._offers.items()
            if chosen.get(
                key, self._layout_name in offer.layouts and not (overlaid and offer.companion)
            )
        }
        if list(wanted.values()) == [pane.offer for pane in self.panes.values()]:
            return
        for key, pane in list(self.panes.items()):
            if wanted.get(key) != pane.offer:
                self.panes.pop(key).hide()
                pane.setParent(self)
                pane.deleteLater()
        self.panes = {key: self.panes.get(key) or self._build(key) for key in wanted}
        shown = list(self.panes.values())
        for index, pane in enumerate(shown):
            self._splitter.insertWidget(index, pane)
            pane.above = shown[index - 1] if index else None
            pane.redraw()
        for upper, lower in pairwise([self.overview, *shown]):
            QWidget.setTabOrder(upper, lower)
        self._share_height()

    def _build(self, key: str) -> Pane:
        kind, offer = self._offers[key]
        pane = kind(self._session, offer)
        pane.mouse.menu_opening.connect(partial(self._add_pane_commands, pane))
        return pane

    def _add_pane_commands(self, pane: Pane, menu: QMenu) -> None:
        self.menu_opening.emit(menu, pane)
        menu.addSeparator()
        if pane.trend_s is not None:
            spans, group = menu.addMenu("Time span"), QActionGroup(menu)
            for span_s in (0, *TREND_SPANS_S, 1e9):
                text = {0: "Same as the page", 1e9: "Whole night"}.get(span_s) or span_text(span_s)
                action = spans.addAction(text, partial(pane.set_least_span, span_s))
                action.setCheckable(True)
                action.setChecked(span_s == pane.least_span_s)
                group.addAction(action)
        key = pane.offer.key
        menu.addAction("Move pane up", partial(self.move_pane, key, -1))
        menu.addAction("Move pane down", partial(self.move_pane, key, 1))
        menu.addAction("Hide pane", partial(self.set_shown, key, False))

    def _share_height(self) -> None:
        remembered = self._remembered("weights")
        weights = [remembered.get(key, pane.weight) for key, pane in self.panes.items()]
        self._splitter.setSizes([round(100 * weight) for weight in weights])

    def _remember_heights(self) -> None:
        heights = self._splitter.sizes()
        scale = sum(pane.weight for pane in self.panes.values()) / sum(heights)
        weights = {key: height * scale for key, height in zip(self.panes, heights, strict=True)}
        self._remember("weights", {**self._remembered("weights"), **weights})

    def _remembered(self, what: str) -> dict[str, float]:
        return preferences.get(f"panes/{self._layout_name}/{what}", {})

    def _remember(self, what: str, values: dict[str, float]) -> None:
        preferences.put(f"panes/{self._layout_name}/{what}", values)
