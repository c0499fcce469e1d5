"""Respiration, with the respirogram: its value at each beat."""

from collections.abc import Iterator

import numpy as np

from core.analysis.beat_views import respirogram_series
from core.analysis.steps.respirogram import respiration_channel
from core.dsp.pyramid import Series
from core.study import Channel, Study
from widgets import theme
from widgets.plot.canvas import Canvas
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
            else:
                layouts = ("scoring",) if place <= MOST_FOR_SCORING else ()
                yield Offer(f"respiration/{place}", title, layouts, *channel.key)

    def other_devices(self) -> list[Channel]:
        return super().other_devices() if self.offer.key == "respiration" else []

    def draw(self, canvas: Canvas) -> None:
        super().draw(canvas)
        primary = self.study.primary
        if primary and _respirogram_channel(self.study) == self.channel:
            series = self.results.get(respirogram_series, primary)
            if (
                series
                and len(series.time_s[series.between(canvas.start_s, canvas.end_s)])
                < canvas.width / 5
            ):
                canvas.series(series, theme.HEART(), dots=5, joined=False)
                canvas.legend.append(("• respirogram", theme.HEART()))


class DerivedRespirationPane(Pane):
    role = "respiration"
    order = 31
    weight = 70

    _series: Series | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        used = _respirogram_channel(study)
        if used and used.kind == "ecg":
            yield Offer("respirogram", "Respirogram from the ECG", recording_id=used.recording)

    def title(self) -> str:
        return f"{self.offer.title} (% of the QRS height)"

    def scale(self, canvas: Canvas) -> None:
        self._series = self.results.get(respirogram_series, self.offer.recording_id)
        edges_s = np.array([canvas.start_s, canvas.end_s])
        reach = np.abs(self._series.extremes(edges_s)).max() if self._series else np.nan
        limit = 5 * np.ceil(reach * 1.2 / 5) if reach > 0 else 10.0
        canvas.set_scale(-limit, limit)

    def draw(self, canvas: Canvas) -> None:
        if self._series:
            canvas.series(self._series, theme.BREATH(), dots=4)


def _respirogram_channel(study: Study) -> Channel | None:
    return respiration_channel(study, study.primary) if study.primary else None
