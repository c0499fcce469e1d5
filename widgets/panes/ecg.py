"""The ECG, or the pulse wave of a device that has none."""

from collections.abc import Iterator

from core.analysis.steps.detection import is_inverted
from core.study import Study
from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.pane import Offer
from widgets.plot.signal_pane import SignalPane


class EcgPane(SignalPane):
    role = "ecg"
    order = 10
    weight = 130

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        leads = [lead for id in study.beat_recordings() for lead in study.heart_channels(id)[:1]]
        for place, lead in enumerate(leads):
            kind = lead.kind.upper()
            title = lead.label if kind in lead.label.upper() else f"{kind} {lead.label}"
            yield Offer(
                f"ecg/{place}",
                f"{title}, {study.recording(lead.recording).name}" if place else title,
                recording_id=lead.recording,
                channel_index=lead.index,
                companion=place > 0 and lead.kind == leads[0].kind,
            )

    def draw(self, canvas: Canvas) -> None:
        super().draw(canvas)
        if is_inverted(self.study, self.offer.recording_id):
            canvas.legend.append(("This lead is inverted", theme.WARNING()))
