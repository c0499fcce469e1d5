"""The events as a list to sort, filter and review."""

import numpy as np
from PySide6.QtCore import QItemSelection
from PySide6.QtWidgets import QHBoxLayout

from core.breathing.indices import BREATHING_TYPES
from core.study import Events
from core.study.event_edits import event_name
from widgets.controls import button, enable
from widgets.dock import Dock
from widgets.events.page import Page, event_columns, offer_choices, show_fitted
from widgets.queues.events import EventQueue, show_stretch
from widgets.table import Column, Table
from widgets.text import label, number

_STATUSES = {
    "proposed accepted": "Not rejected",
    "proposed": "Proposed",
    "accepted": "Accepted",
    "rejected": "Rejected",
    "proposed accepted rejected": "Any status",
}
_DECISIONS = {
    "accepted": ("Accept", "Accept the chosen events and go on (Enter)"),
    "rejected": ("Reject", "Reject the chosen events and go on (Delete)"),
    "proposed": ("Reopen", "Make the chosen events proposals again"),
}
_ALL, _BREATHING = "*all", "*breathing"


class EventList(Page):
    def __init__(self, dock: Dock) -> None:
        super().__init__(dock)
        self.queue = self.session.service(EventQueue)
        self.type_box = self.choice_box("Type of event")
        self.status_box = self.choice_box("Status", _STATUSES)
        self.table = Table("Events")
        self.detail = label()
        self.buttons = {
            status: button(text, lambda status=status: self.queue.decide(status))  # type: ignore[misc]
            for status, (text, _) in _DECISIONS.items()
        }
        self._events = Events()
        self._following = False  # the table's selection is being set, not made by the user

        filters, decisions = QHBoxLayout(), QHBoxLayout()
        filters.addWidget(self.type_box)
        filters.addWidget(self.status_box)
        for control in self.buttons.values():
            decisions.addWidget(control)
        self.column.addLayout(filters)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.detail)
        self.column.addLayout(decisions)

        self.type_box.currentIndexChanged.connect(lambda: self.queue.choose_types(self._types()))
        self.table.selectionModel().selectionChanged.connect(self._selected)
        self.table.clicked.connect(lambda index: self._go_to(self.table.row_at(index)))
        self.table.model().modelReset.connect(self._follow_pick)
        self.view.picked_changed.connect(self._follow_pick)

    def refresh(self) -> None:
        events = self.queue.events
        present = {type: event_name(type) for type in sorted(set(events.type))}
        offer_choices(self.type_box, {_ALL: "All types", _BREATHING: "Breathing events"} | present)
        shown = np.isin(events.status, self.status_box.currentData().split())
        if types := self._types():
            shown &= np.isin(events.type, types)
        else:
            shown &= ~np.isin(events.type, list(self.view.options.hidden_event_types))
        self._events = events = events[shown]
        show_fitted(
            self.table,
            *event_columns(self.session.study, events),
            Column("Status", events.status),
            Column("Conf.", events.confidence, lambda value: number(value, 2), numeric=True),
            Column("Source", events.source),
            Column(
                "Evidence or text", np.where(events.evidence != "", events.evidence, events.text)
            ),
        )

    def _types(self) -> tuple[str, ...]:
        chosen = self.type_box.currentData()
        return {_ALL: (), _BREATHING: BREATHING_TYPES}.get(chosen, (chosen,))

    def _selected(self, added: QItemSelection) -> None:
        if self._following:
            return
        if added.indexes():
            self._go_to(self.table.row_at(added.indexes()[-1]))
        self.view.pick_events(self._events.id[self.table.selected_rows()])
        self.dock.take_review_keys()

    def _go_to(self, row: int) -> None:
        show_stretch(self.view, self._events.onset_s[row], self._events.duration_s[row])

    def _follow_pick(self) -> None:
        rows = np.flatnonzero(np.isin(self._events.id, self.view.picked.event_ids)).tolist()
        if sorted(self.table.selected_rows()) != rows:
            self._following = True
            self.table.clearSelection()
            if len(rows) == 1:
                self.table.select_row(rows[0])
            self._following = False
        picked = self.queue.picked
        self.detail.setText(self._described(picked))
        for status, control in self.buttons.items():
            why_not = f"Already {status}." if (picked.status == status).all() else ""
            if status == "proposed" and (picked.detector == "").any():
                why_not = "Only an event that Veglia found can be a proposal."
            enable(
                control, why_not if len(picked) else "Choose an event first.", _DECISIONS[status][1]
            )

    def _described(self, picked: Events) -> str:
        if len(picked) > 1:
            return f"{len(picked):,} events chosen."
        if not len(picked):
            left = self.queue.left()
            waiting = f" {left:,} to review: N goes to the next." if left else ""
            return f"{len(self._events):,} listed.{waiting}"
        words = [picked.evidence[0], picked.text[0][:200]]
        if np.isfinite(picked.confidence[0]):
            words.append(f"confidence {picked.confidence[0]:.2f}")
        return "; ".join(filter(None, words)) or f"Source: {picked.source[0]}"
