"""The base of panes that show a channel's samples."""

import math
from dataclasses import astuple
from typing import ClassVar

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QMenu

from core.analysis.views.traces import DisplayFilter, Trace, trace
from core.arrays import Floats
from core.dsp.pyramid import sample_extremes
from core.dsp.signal import Signal
from core.study import Channel
from widgets import preferences, theme
from widgets.dialogs.display_filter import DisplayFilterDialog
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane
from widgets.results import Results
from widgets.session import Session
from widgets.text import unit_text

RAW_SAMPLES = 200_000  # a page of up to so many is drawn before the pyramid is ready
NO_FILTER = DisplayFilter()


class Shown:
    """The visible part of a channel: samples where they are sparse, or else column extremes."""

    def __init__(
        self,
        session: Session,
        results: Results,
        canvas: Canvas,
        channel: Channel,
        filter: DisplayFilter = NO_FILTER,
    ) -> None:
        self.channel = channel
        self.trace: Trace | None = results.get(trace, *channel.key, channel.rate_hz, filter)
        self.signal: Signal = self.trace.pyramid.signal if self.trace else channel.signal
        self.time_s: Floats | None = None
        self.low: Floats = np.empty(0)
        self.high: Floats = self.low
        self._clock = clock = session.study.clock(channel.recording)

        edges_s = clock.to_own(canvas.edges_s())
        count = (canvas.end_s - canvas.start_s) * channel.rate_hz
        if count <= 2 * len(edges_s):
            samples = channel.samples_between(edges_s[0], edges_s[-1])
            self.time_s = clock.to_study(
                channel.start_s + np.arange(samples.start, samples.stop) / channel.rate_hz
            )
            self.low = self.high = self.signal[samples]
        elif self.trace or count <= RAW_SAMPLES:
            edges = np.maximum.accumulate(
                np.ceil((edges_s - channel.start_s) * channel.rate_hz).astype(np.int64)
            )
            self.low, self.high = (
                self.trace.pyramid.extremes(edges)
                if self.trace
                else sample_extremes(self.signal, edges)
            )

    @property
    def empty(self) -> bool:
        return not np.isfinite(self.low).any()

    def limits(self, canvas: Canvas) -> tuple[float, float]:
        """A scale of the night's usual height, around the middle of what is shown."""
        if self.empty:
            return -1.0, 1.0
        starts = np.linspace(0, len(self.low), 4)[:-1].astype(int)
        lows, highs = np.fmin.reduceat(self.low, starts), np.fmax.reduceat(self.high, starts)
        if len(self.low) > 50 * 4:  # a spike does not shift the middle
            known = np.isfinite(self.low)
            lows = np.maximum(
                lows, np.partition(self.low[known], known.sum() // 100)[known.sum() // 100]
            )
            highs = np.minimum(
                highs, -np.partition(-self.high[known], known.sum() // 100)[known.sum() // 100]
            )
        middles = (lows + highs)[np.isfinite(lows)] / 2
        middle = float(np.sort(middles)[len(middles) // 2])
        swing = (self.trace.swing if self.trace else 0) or float(np.nanmax(highs - lows))
        return canvas.under_title(middle - 0.8 * swing, middle + 0.8 * swing, spare=0.12)

    def values_at(self, time_s: Floats) -> Floats:
        """The samples nearest to some study times on one page."""
        index = np.rint(
            (self._clock.to_own(time_s) - self.channel.start_s) * self.channel.rate_hz
        ).astype(int)
        values = np.full(len(index), np.nan)
        inside = (index >= 0) & (index < len(self.signal))
        if inside.any():
            first = int(index[inside].min())
            values[inside] = self.signal[first : int(index[inside].max()) + 1][
                index[inside] - first
            ]
        return values

    def draw(self, canvas: Canvas, colour: QColor) -> None:
        if self.time_s is not None:
            canvas.line(self.time_s, self.low, colour)
        elif len(self.low):
            canvas.envelope(self.low, self.high, colour)


class SignalPane(Pane):
    """Shows `offer.channel_index` of `offer.recording_id`, with display filters."""

    colour: ClassVar[theme.Colour] = theme.TRACE

    def __init__(self, session: Session, offer: Offer) -> None:
        super().__init__(session, offer)
        self.filter = DisplayFilter(*preferences.get(self._filter_key, ()))
        self.shown: Shown | None = None
        self.overlaid: dict[str, tuple[Shown, Canvas]] = {}  # by recording, each on its own scale

    @property
    def channel(self) -> Channel:
        return self.study.channel(self.offer.recording_id, self.offer.channel_index)

    def other_devices(self) -> list[Channel]:
        """The channels to draw over this one: the first of its kind in each other recording."""
        if (
            self.offer.companion
            or self.offer.key.startswith("channel/")
            or not self.view.options.overlay_devices
        ):
            return []
        others = (r.id for r in self.study.recordings if r.id != self.offer.recording_id)
        return [c for id in others for c in self.study.channels(self.channel.kind, id)[:1]]

    @property
    def recording_ids(self) -> list[str]:
        return [self.offer.recording_id, *(channel.recording for channel in self.other_devices())]

    def title(self) -> str:
        return f"{self.offer.title} ({unit_text(self.channel.unit)})"

    def set_filter(self, filter: DisplayFilter) -> None:
        self.filter = filter
        preferences.put(self._filter_key, astuple(filter))
        self.redraw()

    def scale(self, canvas: Canvas) -> None:
        self.shown = Shown(self.session, self.results, canvas, self.channel, self.filter)
        canvas.set_scale(*self.shown.limits(canvas))

    def draw(self, canvas: Canvas) -> None:
        gaps = self.study.recording(self.offer.recording_id).gaps
        canvas.bands(self.study.clock(self.offer.recording_id).to_study(gaps), theme.GREY(0.15))
        self.overlaid = {}
        for channel in self.other_devices():
            other = Shown(self.session, self.results, canvas, channel, self.filter)
            if not other.empty:
                own_scale = canvas.second_scale(*other.limits(canvas), theme.SECOND_DEVICE())
                other.draw(own_scale, theme.SECOND_DEVICE(0.75))
                self.overlaid[channel.recording] = other, own_scale
                name = self.study.recording(channel.recording).name
                canvas.legend.append((f"{name} ({unit_text(channel.unit)})", theme.SECOND_DEVICE()))
        if self.shown:
            self.shown.draw(canvas, self.colour())
            if self.shown.empty and not self.results.pending and not self.overlaid:
                canvas.notice("No signal here")
        if self.filter:
            canvas.legend.append((str(self.filter), theme.MUTED()))

    def describe(self, at: Point) -> str:
        value = self.shown.values_at(np.array([at.time_s]))[0] if self.shown else math.nan
        return (
            f"{self.channel.label} {value:.4g} {self.channel.unit}" if math.isfinite(value) else ""
        )

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        menu.addAction("Display filters…", self.ask_for_filter)

    def ask_for_filter(self) -> None:
        dialog = DisplayFilterDialog(self, self.channel, self.filter)
        dialog.accepted.connect(lambda: self.set_filter(dialog.filter))
        dialog.open()

    @property
    def _filter_key(self) -> str:
        return f"filters/{self.channel.label.replace('/', '_')} at {self.channel.rate_hz:.0f} Hz"
