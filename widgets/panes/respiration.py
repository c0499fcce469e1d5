"""Respiration, with the respirogram: its value at each beat."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtWidgets import QMenu

from core.analysis.steps.respirogram import RESPIROGRAM, respiration_channel
from core.analysis.views.beats import RespirogramView, respirogram_series
from core.study import Channel, Study
from widgets import theme
from widgets.dialogs.settings import ask_for_settings
from widgets.layouts import EVERY_LAYOUT
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane
from widgets.plot.signal_pane import SignalPane

MOST_FOR_SCORING = 3  # beside the first: enough for two airflow sensors and two belts


class RespirationPane(SignalPane):
    role = "respiration"
    order = 30
    weight = 80
    colour = theme.BREATH

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        used = _respirogram_channel(study)
        channels = sorted(study.channels("resp"), key=lambda channel: channel != used)
        for place, channel in enumerate(channels):
            title = (
                channel.label if "resp" in channel.label.lower() else f"Respiration {channel.label}"
            )
            if not place:
                yield Offer(
                    "respiration",
                    title,
                    recording_id=channel.recording,
                    channel_index=channel.index,
                )
            elif channel.recording not in {before.recording for before in channels[:place]}:
                title += f", {study.recording(channel.recording).name}"
                yield Offer(
                    f"respiration/{place}", title, EVERY_LAYOUT, *channel.key, companion=True
                )
            else:
                layouts = ("scoring",) if place <= MOST_FOR_SCORING else ()
                yield Offer(f"respiration/{place}", title, layouts, *channel.key)

    def other_devices(self) -> list[Channel]:
        return super().other_devices() if self.offer.key == "respiration" else []

    def draw(self, canvas: Canvas) -> None:
        super().draw(canvas)
        primary = self.study.primary
        found = self.results.get(respirogram_series, primary) if primary else None
        if not found or found.source.channel is None:
            return
        if found.source.channel.key != self.channel.key:
            if self.offer.key == "respiration":
                canvas.legend.append((f"respirogram from {found.source.source}", theme.MUTED()))
            return
        shown = found.on_trace.between(canvas.start_s, canvas.end_s)
        if shown.stop - shown.start < canvas.width / 5:
            canvas.series(
                found.on_trace, theme.HEART(), dots=5 if canvas.pixel_s < 0.07 else 3, joined=False
            )
            canvas.legend.append(("• respirogram", theme.HEART()))


class RespirogramPane(Pane):
    """The respirogram by itself, as the model sees it. Shown unasked if it is ECG-derived."""

    role = "respiration"
    order = 31
    weight = 70

    _found: RespirogramView | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        if study.primary and (used := _respirogram_channel(study)):
            layouts = EVERY_LAYOUT if used.kind == "ecg" else ()
            yield Offer("respirogram", "Respirogram", layouts, study.primary)
        for place, id in enumerate(study.beat_recordings()[1:], 1):
            if respiration_channel(study, id):
                title = f"Respirogram, {study.recording(id).name}"
                yield Offer(f"respirogram/{place}", title, (), id)

    def title(self) -> str:
        if not self._found or not (channel := self._found.source.channel):
            return self.offer.title
        unit = "% of the QRS size" if self._found.source.from_ecg else channel.unit or "no unit"
        return f"{self.offer.title}: {self._found.source.source} ({unit})"

    def scale(self, canvas: Canvas) -> None:
        self._found = self.results.get(respirogram_series, self.offer.recording_id)
        edges_s = np.array([canvas.start_s, canvas.end_s])
        reach = np.abs(self._found.alone.extremes(edges_s)).max() if self._found else np.nan
        limit = 2 ** np.ceil(np.log2(1.2 * reach)) if reach > 0 else 1.0  # steady while scrolling
        canvas.set_scale(*canvas.under_title(-limit, limit, spare=0.1))

    def draw(self, canvas: Canvas) -> None:
        if self._found:
            canvas.series(self._found.alone, theme.BREATH(), dots=4)

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        menu.addAction(
            "Respirogram settings…", lambda: ask_for_settings(self.session, [RESPIROGRAM])
        )


def _respirogram_channel(study: Study) -> Channel | None:
    return respiration_channel(study, study.primary) if study.primary else None
