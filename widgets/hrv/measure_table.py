"""The measures, raw beside corrected."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from core.hrv.measures import MEASURES, Hrv
from widgets.text import number

_HEADINGS = ("Measure", "Raw", "Corrected")


class MeasureTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__(len(MEASURES), len(_HEADINGS))
        self._rows: list[tuple[str, ...]] = []
        self.setAccessibleName("HRV measures")
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        header = self.horizontalHeader()
        header.setDefaultSectionSize(self.fontMetrics().horizontalAdvance("Corrected") + 18)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._cells = [[QTableWidgetItem(m.title), *map(_cell, "––")] for m in MEASURES.values()]
        for row, cells in enumerate(self._cells):
            for column, cell in enumerate(cells):
                self.setItem(row, column, cell)

    def show_hrv(self, raw: Hrv, corrected: Hrv) -> None:
        self._rows = [_HEADINGS]
        for (name, measure), cells in zip(MEASURES.items(), self._cells, strict=True):
            for cell, found in zip(cells[1:], (raw, corrected), strict=True):
                cell.setText(number(found.values[name], measure.decimals))
                cell.setToolTip(found.reasons.get(name, ""))
            values = (raw.values[name], corrected.values[name])
            self._rows.append((measure.title, *("" if math.isnan(v) else f"{v:g}" for v in values)))

    def as_text(self) -> str:
        """With tabs, for a spreadsheet."""
        return "".join("\t".join(row) + "\n" for row in self._rows)


def _cell(text: str) -> QTableWidgetItem:
    cell = QTableWidgetItem(text)
    cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return cell
