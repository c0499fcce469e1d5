"""The stages of the epochs around the page."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QRectF, Qt

from core.analysis.views.scoring import stage_spans
from core.study import EPOCH_S, Study
from core.study.scorings import scoring_names
from core.study.study import MAIN
from widgets import theme
from widgets.layouts import EVERY_LAYOUT
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane
from widgets.plot.stages import draw_stages, epoch_text, set_stage_scale
from widgets.session import Session

NAMED_EPOCH_PX = 56


class HypnogramPane(Pane):
    role = "hypnogram"
    order = 90
    weight = 90
    trend_s = 300.0

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        yield Offer("hypnogram", "Hypnogram", EVERY_LAYOUT - {"beats", "poles"})

    def __init__(self, session: Session, offer: Offer) -> None:
        super().__init__(session, offer)
        self.setMinimumHeight(6 * self.fontMetrics().height())  # so that each stage is named
        self.setMaximumHeight(16 * self.fontMetrics().height())

    def title(self) -> str:
        name = self.study.hypnogram_of_record
        return "Hypnogram" if scoring_names(self.study) == (MAIN,) else f"Hypnogram: {name}"

    def scale(self, canvas: Canvas) -> None:
        self._stages = stage_spans(self.study)
        line = self.fontMetrics().height()
        set_stage_scale(canvas, self._stages, line + 1, line if self.labels_times(canvas) else 9)

    def labels_times(self, canvas: Canvas) -> bool:
        return EPOCH_S / canvas.pixel_s < NAMED_EPOCH_PX  # or else it numbers the epochs

    def draw(self, canvas: Canvas) -> None:
        draw_stages(canvas, self._stages)
        if not self._stages and scoring_names(self.study) == (MAIN,):
            canvas.notice("Not scored yet. The Scoring menu has the keys.")
        if not self.labels_times(canvas):
            self._name_epochs(canvas)

    def draw_live(self, canvas: Canvas) -> None:
        onset_s = self.view.epoch * EPOCH_S
        canvas.bands(np.array([[onset_s, onset_s + EPOCH_S]]), theme.RED(0.1))

    def describe(self, at: Point) -> str:
        return epoch_text(self.study, at.time_s)

    def go_to_point(self, at: Point) -> None:
        self.view.pick_nothing()
        self.view.follow(at.time_s)

    def _name_epochs(self, canvas: Canvas) -> None:
        stages, metrics = self.study.stages(), self.fontMetrics()
        title_end = canvas.left + metrics.horizontalAdvance(self.title()) + 8
        canvas.painter.setPen(theme.MUTED())
        for epoch in range(
            max(int(canvas.start_s // EPOCH_S), 0),
            min(int(canvas.end_s // EPOCH_S) + 1, len(stages)),
        ):
            left, right = canvas.x([epoch * EPOCH_S, (epoch + 1) * EPOCH_S]).clip(
                title_end, canvas.right
            )
            if right - left >= NAMED_EPOCH_PX - 1:
                box = QRectF(left, canvas.top + 1, right - left, metrics.height())
                canvas.painter.drawText(
                    box, Qt.AlignmentFlag.AlignCenter, f"{epoch + 1}: {stages[epoch]}"
                )
