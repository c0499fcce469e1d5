"""The Poles dock: the unit circle and spectrum at the cursor, features by stage, and the order."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QHeaderView, QTabWidget, QVBoxLayout, QWidget

from core.analysis.views.poles import (
    ModelView,
    feature_by_stage,
    model_order,
    pole_trails,
    pole_trajectories,
)
from core.study.wall_clock import clock_text
from core.tvar.features import FEATURES
from core.tvar.fit import Status
from core.tvar.settings import Series
from widgets.controls import enable, icon_button
from widgets.dock import Dock
from widgets.hrv.charts import SpectrumChart
from widgets.hrv.choices import Choice, RecordingChoice
from widgets.plot.charts import pen
from widgets.poles.by_stage import BoxChart
from widgets.poles.circle import UnitCircle
from widgets.poles.common import (
    SERIES_COLOURS,
    ask_for_model_settings,
    modelled_series,
    series_title,
)
from widgets.session import Session
from widgets.table import Column, Table
from widgets.text import label, number

_TRAILS_TIP = "Without a selection, draw the trails of the whole night and not of the page"
_LEAST_TRAIL_S = 600.0
_CIRCLE, _BY_STAGE, _ORDER = range(3)


class PolesDock(Dock):
    title = "Poles"
    order = 20
    layouts = ("night", "poles")
    leads = ("poles",)
    needs_beats = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model: ModelView | None = None
        self.series = Choice("Series", self.refresh_soon)
        self.recording = RecordingChoice(self.refresh_soon)
        self.whole_night = QCheckBox("Whole night")
        self.whole_night.toggled.connect(self.refresh_soon)
        self.circle = UnitCircle()
        self.circle.time_chosen.connect(self.view.go_to)
        self.circle.time_pointed.connect(self._point_at)
        self.readout = label()
        self.readout.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.spectrum = SpectrumChart("Spectrum at the cursor")
        self.feature = Choice("Feature", self.refresh_soon)
        self.feature.show_choices(FEATURES, first="rr_pole_modulus")
        self.boxes = BoxChart()
        self.no_boxes = label()
        self.verdict = label()
        self.criteria = Table("Order criteria", sortable=False)
        self.criteria.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.criteria.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight)
        self._lay_out()
        self.view.cursor_changed.connect(self._show_cursor)
        for signal in (self.view.selection_changed, self.view.range_changed):
            signal.connect(self.refresh_soon)

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.addWidget(self.series, 1)
        top.addWidget(self.recording, 1)
        top.addWidget(self.whole_night)
        top.addWidget(
            icon_button("cog-outline", "Settings…", lambda: ask_for_model_settings(self.session))
        )
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(_page((self.circle, 5), (self.readout, 0), (self.spectrum, 3)), "Circle")
        self.tabs.addTab(_page((self.feature, 0), (self.no_boxes, 0), (self.boxes, 1)), "By stage")
        self.tabs.addTab(_page((self.verdict, 0), (self.criteria, 1)), "Order")
        self.tabs.currentChanged.connect(self.refresh_soon)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addLayout(top)
        layout.addWidget(self.tabs, 1)

    def refresh(self) -> None:
        recording_id, tab = self.recording.show_recordings(self.study), self.tabs.currentIndex()
        enable(self.series, "Each feature names its own series" if tab == _BY_STAGE else "")
        enable(
            self.whole_night, "" if tab == _CIRCLE else "Only the circle has trails", _TRAILS_TIP
        )
        if recording_id is None:
            self.model = None
            self.circle.show_trails(None)
            self._show_cursor()
            self.readout.setText("This study has no beats.")
            self.tabs.setCurrentIndex(_CIRCLE)
            return
        offered = modelled_series(self.study, recording_id)
        self.series.show_choices({series: series_title(series) for series in offered})
        series: Series = self.series.chosen
        if tab == _CIRCLE:
            self.model = self.results.get(pole_trajectories, recording_id, series)
            trails = self.results.latest(pole_trails, recording_id, series, *self._trail_span())
            self.circle.show_trails(trails)
            self.spectrum.plot.setLabel("left", "ms²/Hz" if series == "rr" else "Signal unit²/Hz")
            self.spectrum.curve.setPen(pen(SERIES_COLOURS[series]()))
            self._show_cursor()
        elif tab == _BY_STAGE:
            boxes = self.results.get(feature_by_stage, recording_id, self.feature.chosen)
            self.boxes.show_boxes(boxes or {}, FEATURES[self.feature.chosen])
            self.no_boxes.setText("No scored epoch has this feature.")
            self.no_boxes.setVisible(boxes == {})
        else:
            self._show_order(recording_id, series)

    def _trail_span(self) -> tuple[float, float]:
        view = self.view
        if view.selection or self.whole_night.isChecked():
            return view.selection or view.extent
        half_s = max(view.span_s, _LEAST_TRAIL_S) / 2
        return view.centre_s - half_s, view.centre_s + half_s

    def _show_cursor(self) -> None:
        if not self.isVisible():
            return
        found = self.model
        beat, status = found.beat_at(self.view.cursor_s) if found else (-1, Status.NO_DATA)
        self.circle.show_beat(found, beat if status == Status.READY else None)
        self.spectrum.curve.setVisible(status == Status.READY)
        if not found or status != Status.READY:
            self.readout.setText(f"No poles at the cursor: {status.reason}." if found else "")
            return
        model = found.model
        self.spectrum.show_density(*found.spectrum(beat), model.bands, found.brightest)
        modulus, hz = model.hf_modulus[beat], model.hf_hz[beat]
        pole = f"HF pole {modulus:.3f} at {hz:.3f} Hz ({60 * hz:.1f} a minute)"
        _, lf, hf = model.band_powers(np.array([beat]))[0]
        powers = f"LF {lf:,.0f} ms², HF {hf:,.0f} ms², LF/HF {number(lf / hf if hf else None, 2)}"
        if self.series.chosen == "resp":
            powers = series_title("resp", found.from_ecg)
        self.readout.setText(f"{'No pole in the HF band' if math.isnan(hz) else pole}\n{powers}")

    def _show_order(self, recording_id: str, series: Series) -> None:
        found = self.results.get(model_order, recording_id, series)
        if found is None or not found.criteria.values:
            self.verdict.setText("There are too few usable beats." if found else "")
            self.criteria.show_columns()
            return
        best = ", ".join(f"{name.upper()} {n}" for name, n in found.criteria.best.items())
        white = f"The errors are white (Anderson's test) in {found.white_share:.0%} of the night."
        self.verdict.setText(
            f"Order in use: {found.order}.\nBest by {best}.\n"
            + ("" if math.isnan(found.white_share) else white)
        )
        curves = found.criteria.values
        self.criteria.show_columns(
            Column("Order", np.arange(len(curves["aic"])) + 1, numeric=True),
            *(Column(name.upper(), c, "{:.3f}".format, True) for name, c in curves.items()),
        )

    def _point_at(self, time_s: float | None) -> None:
        text = "" if time_s is None else f"Click to go to {clock_text(self.study, time_s)}"
        self.view.pointer_changed.emit(text)


def _page(*parts: tuple[QWidget, int]) -> QWidget:
    """Widgets from the top, each with its share of the spare height."""
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 4, 0, 0)
    layout.setSpacing(4)
    for widget, stretch in parts:
        layout.addWidget(widget, stretch)
    return page
