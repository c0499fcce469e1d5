"""The HRV dock: raw beside corrected, for any part of the night."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from core.analysis.steps.hrv import BANDS, HRV, NIGHT, Scope, scopes
from core.analysis.views.hrv import RawAndCorrected, heart_rate_variability
from core.arrays import Floats
from core.study.beat_edits import delete_beats, label_beats
from core.study.wall_clock import clock_text
from widgets.controls import enable, icon_button
from widgets.dialogs.settings import ask_for_settings
from widgets.dock import Dock
from widgets.hrv.charts import HistogramChart, SpectrumChart
from widgets.hrv.choices import Choice, RecordingChoice
from widgets.hrv.measure_table import MeasureTable
from widgets.hrv.poincare import PoincarePlot
from widgets.session import Session
from widgets.text import label, number, span_text

_SELECTION, _AT_CURSOR = "selection", "cursor"
_NO_BEATS: Floats = np.empty(0)


class HrvDock(Dock):
    title = "HRV"
    order = 30
    layouts = ("night", "beats", "poles")
    needs_beats = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown: RawAndCorrected | None = None
        self.scope = Choice("Part of the night", self.refresh_soon)
        self.recording = RecordingChoice(self.refresh_soon)
        self.caption = label()
        self.table = MeasureTable()
        self.spectrum = SpectrumChart("Spectrum of the intervals")
        self.spectrum.add_legend(self.spectrum.raw, self.spectrum.curve, top=10)
        self.histogram = HistogramChart()
        self.poincare = PoincarePlot()
        self.poincare.beats_lassoed.connect(self._pick)
        self.picked = label(wrap=False)
        self.pick_buttons = [
            icon_button("arrow-right", "Go to the next picked beat", self._show_next),
            icon_button(
                "heart-flash", "Mark the picked beats ectopic", lambda: self._label("ectopic")
            ),
            icon_button(
                "heart-outline", "Mark the picked beats normal", lambda: self._label("normal")
            ),
            icon_button("delete-outline", "Delete the picked beats", self._delete),
        ]
        self._lay_out()
        view = self.view
        for signal in (view.selection_changed, view.picked_changed):
            signal.connect(self.refresh_soon)
        view.cursor_changed.connect(self._cursor_moved)

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.addWidget(self.scope, 1)
        top.addWidget(self.recording, 1)
        top.addWidget(icon_button("content-copy", "Copy the table", self._copy))
        top.addWidget(
            icon_button(
                "cog-outline", "Settings…", lambda: ask_for_settings(self.session, [HRV, BANDS])
            )
        )
        picking = QHBoxLayout()
        picking.setContentsMargins(4, 0, 0, 0)
        picking.addWidget(self.picked, 1)
        for each in self.pick_buttons:
            picking.addWidget(each)
        lasso_page = QWidget()
        column = QVBoxLayout(lasso_page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.poincare, 1)
        column.addLayout(picking)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.spectrum, "Spectrum")
        self.tabs.addTab(self.histogram, "Histogram")
        self.tabs.addTab(lasso_page, "Poincaré")
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.table)
        splitter.addWidget(self.tabs)
        splitter.setSizes([1000, 1000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addLayout(top)
        layout.addWidget(self.caption)
        layout.addWidget(splitter, 1)

    def refresh(self) -> None:
        recording_id = self.recording.show_recordings(self.study)
        self.scope.show_choices(
            {
                _SELECTION: "Selection or night",
                _AT_CURSOR: f"{span_text(HRV.of(self.study).segment_s)} around the cursor",
                **{scope: _scope_title(scope) for scope in scopes(self.study)},
            }
        )
        found = None
        if recording_id is not None:
            found = self.results.latest(heart_rate_variability, recording_id, self._scope())
        self.table.setVisible(found is not None)
        self.tabs.setVisible(found is not None)
        if found is None:
            self.caption.setText("" if recording_id else "This study has no beats.")
        elif found is not self.shown:
            self._show(found)
        self.shown = found
        beats_s = self._picked_s()
        self.poincare.show_picked(beats_s)
        count = f"{len(beats_s):,} picked" if len(beats_s) else "Lasso points to pick beats"
        self.picked.setText(count)
        for each in self.pick_buttons:
            enable(each, "" if len(beats_s) else "Pick beats first", each.accessibleName())

    def _scope(self) -> Scope:
        if self.scope.chosen == _AT_CURSOR:
            half_s = HRV.of(self.study).segment_s / 2
            first_s, last_s = self.view.extent
            centre_s = max(min(round(self.view.cursor_s), last_s - half_s), first_s + half_s)
            return Scope("stretch", "", centre_s - half_s, centre_s + half_s)
        if self.scope.chosen == _SELECTION:
            return Scope("stretch", "", *self.view.selection) if self.view.selection else NIGHT
        return self.scope.chosen

    def _show(self, found: RawAndCorrected) -> None:
        raw, corrected, scope = found.raw.hrv, found.corrected.hrv, found.scope
        where = _scope_title(scope)
        if scope.kind == "stretch":
            where = " – ".join(clock_text(self.study, t) for t in (scope.start_s, scope.end_s))
        self.caption.setText(
            f"{where}: {corrected.intervals:,} intervals in {span_text(corrected.duration_s)}, "
            f"{number(found.corrected.corrected_pct, 1)}% corrected"
            if raw.intervals
            else f"{where}: no intervals"
        )
        self.table.show_hrv(raw, corrected)
        self.spectrum.show_hrv(raw, corrected, found.bands)
        self.histogram.show_hrv(raw, corrected)
        ellipse = (corrected.values[name] for name in ("mean_nn_ms", "sd1_ms", "sd2_ms"))
        self.poincare.show_points(found.poincare, *ellipse)

    def _cursor_moved(self) -> None:
        if self.scope.chosen == _AT_CURSOR:
            self.refresh_soon()

    def _copy(self) -> None:
        QApplication.clipboard().setText(f"{self.caption.text()}\n{self.table.as_text()}")
        self.session.message.emit("Copied the HRV table")

    def _picked_s(self) -> Floats:
        picked = self.view.picked
        ours = self.shown and picked.recording_id == self.shown.recording_id
        return picked.beats_s if ours else _NO_BEATS

    def _pick(self, beats_s: Floats) -> None:
        if self.shown and len(beats_s):
            self.view.pick_beats(self.shown.recording_id, beats_s)
            if len(beats_s) == 1:
                self._show_next()
        else:
            self.view.pick_nothing()

    def _show_next(self) -> None:
        time_s = self.study.clock(self.view.picked.recording_id).to_study(self._picked_s())
        following = np.searchsorted(time_s, self.view.cursor_s + 1e-3) % len(time_s)
        self.view.go_to(time_s[following], widest_s=30)

    def _label(self, name: str) -> None:
        self.session.edit(label_beats, self.view.picked.recording_id, self._picked_s(), name)

    def _delete(self) -> None:
        if self.session.edit(delete_beats, self.view.picked.recording_id, self._picked_s()):
            self.view.pick_nothing()


def _scope_title(scope: Scope) -> str:
    return "Night" if scope == NIGHT else f"{scope.kind.capitalize()} {scope.name}"
