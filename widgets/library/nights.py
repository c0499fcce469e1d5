"""One patient's nights, or any that are selected: as a trend and side by side."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from core.library.entry import KEY_FIGURES, Entry
from core.library.views import hypnograms_chart, night_titles, side_by_side, trend_chart
from widgets.plot.figure import Figure
from widgets.table import Column, Table
from widgets.text import label

SIDE_BY_SIDE = 12  # the latest; the trend shows all
_NARROWEST_PX = 84


class Nights(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.nights: Sequence[Entry] = ()
        self.heading = label()
        self.figure_choice = QComboBox()
        self.figure_choice.setAccessibleName("Figure of the trend")
        for key, figure in KEY_FIGURES.items():
            self.figure_choice.addItem(figure.title, key)
        self.figure_choice.currentIndexChanged.connect(self._show_trend)
        self.trend, self.hypnograms = Figure("Trend"), Figure("Hypnograms")
        self.table = Table("Nights side by side", sortable=False)
        self.table.horizontalHeader().setStretchLastSection(False)
        top = QHBoxLayout()
        top.addWidget(self.heading, 1)
        top.addWidget(label("Trend of", wrap=False))
        top.addWidget(self.figure_choice)
        parts = QSplitter(childrenCollapsible=False)
        for widget in (self.table, self.hypnograms, self.trend):
            parts.addWidget(widget)
        parts.setSizes([540, 400, 360])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(top)
        column.addWidget(parts, 1)
        self.show_nights(())

    def show_nights(self, nights: Sequence[Entry]) -> None:
        if nights and nights == self.nights:
            return
        self.nights, latest = nights, nights[-SIDE_BY_SIDE:]
        self.heading.setText(_heading(nights))
        titles, columns = side_by_side(latest)
        shown = map(Column, night_titles(latest), columns)
        self.table.show_columns(*([Column("", titles), *shown] if nights else []))
        spare_px = self.table.viewport().width() - self.table.columnWidth(0)
        for place in range(1, len(latest) + 1):
            self.table.setColumnWidth(place, max(spare_px // len(latest), _NARROWEST_PX))
        self.hypnograms.show_chart(hypnograms_chart(latest) if nights else None)
        self._show_trend()

    def _show_trend(self) -> None:
        key = self.figure_choice.currentData()
        self.trend.show_chart(trend_chart(self.nights, key) if self.nights else None)


def _heading(nights: Sequence[Entry]) -> str:
    if not nights:
        return "Select a study to see its patient's nights, or several to compare them."
    count = "1 night" if len(nights) == 1 else f"{len(nights):,} nights"
    if len(nights) > SIDE_BY_SIDE:
        count += f" (the latest {SIDE_BY_SIDE} side by side)"
    patients = {night.patient_key for night in nights}
    if patients == {None}:
        return f"{count}. Give studies a patient's name or code to follow that patient."
    return (
        f"{nights[-1].patient}: {count}" if len(patients) == 1 else f"{count} of several patients"
    )
