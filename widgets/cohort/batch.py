"""Runs a batch, and shows each night's outcome as it comes."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLineEdit, QSpinBox, QWidget

from core.batch.night import Night
from core.batch.plan import plan
from core.batch.running import run_batch
from core.batch.tables import Outcome
from core.processes import core_count
from widgets import preferences
from widgets.controls import button, enable
from widgets.jobs import Jobs
from widgets.library.window import add_library_folder
from widgets.path_field import PathField, browse_for_file
from widgets.table import Column, Table
from widgets.text import label
from widgets.tool_window import ToolWindow

_browse_for_manifest = browse_for_file("Choose a manifest", "CSV (*.csv *.tsv)")
_browse_for_settings = browse_for_file("Choose a settings file", "Settings (*.toml *.json)")


class BatchWindow(ToolWindow):
    TITLE = "Batch"
    SIZE = QSize(1000, 660)

    chosen = Signal(Path)  # a study to open
    cohort_wanted = Signal(Path)
    _planned = Signal(object)
    _finished = Signal(object)

    def __init__(self, parent: QWidget, jobs: Jobs) -> None:
        super().__init__(parent, jobs)
        self._nights: Sequence[Night] = ()
        self._outcomes: dict[str, Outcome] = {}
        self._warnings: dict[str, str] = {}
        self._done_in: Path | None = None
        self.source, self.out = PathField(), PathField()
        self.settings_file = PathField(browse=_browse_for_settings)
        self.person, self.scheduler = QLineEdit(), QLineEdit()
        self.workers = QSpinBox(minimum=1, maximum=core_count(), value=core_count())
        self._lines = {
            "Nights": (self.source.line, "A folder of recordings, or a manifest"),
            "Results": (self.out.line, "A folder; that of an earlier batch resumes it"),
            "Settings": (self.settings_file.line, "Optional: TOML, or a night's summary.json"),
            "Person": (self.person, r"Optional: finds the person in a night's name, such as P\d+"),
            "Cluster": (self.scheduler, "Optional: the address of a Dask scheduler"),
        }
        for name, (line, hint) in self._lines.items():
            line.setAccessibleName(name)
            line.setPlaceholderText(hint)
            line.setText(preferences.get(f"batch/{name.lower()}", ""))
            line.textChanged.connect(self.refresh)
        self.workers.setAccessibleName("Processes")
        self.start_button = button("&Start", self.run)
        self.list_button = button("&List the nights", self.list_nights)
        self.cohort_button = button(
            "Explore the &cohort", lambda: self.cohort_wanted.emit(self._done_in)
        )
        self.table = Table("Nights of the batch")
        self.table.activated.connect(self._open_selected)
        self.table.selectionModel().selectionChanged.connect(self._show_details)
        self.details = label()
        self._lay_out()
        self._planned.connect(self._show_nights, Qt.ConnectionType.QueuedConnection)
        self._finished.connect(self._note, Qt.ConnectionType.QueuedConnection)
        self.say("Studies with manual work are never overwritten. Starting again resumes.")
        self.refresh()

    def list_nights(self) -> None:
        def done(nights: list[Night]) -> None:
            self._show_nights(nights)
            self.say(f"{len(nights):,} nights. Nothing has been analysed.")

        arguments = self._arguments()
        self.start("Listing the nights", lambda: plan(*arguments), done)

    def run(self) -> None:
        arguments, out = self._arguments(), self.out.path
        jobs, scheduler = self.workers.value(), self.scheduler.text().strip()

        def finished(outcome: Outcome) -> None:
            self._finished.emit((outcome, "\n".join(outcome.summary().get("warnings", ()))))

        def work() -> list[Outcome]:
            nights = plan(*arguments)
            self._planned.emit(nights)
            return run_batch(nights, out, jobs, scheduler, finished)

        def done(outcomes: list[Outcome]) -> None:
            failed = sum(outcome.record is None for outcome in outcomes)
            self._done_in = out if failed < len(outcomes) else None
            add_library_folder(out)
            self._show_table()
            text = f"{len(outcomes) - failed:,} nights are in the tables in {out}."
            self.say(f"{text} {failed:,} failed." if failed else text, problem=bool(failed))

        self._done_in = None
        self.start("Analysing the nights", work, done)

    def refresh(self) -> None:
        busy = "A batch is running." if self.job else ""
        no_source = "" if self.source.text else "Choose the nights first."
        no_out = "" if self.out.text else "Choose a folder for the results first."
        self.table.viewport().update()
        enable(self.list_button, busy or no_source)
        enable(self.start_button, busy or no_source or no_out)
        enable(self.cohort_button, "" if self._done_in else "Run the batch first.")

    def _arguments(self) -> tuple[Path, Path | None, Path | None, None, str]:
        for name, (line, _) in self._lines.items():
            preferences.put(f"batch/{name.lower()}", line.text())
        out, settings = (f.path if f.text else None for f in (self.out, self.settings_file))
        return self.source.path, out, settings, None, self.person.text().strip()

    def _lay_out(self) -> None:
        def choose_manifest() -> None:
            self.source.line.setText(
                _browse_for_manifest(self, self.source.text) or self.source.text
            )

        source, buttons, form = QHBoxLayout(), QHBoxLayout(), QFormLayout()
        source.addWidget(self.source, 1)
        source.addWidget(button("&Manifest…", choose_manifest))
        form.addRow("Nights", source)
        for name, field in (
            ("Results", self.out),
            ("Settings", self.settings_file),
            ("Person", self.person),
            ("Cluster", self.scheduler),
        ):
            form.addRow(name, field)
        buttons.addWidget(self.workers)
        buttons.addStretch()
        for control in (self.list_button, self.start_button, self.cohort_button):
            buttons.addWidget(control)
        form.addRow("Processes", buttons)
        self.column.addLayout(form)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.details)

    def _show_nights(self, nights: Sequence[Night]) -> None:
        self._nights, self._outcomes, self._warnings = nights, {}, {}
        self.table.show_columns()
        self._show_table()

    def _note(self, news: tuple[Outcome, str]) -> None:
        name = news[0].night.name
        self._outcomes[name], self._warnings[name] = news
        self.table.viewport().update()
        if self.job:
            self.say(f"{len(self._outcomes):,} of {len(self._nights):,} nights…")

    def _show_table(self) -> None:
        nights = self._nights
        self.table.show_columns(
            Column("Night", [night.name for night in nights]),
            Column("Person", [night.person for night in nights]),
            Column("Group", [night.group for night in nights]),
            Column("Files", [", ".join(file.name for file in night.files) for night in nights]),
            Column("Outcome", [night.name for night in nights], self._outcome_text),
        )
        self.table.setColumnWidth(3, min(self.table.columnWidth(3), 320))
        self._show_details()

    def _outcome_text(self, name: str) -> str:
        if name not in self._outcomes:
            return "waiting" if self.job else ""
        count = len(self._warnings[name].splitlines())
        return self._outcomes[name].text + (f" (warnings: {count})" if count else "")

    def _selected(self) -> Outcome | None:
        rows = self.table.selected_rows()
        return self._outcomes.get(self._nights[rows[0]].name) if rows else None

    def _show_details(self) -> None:
        outcome = self._selected()
        text = f"{outcome.text}\n{self._warnings[outcome.night.name]}" if outcome else ""
        self.details.setText("\n".join(text.splitlines()[:6]))
        self.details.setVisible(bool(text))

    def _open_selected(self) -> None:
        if (outcome := self._selected()) and outcome.record:
            self.chosen.emit(outcome.study_path)
