"""A read-only table over columns, quick with any number of rows."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtWidgets import QAbstractItemView, QTableView

from widgets.text import tooltip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class Column(NamedTuple):
    title: str
    values: Any  # an array or a list; rows are sorted by these
    text: Callable[[Any], str] = str
    numeric: bool = False


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.rows = np.empty(0, int)  # the index into the columns of each row shown
        self._sorted_by = -1, Qt.SortOrder.AscendingOrder

    def show(self, columns: Sequence[Column]) -> None:
        self.beginResetModel()
        self.columns = columns
        by, order = self._sorted_by
        self.rows = np.arange(len(columns[0].values) if columns else 0)
        if 0 <= by < len(columns):
            self.rows = np.argsort(np.asarray(columns[by].values), kind="stable")
            self.rows = self.rows[::-1] if order == Qt.SortOrder.DescendingOrder else self.rows
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorted_by = column, order
        self.show(self.columns)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == _Role.TextAlignmentRole and self.columns[section].numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return (
            self._spaced(self.columns[section].title, section)
            if role == _Role.DisplayRole
            else None
        )

    def data(self, index: Index, role: int = 0) -> Any:
        if role in (_Role.DisplayRole, _Role.ToolTipRole):
            column = self.columns[index.column()]
            text = column.text(column.values[self.rows[index.row()]])
            return (
                self._spaced(text, index.column()) if role == _Role.DisplayRole else tooltip(text)
            )
        if role == _Role.TextAlignmentRole and self.columns[index.column()].numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def _spaced(self, text: str, place: int) -> str:
        """Keeps words apart from the numbers that end just before them."""
        after_numbers = place > 0 and self.columns[place - 1].numeric
        return f"  {text}" if after_numbers and not self.columns[place].numeric else text


class Table(QTableView):
    """Rows are named by their index in the columns, however the user has sorted them."""

    def __init__(self, name: str, sortable: bool = True) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setResizeContentsPrecision(20)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(sortable)

    def show_columns(self, *columns: Column) -> None:
        was_empty, scrolled = not self._model.rowCount(), self.verticalScrollBar().value()
        self._model.show(columns)
        if was_empty:
            self.fit_columns()
        self.verticalScrollBar().setValue(scrolled)

    def fit_columns(self) -> None:
        """The last one takes the room that is left."""
        for place, column in enumerate(self._model.columns[:-1]):
            title_px = self.fontMetrics().horizontalAdvance(column.title)
            title_px += 20 if self.isSortingEnabled() else 14  # with the arrow
            self.setColumnWidth(place, max(self.sizeHintForColumn(place) + 4, title_px))

    def row_at(self, index: Index) -> int:
        return int(self._model.rows[index.row()])

    def selected_rows(self) -> list[int]:
        return [self.row_at(index) for index in self.selectionModel().selectedRows()]

    def select_row(self, row: int) -> None:
        self.selectRow(int(np.flatnonzero(self._model.rows == row)[0]))

    def reselect(self, rows: np.ndarray) -> None:
        """Select these rows in one step, and stay scrolled as it is."""
        selection, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for place in np.flatnonzero(np.isin(self._model.rows, rows)):
            index = self._model.index(int(place), 0)
            selection.select(index, index)
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)
        if not selection.isEmpty():
            scrolled = self.verticalScrollBar().value()
            self.selectionModel().setCurrentIndex(index, flag.NoUpdate)
            self.verticalScrollBar().setValue(scrolled)

    def texts(self) -> list[list[str]]:
        """As shown."""
        return [[c.text(c.values[row]) for c in self._model.columns] for row in self._model.rows]
