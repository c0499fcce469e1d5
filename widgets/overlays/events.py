"""Events on the panes that they belong to: shown, picked, drawn and resized."""

from collections.abc import Callable, Iterator

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPen

from core.analysis.views.scoring import Lane, event_lanes
from core.study.event_edits import add_event, event_name, resize_event
from widgets import theme
from widgets.plot.canvas import Canvas, Caption
from widgets.plot.gestures import GRAB_PX, Drag, Point
from widgets.plot.layer import Overlay

# By role. The first is what Ctrl+drag draws there, unless the chosen type belongs there too.
TYPES_ON = {
    "ecg": ("artefact", "note"),
    "tachogram": ("artefact", "arousal", "respiratory"),
    "respiration": ("apnea", "hypopnea", "respiratory", "snore"),
    "spo2": ("desaturation", "respiratory"),
    "pulse": ("respiratory",),
    "sound": ("pause", "no_signal", "snore", "apnea", "hypopnea"),
    "movement": ("turn",),
    "channel": ("arousal",),
}
SHOWS_EVERY_TYPE = ("hypnogram", "overview")
MOST_SINGLE = 40  # more of a type on a page are drawn as one band
MARK_PX = 6
NAMED_PX = 24  # a narrower event has no room even for initials


class EventMarks(Overlay):
    on = (*TYPES_ON, *SHOWS_EVERY_TYPE)
    order = 20

    _lanes: dict[str, Lane] = {}  # noqa: RUF012

    def draw(self, canvas: Canvas) -> None:
        options, role = self.view.options, self.pane.role
        lanes = self.results.get(event_lanes) or {}
        self._lanes = {
            type: lane
            for type, lane in lanes.items()
            if type not in options.hidden_event_types
            and (role in SHOWS_EVERY_TYPE or type in TYPES_ON[role])
        }
        if role in SHOWS_EVERY_TYPE:
            self._draw_strip(canvas)
            return
        for type, lane in self._lanes.items():
            rows = lane.between(canvas.start_s, canvas.end_s)
            if len(rows) > MOST_SINGLE:
                canvas.bands(lane.spans, theme.event_colour(type)(0.2))
            elif len(rows):
                edges_px = canvas.x([lane.events.onset_s[rows], lane.end_s[rows]])
                edges_px = edges_px.clip(canvas.left - 1, canvas.right + 1).astype(int).tolist()
                for row, left, right in zip(rows.tolist(), *edges_px, strict=True):
                    if self._belongs(lane, row):
                        self._draw_event(canvas, lane, row, left, right)

    def click(self, at: Point) -> bool:
        for lane, row in self._under(at):
            self.view.follow(at.time_s)
            self.view.pick_events(lane.events.id[row])
            return True
        return False

    def drag(self, at: Point) -> Drag | None:
        if self.pane.role == "overview":
            return None
        if at.control:
            return _Stretching(at.time_s, self._add)
        for lane, row in self._under(at):
            edges_s, id = (lane.events.onset_s[row], lane.end_s[row]), lane.events.id[row]
            wide = edges_s[1] - edges_s[0] > 3 * GRAB_PX * at.axes.pixel_s
            for grabbed_s, fixed_s in (edges_s, edges_s[::-1]):
                if at.is_near(grabbed_s) and (wide or id in self.view.picked.event_ids):
                    return _Stretching(fixed_s, lambda a, b, id=id: self._resize(id, a, b))  # type: ignore[misc]
        return None

    def describe(self, at: Point) -> str:
        if self.pane.role != "overview":
            return next((_caption(lane, row, fully=True) for lane, row in self._under(at)), "")
        if at.y > at.axes.top + MARK_PX:
            return ""
        near = (_caption(lane, row) for lane, row in self._near(at))
        return f"Events: {next(near, 'none here')}"

    def _add(self, start_s: float, end_s: float) -> None:
        type, subtype = self.view.options.drawn_event
        here = TYPES_ON.get(self.pane.role, (type,))
        if type not in here:
            type, subtype = here[0], ""
        recording = self.pane.offer.recording_id if type == "artefact" else None
        self.session.edit(
            add_event,
            type,
            start_s,
            end_s,
            subtype=subtype,
            recording=recording,
        )

    def _resize(self, id: int, start_s: float, end_s: float) -> None:
        self.session.edit(resize_event, id, start_s, end_s)

    def _belongs(self, lane: Lane, row: int) -> bool:
        """One device's artefact is not another's."""
        owner = lane.events.recording[row]
        return (
            lane.events.type[row] != "artefact"
            or self.pane.role in SHOWS_EVERY_TYPE
            or owner == self.pane.offer.recording_id
            or owner not in self.session.study.beat_recordings()
        )

    def _under(self, at: Point) -> Iterator[tuple[Lane, int]]:
        """The events that the mouse can take hold of."""
        role = self.pane.role
        if role == "overview" or (role == "hypnogram" and at.y < at.axes.bottom - 2 * MARK_PX):
            return iter(())
        return self._near(at)

    def _near(self, at: Point) -> Iterator[tuple[Lane, int]]:
        """The events at a time, the shortest first."""
        reach_s = GRAB_PX / 2 * at.axes.pixel_s
        found = [
            (lane, int(row))
            for lane in self._lanes.values()
            for row in lane.between(at.time_s - reach_s, at.time_s + reach_s)[:MOST_SINGLE]
            if self._belongs(lane, row)
        ]
        return iter(sorted(found, key=lambda hit: hit[0].events.duration_s[hit[1]]))

    def _draw_strip(self, canvas: Canvas) -> None:
        height = MARK_PX / canvas.height
        top = 0.0 if self.pane.role == "overview" else 1 - height
        # Long ones first, or they would cover the rest. A position lasts all night.
        for type, lane in sorted(
            self._lanes.items(), key=lambda item: -item[1].events.duration_s[0]
        ):
            if type != "position":
                canvas.bands(lane.spans, theme.event_colour(type)(), top, top + height)

    def _draw_event(self, canvas: Canvas, lane: Lane, row: int, left: int, right: int) -> None:
        events, painter = lane.events, canvas.painter
        colour, proposed = theme.event_colour(events.type[row]), events.status[row] == "proposed"
        picked = events.id[row] in self.view.picked.event_ids
        top, bottom = int(canvas.top), int(canvas.bottom)
        shade = colour(0.3 if picked else 0.1 if proposed else 0.17)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillRect(left, top, right - left, bottom - top, shade)
        style = Qt.PenStyle.DashLine if proposed else Qt.PenStyle.SolidLine
        painter.setPen(QPen(theme.TEXT() if picked else colour(), 1, style))
        for x in (left, right):
            painter.drawLine(x, top, x, bottom)
        if events.duration_s[row] and right - left < NAMED_PX:
            return
        name = event_name(events.type[row], events.subtype[row])
        initials = "".join(word[0] for word in name.split()).upper() if " " in name else name
        wordings = [_caption(lane, row), name, initials]
        if not events.duration_s[row]:  # a moment has no width, so its name stands beside it
            metrics, room = self.pane.fontMetrics(), int(canvas.right - left) - 10
            wordings = [metrics.elidedText(wordings[0], Qt.TextElideMode.ElideRight, room)]
            right = left + metrics.horizontalAdvance(wordings[0]) + 10
        canvas.captions.append(Caption(left, right, wordings, colour()))


