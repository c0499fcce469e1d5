"""Shows a recording before and after an alignment, and lets the user choose its clock."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QHBoxLayout

from core.alignment.by_hand import MOST_DRIFT_PPM
from core.alignment.result import Alignment, described
from core.analysis.steps.alignment import (
    align_edit,
    alignable,
    find_alignment,
    header_clock,
    is_aligned,
)
from core.analysis.views.devices import AlignmentView, Curve, alignment_view
from core.errors import UserError
from core.study import Clock, Edit, Study
from widgets import theme
from widgets.controls import button, enable
from widgets.dialogs.form import FormDialog
from widgets.plot.charts import chart, name_axis
from widgets.results import Results
from widgets.session import Session
from widgets.text import label

HOUR_S = 3600.0
FARTHEST_S = 30 * 86_400.0


class AlignmentDialog(FormDialog):
    """It searches as it opens. `edit` gives what was chosen."""

    def __init__(self, session: Session, recording_id: str) -> None:
        super().__init__(session.window, "Align a recording", verb="Apply")
        self._session = session
        self._results = Results(session, self)
        self._results.changed.connect(self._refresh)
        self._shown: AlignmentView | None = None
        self._chosen: Clock | None = None  # None: whatever the search finds
        self.found: Alignment | None = None

        self.recordings = self.row("Recording", QComboBox())
        for recording in alignable(session.study):
            self.recordings.addItem(recording.name, recording.id)
        self.recordings.setCurrentIndex(max(self.recordings.findData(recording_id), 0))
        self.recordings.currentIndexChanged.connect(self._start)
        self.verdict, self.key = label(), label()
        self.form.addRow(self.verdict)
        self.before = chart("Both recordings before alignment", zoomable=True)
        self.after = chart("Both recordings after alignment", zoomable=True)
        self.residuals = chart("Residuals over the night", "Study time (h)", "Residual (ms)", True)
        for plot in (self.before, self.after, self.residuals):
            plot.setMouseEnabled(True, False)
            plot.getPlotItem().setContentsMargins(0, 7, 0, 0)  # for the top tick's label
            plot.getAxis("left").setWidth(60)
            self.column.insertWidget(self.column.count() - 2, plot, 1)
        self.column.setStretchFactor(self.form, 0)
        self.after.setXLink(self.before)
        self.residuals.setXLink(self.before)
        self.column.insertWidget(self.column.count() - 2, self.key)
        self.column.insertLayout(self.column.count() - 2, self._controls())
        self.resize(980, 690)
        self._start()

    @property
    def recording_id(self) -> str:
        return self.recordings.currentData()

    @property
    def clock(self) -> Clock:
        if self._chosen is None and self.found and self.found.confident:
            return self.found.clock
        return self._chosen or self._session.study.clock(self.recording_id)

    def edit(self, study: Study) -> Edit:
        return align_edit(study, self.recording_id, self.clock, self.found)

    def check(self) -> None:
        if self._chosen is None and not (self.found and self.found.confident):
            raise UserError(
                "There is no match to apply. Type an offset, or align it by hand in the panes."
                if self.found
                else "The search is still running."
            )

    def _controls(self) -> QHBoxLayout:
        self.offset = QDoubleSpinBox(decimals=4, minimum=-FARTHEST_S, maximum=FARTHEST_S)
        self.drift = QDoubleSpinBox(decimals=2, minimum=-MOST_DRIFT_PPM, maximum=MOST_DRIFT_PPM)
        self.offset.setSingleStep(0.01)
        self.offset.valueChanged.connect(self._offset_typed)
        self.drift.valueChanged.connect(
            lambda ppm: self._choose(Clock.linear(self.offset.value(), ppm))
        )
        self.use_match = button("Use the match", partial(self._choose, None))
        self.use_header = button(
            "Use its header",
            lambda: self._choose(header_clock(self._session.study, self.recording_id)),
        )
        row = QHBoxLayout()
        for name, field in (("Offset (s)", self.offset), ("Drift (ppm)", self.drift)):
            field.setAccessibleName(name)
            field.setKeyboardTracking(False)
            row.addWidget(label(name, wrap=False))
            row.addWidget(field)
        row.addStretch()
        row.addWidget(self.use_match)
        row.addWidget(self.use_header)
        return row

    def _start(self) -> None:
        study, id = self._session.study, self.recording_id
        self._shown = None
        self._choose(study.clock(id) if is_aligned(study, id) else None)

    def _offset_typed(self, offset_s: float) -> None:
        self._choose(self.clock.shifted(offset_s - self.clock.pieces[0].offset_s))

    def _choose(self, clock: Clock | None) -> None:
        self._chosen = clock
        self.problem.hide()
        self._refresh()

    def _refresh(self) -> None:
        with self._results.refreshing():
            found = self.found = self._results.get(find_alignment, self.recording_id)
            view = self._results.latest(alignment_view, self.recording_id, self.clock, found)
        facts = (
            ";  ".join(f"{name}: {text}" for name, text in described(found.facts)) if found else ""
        )
        lines = [facts or self._results.status or "Searching…", *(found.notes if found else ())]
        self.verdict.setText("\n".join(lines))
        enable(self.use_match, "" if found and found.confident else "There is no confident match.")
        _, offset_s, drift_ppm = self.clock.pieces[0]
        for field, value in ((self.offset, offset_s), (self.drift, drift_ppm)):
            if not field.hasFocus() or self.clock.method != "manual":
                field.blockSignals(True)
                field.setValue(value)
                field.blockSignals(False)
        if view and view is not self._shown:
            self._draw(view)

    def _draw(self, view: AlignmentView) -> None:
        for plot, when, other in (
            (self.before, "Before", view.before),
            (self.after, "After", view.after),
        ):
            plot.clear()
            name_axis(plot, "left", f"{when}: {view.quantity}")
            _line(plot, view.reference, theme.GREY)
            _line(plot, other, theme.SECOND_DEVICE)
            plot.enableAutoRange(axis="y")
        self.residuals.clear()
        self.residuals.addLine(y=0, pen=theme.BORDER())
        time_s, residuals_ms = view.residuals_ms
        dots = pg.ScatterPlotItem(
            time_s / HOUR_S, residuals_ms, size=3, pen=None, brush=theme.SECOND_DEVICE()
        )
        self.residuals.addItem(dots)
        self.residuals.enableAutoRange(axis="y")
        both_s = np.r_[view.reference.time_s, view.before.time_s, view.after.time_s]
        if len(both_s) and (self._shown is None or self._chosen is None):
            self.before.setXRange(both_s.min() / HOUR_S, both_s.max() / HOUR_S, padding=0.01)
        self._shown = view
        share = (
            ""
            if view.matched_pct is None
            else f" With this clock, {view.matched_pct:.1f}% of its beats match."
        )
        reference = self._session.study.recordings[0].name
        self.key.setText(f"{reference} is grey, under the other. The wheel zooms.{share}")


def _line(plot: pg.PlotWidget, curve: Curve, colour: theme.Colour) -> None:
    item = plot.plot(
        curve.time_s / HOUR_S, curve.values, pen=colour(), connect="finite", antialias=False
    )
    item.setDownsampling(auto=True, method="peak")
