"""The suggested stages, under the hypnogram and apart from it."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QMenu

from core.analysis.stage_drafts import Draft, stage_draft
from core.analysis.steps.staging import STAGING
from core.study import EPOCH_S, Study
from widgets import theme
from widgets.dialogs.settings import ask_for_settings
from widgets.panes.hypnogram import HypnogramPane
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane
from widgets.plot.stages import draw_stages

KEY = "suggestions"
ROWS = {"W": 3.0, "R": 2.0, "NREM": 1.0, "N3": 0.0}
LABELLED_EPOCH_PX = 40
DOUBTFUL_OPACITY = 0.3


class SuggestionsPane(Pane):
    role = KEY
    order = 91
    weight = 70
    trend_s = HypnogramPane.trend_s

    draft: Draft | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        if study.primary and not study.blind:
            came_scored = (study.hypnogram().source == "imported").any()
            layouts = ("scoring",) if came_scored else ("scoring", "night")
            yield Offer(KEY, "Suggested stages", layouts)

    def title(self) -> str:
        return "Suggested stages (confidence in %; pale is doubtful)"

    def labels_times(self, canvas: Canvas) -> bool:
        return False

    def scale(self, canvas: Canvas) -> None:
        self.draft = self.results.get(stage_draft)
        deep = self.draft is not None and "N3" in self.draft.sure_spans
        ticks = [(row, stage) for stage, row in ROWS.items() if deep or stage != "N3"]
        title_px = self.fontMetrics().height() + 2
        row_px = max(canvas.height - title_px, 4) / len(ticks)
        canvas.set_scale(ticks[-1][0] - 0.5, ticks[0][0] + 0.5 + title_px / row_px, ticks)

    def draw(self, canvas: Canvas) -> None:
        if self.draft is None:
            return
        if self.draft.reason:
            canvas.notice(self.draft.reason)
        if self.draft.caution:
            canvas.legend.append((self.draft.caution, theme.WARNING()))
        draw_stages(canvas, self.draft.doubtful_spans, DOUBTFUL_OPACITY, ROWS)
        draw_stages(canvas, self.draft.sure_spans, 1.0, ROWS)
        if EPOCH_S / canvas.pixel_s >= LABELLED_EPOCH_PX:
            self._label_epochs(canvas, self.draft)

    def describe(self, at: Point) -> str:
        epoch, draft = int(at.time_s // EPOCH_S), self.draft
        if draft is None or not 0 <= epoch < len(draft.stage) or not draft.stage[epoch]:
            return ""
        return draft.text(epoch)

    def go_to_point(self, at: Point) -> None:
        self.view.pick_nothing()
        self.view.follow(at.time_s)

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        menu.addAction("Suggestion settings…", lambda: ask_for_settings(self.session, [STAGING]))

    def _label_epochs(self, canvas: Canvas, draft: Draft) -> None:
        line = self.fontMetrics().height()
        shown = np.arange(max(canvas.start_s // EPOCH_S, 0), canvas.end_s / EPOCH_S, dtype=int)
        for epoch in shown[shown < len(draft.stage)].tolist():
            left, right = canvas.x([epoch * EPOCH_S, (epoch + 1) * EPOCH_S]).clip(
                canvas.left, canvas.right
            )
            if draft.stage[epoch] and right - left >= LABELLED_EPOCH_PX - 1:
                middle = float(canvas.y(ROWS[draft.stage[epoch]]))
                if float(canvas.y(ROWS[draft.stage[epoch]] - 0.45)) - middle < 0.4 * line:
                    y, text = middle - line / 2, str(draft.percent(epoch))  # it overhangs its bar
                    canvas.text((left + right) / 2, y, text, theme.TEXT(), "centre")
                    continue
                canvas.painter.setPen(
                    theme.BACKGROUND() if draft.confident[epoch] else theme.TEXT()
                )
                canvas.painter.drawText(
                    QRectF(left, middle - line / 2, right - left, line),
                    Qt.AlignmentFlag.AlignCenter,
                    str(draft.percent(epoch)),
                )
