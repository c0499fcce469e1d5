"""Explores a cohort: each finding as a table, with the figure of the selected row."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QSplitter, QVBoxLayout, QWidget

from core.batch.cohort_files import axis_title, read_cohort, usual_folder, write_findings
from core.cohort.cohort import Cohort
from core.cohort.finding import Finding, cell_text
from core.cohort.questions import Questions, answer, usual_comparison
from widgets import preferences
from widgets.cohort.questions import QuestionForm
from widgets.controls import button, enable
from widgets.jobs import Jobs
from widgets.path_field import PathField, browse_for_folder
from widgets.plot.figure import Figure
from widgets.table import Column, Table
from widgets.text import label
from widgets.tool_window import ToolWindow


class CohortWindow(ToolWindow):
    TITLE = "Cohort"
    SIZE = QSize(1340, 700)

    def __init__(self, parent: QWidget, jobs: Jobs) -> None:
        super().__init__(parent, jobs)
        self.findings: Sequence[Finding] = ()
        self._read_from: Path | None = None
        self.batch = PathField(preferences.get("batch/results") or None)
        self.batch.setAccessibleName("Results of a batch")
        self.batch.line.setPlaceholderText("The folder with the results of a batch")
        self.batch.line.textChanged.connect(self.refresh)
        self.batch.line.returnPressed.connect(self.analyse)
        self.form = QuestionForm()
        self.analyse_button = button("&Analyse", self.analyse)
        self.export_button = button("&Export tables and figures…", self._ask_to_export)
        self.list = QListWidget()
        self.list.setAccessibleName("Findings")
        self.list.currentRowChanged.connect(self._show_finding)
        self.notes, self.table, self.figure = label(), Table("Results"), Figure("Figure of the row")
        self.table.selectionModel().selectionChanged.connect(self._show_figure)
        self._lay_out()
        self.say("Choose the results of a batch, and press Analyse.")
        self.refresh()

    def open_batch(self, folder: Path) -> None:
        self.batch.line.setText(str(folder))
        self._read_from = None
        self.analyse()

    def analyse(self) -> None:
        """The tables are read again each time, since a batch may have run meanwhile."""
        path = self.batch.path
        asked = self.form.questions if path == self._read_from else None

        def work() -> tuple[Cohort, list[Finding]]:
            cohort = read_cohort(path)
            usual = usual_comparison(cohort)
            questions = asked or Questions(usual.get("compare", ""), usual.get("paired", ""))
            return cohort, answer(cohort, questions, axis_title)

        def done(result: tuple[Cohort, list[Finding]]) -> None:
            cohort, findings = result
            if asked is None:
                self._read_from = path
                self.form.offer(cohort)
            self._show_findings(findings)
            self.say(f"{cohort.size_text}. Select a row to see its figure.")

        self._show_findings(())
        self.start("Analysing the cohort", work, done)

    def export(self, folder: Path) -> None:
        findings = self.findings
        self.start(
            "Exporting",
            lambda: write_findings(findings, folder),
            lambda _: self.say(f"The full tables and every figure are in {folder}."),
        )

    def refresh(self) -> None:
        busy = "Wait for the analysis, or stop it." if self.job else ""
        enable(self.analyse_button, busy or ("" if self.batch.text else "Choose a batch first."))
        enable(self.export_button, busy or ("" if self.findings else "Analyse a cohort first."))

    def _ask_to_export(self) -> None:
        if text := browse_for_folder(self, str(self._read_from)):
            chosen = Path(text)
            self.export(usual_folder(chosen) if chosen == self._read_from else chosen)

    def _lay_out(self) -> None:
        top, side, middle = QHBoxLayout(), QVBoxLayout(), QHBoxLayout()
        top.addWidget(label("Batch", wrap=False))
        top.addWidget(self.batch, 1)
        for widget in (self.form, self.analyse_button, self.list, self.export_button):
            widget.setFixedWidth(280)
            side.addWidget(widget)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(self.table)
        parts.addWidget(self.figure)
        parts.setSizes([270, 330])
        results = QVBoxLayout()
        results.addWidget(self.notes)
        results.addWidget(parts, 1)
        middle.addLayout(side)
        middle.addLayout(results, 1)
        self.column.addLayout(top)
        self.column.addLayout(middle, 1)

    @property
    def _finding(self) -> Finding | None:
        return self.findings[self.list.currentRow()] if self.list.currentRow() >= 0 else None

    def _show_findings(self, findings: Sequence[Finding]) -> None:
        self.list.setCurrentRow(-1)
        self.list.clear()
        self.findings = findings
        self.list.addItems([finding.title for finding in findings])
        self.list.setCurrentRow(0)

    def _show_finding(self) -> None:
        finding = self._finding
        self.notes.setText(" ".join(finding.notes) if finding else "")
        self.table.show_columns()
        self.table.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        if finding and finding.rows:
            self.table.show_columns(*(_column(*item) for item in finding.main_columns.items()))
            self.table.resizeColumnsToContents()
            self.table.selectRow(0)
        self._show_figure()

    def _show_figure(self) -> None:
        finding, rows = self._finding, self.table.selected_rows()
        shown = finding.figures.get(finding.figure_of_row[rows[0]]) if finding and rows else None
        self.figure.show_chart(shown)


def _column(name: str, cells: list[Any]) -> Column:
    if any(isinstance(cell, str) for cell in cells):
        return Column(name, [cell_text(cell) for cell in cells])
    return Column(name, [math.nan if cell is None else cell for cell in cells], cell_text, True)