def _caption(lane: Lane, row: int, fully: bool = False) -> str:
    events = lane.events
    name, text = event_name(events.type[row], events.subtype[row]), events.text[row]
    words = [text[:60] if name == "note" and text else name]
    words += [f"{events.duration_s[row]:.1f} s"] if events.duration_s[row] else []
    words += ["proposed"] if events.status[row] == "proposed" else []
    words += [events.evidence[row]] if fully and events.evidence[row] else []
    return ", ".join(words)


class _Stretching(Drag):
    shape = Qt.CursorShape.SizeHorCursor

    def __init__(self, fixed_s: float, done: Callable[[float, float], None]) -> None:
        self._edges_s, self._done = [fixed_s, fixed_s], done

    def move(self, to: Point) -> None:
        self._edges_s[1] = min(max(to.time_s, to.axes.start_s), to.axes.end_s)

    def draw(self, canvas: Canvas) -> None:
        start_s, end_s = sorted(self._edges_s)
        canvas.bands(np.array([[start_s, end_s]]), theme.MANUAL(0.2))
        x = float(canvas.x((start_s + end_s) / 2))
        canvas.text(
            x, canvas.top + canvas.height / 2, f"{end_s - start_s:.1f} s", theme.TEXT(), "centre"
        )

    def drop(self, at: Point) -> None:
        self.move(at)
        self._done(min(self._edges_s), max(self._edges_s))
