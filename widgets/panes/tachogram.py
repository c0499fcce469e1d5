"""The intervals between beats, as measured and as corrected."""

from collections.abc import Iterator

import numpy as np

from core.analysis.views.beats import Tachogram, tachogram
from core.study import Study
from widgets import theme
from widgets.layouts import EVERY_LAYOUT
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane
from widgets.text import number

LEAST_RANGE_MS = 200.0
REACH_PX = 10
BEAT_PAGE_S = 30.0  # the longest page on which a single beat can be judged


class TachogramPane(Pane):
    role = "tachogram"
    order = 20
    weight = 100
    trend_s = 300.0

    found: Tachogram | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        # Scoring needs the room for airflow, where there is any.
        layouts = EVERY_LAYOUT - {"scoring"} if study.channels("resp") else EVERY_LAYOUT
        for place, id in enumerate(study.beat_recordings()):
            title = f"Tachogram, {study.recording(id).name}" if place else "Tachogram"
            yield Offer(f"tachogram/{place}", title, layouts, id, companion=place > 0)

    @property
    def recording_ids(self) -> list[str]:
        overlaid = self.view.options.overlay_devices and not self.offer.companion
        return list(self.study.beat_recordings()) if overlaid else [self.offer.recording_id]

    def title(self) -> str:
        return f"{self.offer.title} (RR, ms)"

    def scale(self, canvas: Canvas) -> None:
        self.found = self.results.get(tachogram, self.offer.recording_id)
        low, high = 600.0, 1200.0
        for series in (self.found.raw, self.found.corrected) if self.found else ():
            lows, highs = series.extremes(np.array([canvas.start_s, canvas.end_s]))
            if np.isfinite(lows[0]):
                low, high = lows[0], highs[0]
        # Round limits, so that the scale does not twitch as the page moves.
        margin = max((LEAST_RANGE_MS - (high - low)) / 2, (high - low) / 8)
        low, high = max((low - margin) // 50 * 50, 0), (high + margin) // 50 * 50 + 50
        canvas.set_scale(*canvas.under_title(low, high, spare=0.1))

    def draw(self, canvas: Canvas) -> None:
        for id in self.recording_ids[1:]:
            if other := self.results.get(tachogram, id):
                canvas.series(other.raw, theme.SECOND_DEVICE(0.8))
                canvas.legend.append((self.study.recording(id).name, theme.SECOND_DEVICE()))
        if not (self.found and len(self.found.own_time_s)):
            canvas.notice(
                "Finding the beats…"
                if self.session.detecting.busy or not self.found
                else "No beats"
            )
            return
        odd = self.found.replaced
        if np.diff(np.searchsorted(odd.time_s, [canvas.start_s - 3, canvas.end_s + 3]))[0]:
            canvas.series(self.found.raw, theme.SUSPECT(0.55))
        canvas.series(self.found.corrected, theme.HEART(), dots=3)
        canvas.series(odd, theme.SUSPECT(), dots=5, joined=False)
        canvas.legend += [("corrected", theme.HEART()), ("raw", theme.SUSPECT())]
        picked = self.view.picked
        if picked.recording_id == self.offer.recording_id:
            rows = np.searchsorted(self.found.own_time_s, picked.beats_s).clip(
                max=len(self.found.own_time_s) - 1
            )
            time_s, rr_ms = self.found.raw.time_s[rows], self.found.raw.values[rows]
            canvas.rings(time_s, rr_ms, theme.TEXT()) if len(rows) < 20 else canvas.dots(
                time_s, rr_ms, theme.TEXT(), 3
            )

    def click(self, at: Point) -> bool:
        row = self._row_at(at)
        if self.found is None or row is None:
            return False
        self.view.go_to(self.found.raw.time_s[row], BEAT_PAGE_S)
        self.view.pick_beats(self.offer.recording_id, self.found.own_time_s[row])
        return True

    def describe(self, at: Point) -> str:
        row = self._row_at(at)
        if self.found is None or row is None:
            return ""
        rr_ms = self.found.raw.values[row]
        return f"RR {number(rr_ms)} ms, {number(60_000 / rr_ms)} a minute"

    def _row_at(self, at: Point) -> int | None:
        if not self.found:
            return None
        raw, reach_s = self.found.raw, REACH_PX * at.axes.pixel_s
        near = raw.between(at.time_s - reach_s, at.time_s + reach_s)
        distance = np.hypot(at.axes.x(raw.time_s[near]) - at.x, at.axes.y(raw.values[near]) - at.y)
        return near.start + int(np.nanargmin(distance)) if (distance <= REACH_PX).any() else None
