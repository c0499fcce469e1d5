"""Two sets of events: which are matched, missed and extra."""

import numpy as np
from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QFormLayout

from core.analysis.steps.event_comparison import comparable_sets, comparison
from core.breathing.matching import Comparison
from core.study import Events
from core.study.event_edits import event_name
from widgets.controls import enable
from widgets.dock import Dock
from widgets.events.page import Page, event_columns, offer_choices, show_fitted
from widgets.queues.events import EventQueue, show_stretch
from widgets.table import Column, Table
from widgets.text import label, number

_OUTCOMES = {
    "matched missed extra": "All",
    "missed extra": "Differences",
    "matched": "Matched",
    "missed": "Missed: in the reference only",
    "extra": "Extra: not in the reference",
}
_NEEDS_TWO = "Comparing needs two sets of events. Add a scoring file, or accept some proposals."


class Comparing(Page):
    def __init__(self, dock: Dock) -> None:
        super().__init__(dock)
        self.tested_box = self.choice_box("Events to test")
        self.reference_box = self.choice_box("Reference events")
        self.outcome_box = self.choice_box("Which to list", _OUTCOMES)
        self.verdict = label()
        self.table = Table("Compared events")
        self._events = Events()
        form = QFormLayout()
        form.addRow("Compare", self.tested_box)
        form.addRow("Against", self.reference_box)
        form.addRow("List", self.outcome_box)
        self.column.addLayout(form)
        self.column.addWidget(self.verdict)
        self.column.addWidget(self.table, 1)
        self.table.clicked.connect(self._show)
        self.table.selectionModel().currentRowChanged.connect(self._show)

    def refresh(self) -> None:
        sets = self.dock.results.get(comparable_sets) or {}
        offer_choices(self.tested_box, sets if len(sets) > 1 else {})
        offer_choices(self.reference_box, sets if len(sets) > 1 else {}, usual=1)
        for box in (self.tested_box, self.reference_box, self.outcome_box):
            enable(box, "" if len(sets) > 1 else _NEEDS_TWO, box.accessibleName())
        keys = self.tested_box.currentData(), self.reference_box.currentData()
        found = self.dock.results.get(comparison, *keys) if len(sets) > 1 else None
        if found:
            self._list(found)
        else:
            self.verdict.setText("" if len(sets) > 1 else _NEEDS_TWO)
            self.table.show_columns()

    def _list(self, found: Comparison) -> None:
        groups = {"matched": found.matched, "missed": found.missed, "extra": found.extra}
        self.verdict.setText(
            " · ".join(f"{len(events):,} {name}" for name, events in groups.items())
            + f"\nSensitivity {number(found.sensitivity_pct)}%, precision "
            f"{number(found.precision_pct)}%, same type {number(found.same_type_pct)}%"
        )
        events = Events.joined(*groups.values())
        outcomes = np.repeat(list(groups), [len(group) for group in groups.values()])
        partners = np.full(len(events), "", object)
        partners[: len(found.partners)] = list(
            map(event_name, found.partners.type, found.partners.subtype)
        )
        rows = np.argsort(events.onset_s, kind="stable")
        rows = rows[np.isin(outcomes[rows], self.outcome_box.currentData().split())]
        self._events = events[rows]
        time, *others = event_columns(self.session.study, self._events)
        show_fitted(
            self.table,
            time,
            Column("Result", outcomes[rows]),
            *others,
            Column("Reference", partners[rows]),
        )

    def _show(self, index: QModelIndex) -> None:
        """Also picks the study's event there, if any, so that the review keys act on it."""
        if not index.isValid():
            return
        event, stored = (
            self._events[self.table.row_at(index)],
            self.session.service(EventQueue).events,
        )
        show_stretch(self.view, event.onset_s[0], event.duration_s[0])
        same = (np.abs(stored.onset_s - event.onset_s[0]) < 0.01) & (stored.type == event.type[0])
        self.view.pick_events(stored.id[same][:1])
        if not same.any():
            self.view.select(event.onset_s[0], event.end_s[0])
