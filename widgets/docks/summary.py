"""The night's figures, its warnings and the reviewer's notes."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QHeaderView,
    QListWidget,
    QPlainTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from core.analysis.figure_names import Figure, figures, name_and_unit
from core.analysis.outputs import section, section_names, warnings
from core.study.edits import set_notes
from core.study.scorings import working_name
from widgets.controls import enable
from widgets.dock import Dock
from widgets.session import Session
from widgets.targets import needs_sight
from widgets.text import label, tooltip

TYPING_PAUSE_MS = 700
VALUE_PX = 100


class SummaryDock(Dock):
    title = "Summary"
    order = 70
    layouts = ("night", "scoring")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(12)
        self.tree.setAccessibleName("Figures")
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Interactive)
        self.tree.setColumnWidth(1, VALUE_PX)
        self.tree.itemExpanded.connect(self.refresh_soon)
        self._headings = {
            name: QTreeWidgetItem(self.tree, [name_and_unit(name)[0]])
            for name in section_names()
            if not (name == "staging" and session.study.blind)
        }
        for name, heading in self._headings.items():
            font = heading.font(0)
            font.setBold(True)
            heading.setFont(0, font)
            heading.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            heading.setExpanded(name in ("sleep", "beats"))
        self._warnings_title = label("Warnings")
        self.warnings = QListWidget()
        self.warnings.setWordWrap(True)
        self.warnings.setAlternatingRowColors(True)
        self.warnings.setAccessibleName("Warnings")
        self.warnings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.notes = QPlainTextEdit(placeholderText="Notes on this night", tabChangesFocus=True)
        self.notes.setAccessibleName("Notes")
        self.notes.setMaximumHeight(6 * self.fontMetrics().height())
        self.setFocusProxy(self.notes)
        self._typing = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._typing.timeout.connect(self._commit_notes)
        self.notes.textChanged.connect(self._typing.start)
        session.settling.connect(self._settle)

        column = QVBoxLayout(self)
        column.addWidget(self.tree, 4)
        column.addWidget(self._warnings_title)
        column.addWidget(self.warnings, 1)
        column.addWidget(self.notes, 1)
        self._show_notes()

    def refresh(self) -> None:
        # Only the scoring of record is signed; beside another, it would read as changed.
        self._headings["signature"].setHidden(working_name(self.study) is not None)
        for name, heading in self._headings.items():
            if heading.isExpanded() and (entries := self.results.get(section, name)) is not None:
                shown = {key: value for key, value in entries.items() if key != "notes"}
                _fill(heading, figures(shown) or [Figure("Nothing to show for this night", "")])
        texts = self.results.get(warnings) or []
        self.warnings.clear()
        self.warnings.addItems(texts)
        self.warnings.setVisible(bool(texts))
        self._warnings_title.setVisible(bool(texts))
        self._show_notes()

    def _show_notes(self) -> None:
        enable(self.notes, needs_sight(self.session))
        stored = self.study.value("notes", "")
        if not self._typing.isActive() and stored != self.notes.toPlainText():
            self.notes.setPlainText(stored)
            self._typing.stop()

    def _settle(self) -> None:
        if self._typing.isActive():
            self._commit_notes()

    def _commit_notes(self) -> None:
        self._typing.stop()
        self.session.commit(set_notes(self.notes.toPlainText()))


def _fill(parent: QTreeWidgetItem, rows: Sequence[Figure]) -> None:
    """Reuses the items, so that what the user opened stays open."""
    while parent.childCount() > len(rows):
        parent.takeChild(len(rows))
    for place, row in enumerate(rows):
        item = parent.child(place) if place < parent.childCount() else QTreeWidgetItem(parent)
        assert item is not None
        wordy = parent.treeWidget().fontMetrics().horizontalAdvance(row.text) > VALUE_PX - 8
        item.setFirstColumnSpanned(wordy or not row.text)
        texts = (f"{row.name}: {row.text}", "") if wordy else (row.name, row.text)
        for column, text in enumerate(texts):
            item.setText(column, text)
            item.setToolTip(column, tooltip(text))
        _fill(item, row.parts)
