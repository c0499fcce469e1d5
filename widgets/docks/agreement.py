"""How well a second device agrees with the reference."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from core.analysis.steps.agreement import ALL, MEASURES, STILL, compared_recordings
from core.analysis.steps.alignment import alignable
from core.analysis.views.devices import AgreementView, agreement_view
from core.arrays import Floats
from widgets import theme
from widgets.controls import button, enable
from widgets.dock import Dock
from widgets.plot.charts import chart, name_axis
from widgets.session import Session
from widgets.table import Column, Table
from widgets.text import label, number

STRETCHES = {ALL: "Whole overlap", STILL: "Still stretches"}


class AgreementDock(Dock):
    title = "Agreement"
    order = 40
    layouts = leads = ("wearable",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.device, self.stretch, self.measure = (
            self._choice(name) for name in ("Device", "Stretch", "Measure")
        )
        _offer(self.measure, MEASURES)
        self.why_empty = label()
        self.figures = Table("Measures of agreement", sortable=False)
        self.differences = chart("Bland-Altman plot")
        self.scatter = chart("The other device against the reference")
        self.align = button("Align…", session.actions["align_recording"].trigger)
        self.export = button("Export…", session.actions["export_devices"].trigger)

        column = QVBoxLayout(self)
        column.setSpacing(4)
        top = _side_by_side(self.device, self.align, self.export)
        top.setStretch(0, 3)
        column.addLayout(top)
        column.addLayout(_side_by_side(self.stretch, self.measure))
        column.addWidget(self.why_empty)
        column.addWidget(self.figures, 3)
        column.addLayout(_side_by_side(self.differences, self.scatter), 2)

    def refresh(self) -> None:
        study = self.study
        ids, others = compared_recordings(study), alignable(study)
        _offer(self.device, {id: study.recording(id).name for id in ids})
        why = ""
        if not ids:
            why = "No other device with beats or movement is aligned with this one."
            why = why if others else "Drop a wearable's file on the window to compare it."
        self.why_empty.setText(why)
        self.why_empty.setVisible(bool(why))
        for control in (self.device, self.stretch, self.measure, self.export):
            enable(control, why)
        enable(self.align, "" if others else why)
        chosen = self.device.currentData(), self.stretch.currentData() or ALL
        view = (
            self.results.latest(agreement_view, *chosen, self.measure.currentData())
            if ids
            else None
        )
        for plot in (self.differences, self.scatter):
            plot.clear()
            plot.setVisible(bool(ids))
        rows = _rows(view) if view else []
        self.figures.show_columns(
            Column("Figure", [name for name, _ in rows]),
            Column("Value", [value for _, value in rows], numeric=True),
        )
        if view:
            _offer(
                self.stretch,
                {kind: STRETCHES.get(kind, f"Stage {kind}") for kind in view.stretches},
            )
            self._draw(view)

    def _choice(self, name: str) -> QComboBox:
        box = QComboBox(minimumContentsLength=8)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setAccessibleName(name)
        box.currentIndexChanged.connect(self.refresh_soon)
        return box

    def _draw(self, view: AgreementView) -> None:
        found, unit = view.found.measures[view.measure], "ms" if _in_ms(view) else "0-1"
        for plot, points, across, up in (
            (self.differences, view.differences, "Mean", "Difference"),
            (self.scatter, view.scatter, "Reference", "Other"),
        ):
            name_axis(plot, "bottom", f"{across} ({unit})")
            name_axis(plot, "left", f"{up} ({unit})")
            plot.addItem(_dots(*points))
        if np.isfinite(found.bias):
            self.differences.addLine(y=found.bias, pen=theme.TEXT())
            for limit in (found.lower_limit, found.upper_limit):
                self.differences.addLine(y=limit, pen=pg.mkPen(theme.TEXT(), dash=[4, 4]))
            ends = [min(map(np.min, view.scatter)), max(map(np.max, view.scatter))]
            self.scatter.plot(ends, ends, pen=theme.TEXT())


def _rows(view: AgreementView) -> list[tuple[str, str]]:
    found, beats = view.found.measures[view.measure], view.found.beats
    decimals, unit = (2, " ms") if _in_ms(view) else (4, "")
    limits = " to ".join(
        number(limit, decimals) for limit in (found.lower_limit, found.upper_limit)
    )
    p = "< 0.001" if found.p < 0.001 else number(found.p, 3)
    rows = [
        ("Pairs", number(found.n)),
        ("Bias (other − reference)", number(found.bias, decimals) + unit),
        ("Limits of agreement", limits + unit),
        ("Mean absolute error", number(found.mean_absolute_error, decimals) + unit),
        ("Lin's concordance", number(found.concordance, 4)),
        ("Correlation", number(found.correlation, 4)),
        ("Paired t, p", f"{number(found.t, 2)}, {p}"),
    ]
    if view.measure != "rr_ms":
        return rows
    return [
        ("Beats matched", number(beats["matched_beats"])),
        ("Missed, extra", f"{number(beats['missed_beats'])}, {number(beats['extra_beats'])}"),
        ("Sensitivity", f"{number(beats['sensitivity_pct'], 2)} %"),
        ("Positive predictivity", f"{number(beats['positive_predictivity_pct'], 2)} %"),
        *rows,
        ("Time compared", f"{number(beats['compared_min'], 1)} min"),
        ("Other is usable", f"{number(beats['coverage_pct'], 1)} %"),
        ("Its RR in 0.5-1.5 s", f"{number(beats['plausible_rr_pct'], 1)} %"),
    ]


def _in_ms(view: AgreementView) -> bool:
    return view.measure.endswith("_ms")


def _dots(x: Floats, y: Floats) -> pg.ScatterPlotItem:
    return pg.ScatterPlotItem(x, y, size=3, pen=None, brush=theme.SECOND_DEVICE(0.6))


def _offer(box: QComboBox, titles: Mapping[str, str]) -> None:
    """Fill it, keeping the choice if that is still there."""
    if [box.itemData(index) for index in range(box.count())] != list(titles):
        chosen = box.currentData()
        box.clear()
        for value, title in titles.items():
            box.addItem(title, value)
        box.setCurrentIndex(max(box.findData(chosen), 0))


def _side_by_side(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget, 1)
    return row
