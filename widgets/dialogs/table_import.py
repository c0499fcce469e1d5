"""Asks what the columns of an unknown table hold, and shows what that gives."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QLineEdit,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from core.errors import AmbiguousInputError, InputError, UserError
from core.formats.column_roles import ROLE_TITLES, Role, describe, stated_roles
from core.formats.presets import load_preset, preset_names, save_preset
from core.formats.reading import Reading
from core.formats.table_preview import TablePreview, Trial, try_reading
from core.formats.text import quoted
from widgets import theme
from widgets.dialogs.form import FormDialog
from widgets.jobs import Job, Jobs
from widgets.plot.charts import chart, name_axis
from widgets.text import label

MOST_COLUMNS = 64
VALUES_SHOWN = 4


class TableImportDialog(FormDialog):
    def __init__(
        self, parent: QWidget, jobs: Jobs, path: Path, preview: TablePreview, rate: str
    ) -> None:
        super().__init__(
            parent, "Import a table", f"What do the columns of {path.name} hold?", "Open"
        )
        self._jobs, self._path, self._preview = jobs, path, preview
        self._job: Job | None = None
        self._refusal = ""
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self._try)
        self.finished.connect(self._forget_trial)

        self.presets = self.row("Saved choices", QComboBox())
        self.presets.addItems(["As guessed", *preset_names()])
        self.presets.currentIndexChanged.connect(self._use_preset)
        self.kinds: list[QComboBox] = []
        self.units: list[QLineEdit] = []
        self.form.addRow(self._columns())
        self.rate = self.row("Rate (Hz)", QLineEdit(rate, placeholderText="If no column has times"))
        self.start = self.row("Start", QLineEdit(placeholderText="Optional, as 2024-03-01 23:05"))
        self.preset_name = self.row(
            "Save as", QLineEdit(placeholderText="Optional: a name for this list and --set preset=")
        )
        self.plot = chart("The first samples as they would be read", "Time (s)", " ")
        self.plot.setFixedHeight(130)
        self.curve = self.plot.plot(pen=theme.TRACE(), connect="finite")
        self.outcome = label(" ")
        self.form.addRow(self.plot)
        self.form.addRow(self.outcome)
        for field in (self.rate, self.start, *self.units):
            field.textChanged.connect(lambda: self._due.start())
        self._show_roles(preview.roles)
        self.resize(760, 600)

    @property
    def roles(self) -> list[Role]:
        chosen = zip(self.kinds, self.units, strict=True)
        return [
            Role(kind.currentData(), unit.text().replace(",", "").strip()) for kind, unit in chosen
        ]

    @property
    def answers(self) -> dict[str, str]:
        """The options for reading."""
        columns = describe(self._preview.table, self.roles)
        return {
            "columns": columns,
            "rate": self.rate.text().strip(),
            "start": self.start.text().strip(),
        }

    def check(self) -> None:
        if self._refusal and not (self._job or self._due.isActive()):
            raise UserError(self._refusal)
        if name := self.preset_name.text().strip():
            save_preset(name, self.answers)

    def _columns(self) -> QScrollArea:
        sheet = QWidget()
        grid = QGridLayout(sheet)
        grid.setColumnStretch(3, 1)
        for column, title in enumerate(("Column", "Holds", "Unit", "First values")):
            grid.addWidget(label(title, wrap=False), 0, column)
        for index, name in enumerate(self._preview.labels[:MOST_COLUMNS]):
            kind, unit = QComboBox(), QLineEdit()
            for role, title in ROLE_TITLES.items():
                kind.addItem(title, role)
            kind.setAccessibleName(f"What {name} holds")
            kind.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            kind.currentIndexChanged.connect(lambda: self._due.start())
            unit.setAccessibleName(f"Unit of {name}")
            unit.setFixedWidth(70)
            rows = self._preview.table.sample[:VALUES_SHOWN]
            values = label("    ".join(row[index][:30] for row in rows), wrap=False)
            values.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            for column, cell in enumerate(
                (label(quoted(name, 28)[1:-1], wrap=False), kind, unit, values)
            ):
                grid.addWidget(cell, index + 1, column)
            self.kinds.append(kind)
            self.units.append(unit)
        grid.setRowStretch(grid.rowCount(), 1)
        area = QScrollArea(widgetResizable=True)
        area.setAccessibleName("Columns")
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(sheet)
        return area

    def _show_roles(self, roles: list[Role]) -> None:
        for kind, unit, role in zip(self.kinds, self.units, roles, strict=False):
            kind.setCurrentIndex(kind.findData(role.name))
            unit.setText(role.unit)
        self._due.start()

    def _use_preset(self, index: int) -> None:
        if not index:
            return self._show_roles(self._preview.roles)
        try:
            saved = load_preset(self.presets.currentText())
            roles = stated_roles(self._preview.table, Reading(self._path, saved))
            if roles is None:
                raise UserError("Those choices are for a table with other columns.")
        except UserError as error:
            self.outcome.setText(str(error))
        else:
            self.rate.setText(saved.get("rate", ""))
            self._show_roles(roles)

    def _try(self) -> None:
        self._forget_trial()
        work = partial(try_reading, self._path, self.roles, self.answers)

        def failed(error: UserError) -> None:
            if not job.cancelled:  # the dialog may be gone
                self._refuse(error)

        job = self._job = self._jobs.run("Previewing the table", work, self._show, failed)

    def _forget_trial(self) -> None:
        self._due.stop()
        if self._job:
            self._job.cancel()

    def _show(self, trial: Trial) -> None:
        self._job, self._refusal = None, ""
        self.problem.hide()
        self.outcome.setText(trial.text)
        self.curve.setData(trial.time_s, trial.values)
        name_axis(self.plot, "left", trial.label)
        self.plot.getPlotItem().show()

    def _refuse(self, error: UserError) -> None:
        cause = error.cause if isinstance(error, InputError) else str(error)
        needs_rate = isinstance(error, AmbiguousInputError) and error.option == "rate"
        self._job, self._refusal = None, f"{cause} Type it above." if needs_rate else cause
        self.outcome.setText(self._refusal)
        self.plot.getPlotItem().hide()  # axes around nothing would mislead
        self.curve.clear()
