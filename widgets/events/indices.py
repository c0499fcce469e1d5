"""The AHI by stage, position and hour, the oximetry figures, and how events are found."""

from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout

from core.analysis.steps.airflow import BREATHING
from core.analysis.steps.breathing_summary import breathing_summary
from core.breathing.settings import MODE_TITLES
from widgets.dock import Dock
from widgets.events.page import Page
from widgets.table import Column, Table
from widgets.text import label, number

_GROUPS = {"by_stage": "{}", "by_position": "{}", "by_hour": "hour {}"}


class Indices(Page):
    def __init__(self, dock: Dock) -> None:
        super().__init__(dock)
        self.table = Table("AHI by stage, position and hour", sortable=False)
        self.oximetry = label()
        self.mode_box = self.choice_box("Find events from", MODE_TITLES)
        self.beta_blocker = QCheckBox("Takes beta-blockers")
        self.beta_blocker.setToolTip(
            "Lets the pulse fall in several smaller steps before it rises."
        )
        self.mode_box.activated.connect(lambda: self._set(mode=self.mode_box.currentData()))
        self.beta_blocker.clicked.connect(lambda on: self._set(beta_blocker=on))
        form = QFormLayout()
        form.addRow("Find from", self.mode_box)
        form.addRow(self.beta_blocker)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.oximetry)
        self.column.addLayout(form)

    def refresh(self) -> None:
        settings = BREATHING.of(self.session.study)
        self.mode_box.setCurrentIndex(self.mode_box.findData(settings.mode))
        self.beta_blocker.setChecked(settings.beta_blocker)
        figures = self.dock.results.get(breathing_summary)
        if figures is None:
            return
        rows = _rows(figures)
        self.table.show_columns(
            Column("Part of the night", [row[0] for row in rows]),
            Column("Events", [row[1] for row in rows], number, numeric=True),
            Column("Hours", [row[2] for row in rows], lambda hours: number(hours, 2), numeric=True),
            Column("AHI (/h)", [row[3] for row in rows], lambda ahi: number(ahi, 1), numeric=True),
        )
        self.oximetry.setText(_oximetry_text(figures))

    def _set(self, **values: object) -> None:
        self.session.edit(BREATHING.edit, **values)
        self.dock.refresh_soon()  # if the edit was refused, the control goes back


def _rows(figures: dict[str, Any]) -> list[tuple[str, int, float, float | None]]:
    if figures["ahi"] is None:
        return []
    rows = [("whole night", figures["events_counted"], figures["hours"], figures["ahi"])]
    for status in ("accepted", "proposed"):
        count, ahi = figures[f"events_{status}"], figures[f"ahi_{status}"]
        rows.append((f"   {status}", count, figures["hours"], ahi))
    for key, title in _GROUPS.items():
        for name, row in figures[key].items():
            rows.append((title.format(name), row["events"], row["hours"], row["ahi"]))
    return rows


def _oximetry_text(figures: dict[str, Any]) -> str:
    if figures["odi3"] is None:
        return "No valid SpO₂, so no oximetry figures."
    return (
        "ODI 3%: {odi3:.1f}/h · ODI 4%: {odi4:.1f}/h · T90: {t90_pct:.1f}%\n"
        "SpO₂ mean {spo2_mean_pct:.1f}%, nadir {spo2_nadir_pct:g}%\n"
        "Hypoxic burden: {burden} %·min/h\n"
        "Over {spo2_hours:.2f} h of {spo2_hours_of}"
    ).format(**figures, burden=number(figures["hypoxic_burden_pct_min_per_h"], 1))
