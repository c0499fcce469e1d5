"""The suspect beats that are left, and the fix proposed for the current one."""

import math
from collections.abc import Callable

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout

from core.analysis.steps.intervals import beat_shares, intervals
from core.analysis.steps.review_queue import QueueItem, items_like
from core.study.wall_clock import clock_text
from widgets.controls import button, enable
from widgets.dock import Dock
from widgets.queues.suspects import SuspectQueue
from widgets.session import Session
from widgets.table import Column, Table
from widgets.text import label, number, span_text


class ReviewDock(Dock):
    title = "Review"
    order = 10
    layouts = ("night", "beats", "wearable")
    leads = ("night", "beats")
    queue = SuspectQueue
    needs_beats = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.suspects = suspects = session.service(SuspectQueue)
        self._listed: tuple[QueueItem, ...] | None = None

        self.count, self.shares, self.reason, self.fix = label(), label(), label(), label()
        for heading in (self.count, self.reason):
            font = heading.font()
            font.setBold(True)
            heading.setFont(font)
        self.fix.setMinimumHeight(3 * self.fontMetrics().height())  # so that the buttons stay put
        self.fix.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.recording = self._choice("Recording", [], self._choose_recording)
        self.walk = self._choice("Order of review", ["By time", "Worst first"], self._choose_order)
        self.walk.setCurrentIndex(suspects.worst_first)
        self.table = Table("Suspect beats")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.clicked.connect(self._show_row)

        self.previous = self._button("Previous (Shift+N)", lambda: suspects.step(-1))
        self.next = self._button("Next (N)", lambda: suspects.step(1))
        self.accept = self._button("Accept (Enter)", suspects.accept)
        self.keep = self._button("Keep (K)", suspects.keep)
        self.accept_alike = self._button("", suspects.accept_alike)
        self.keep_alike = self._button("", suspects.keep_alike)
        buttons = QGridLayout()
        rows = (
            self.accept,
            self.keep,
            self.accept_alike,
            self.keep_alike,
            self.previous,
            self.next,
        )
        for place, control in enumerate(rows):
            buttons.addWidget(control, *divmod(place, 2))

        top = QHBoxLayout()
        top.addWidget(self.count, 1)
        top.addWidget(self.walk)
        layout = QVBoxLayout(self)
        layout.addWidget(self.recording)
        layout.addLayout(top)
        layout.addWidget(self.reason)
        layout.addWidget(self.fix)
        layout.addLayout(buttons)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.shares)
        suspects.changed.connect(self.refresh_soon)
        session.jobs.changed.connect(self._refresh_if_waiting)

    def refresh(self) -> None:
        suspects, study = self.suspects, self.study
        items, current, left = suspects.items, suspects.current, suspects.left()
        self.recording.clear()
        for recording_id in study.beat_recordings():
            self.recording.addItem(study.recording(recording_id).name, recording_id)
        self.recording.setCurrentIndex(self.recording.findData(suspects.recording_id))
        self.recording.setVisible(self.recording.count() > 1)

        looking = suspects.recording_id and self.session.busy
        waiting = "Looking for suspects…" if looking else "No beats to review"
        self.count.setText(waiting if left is None else f"{left:,} left to review")
        if items is not self._listed:
            self._list(items)
        if current:
            self.table.select_row(items.index(current))
        else:
            self.table.clearSelection()
        self._describe(current, left)

        self._update_buttons(items, current)

        shares = self.results.get(beat_shares, suspects.recording_id) if left is not None else None
        self.shares.setText(
            f"{shares['count']:,} beats, {shares['ectopic']:,} ectopic. "
            f"{number(shares['usable_pct'], 1)}% of the time is usable; "
            f"{number(shares['corrected_pct'], 1)}% of its intervals are corrected."
            if shares
            else ""
        )

    def _refresh_if_waiting(self) -> None:
        if not self._listed:
            self.refresh_soon()

    def _update_buttons(self, items: tuple[QueueItem, ...], current: QueueItem | None) -> None:
        none_left = "" if items else "No suspect beats are left."
        none_shown = none_left or ("" if current else "Show a suspect first: press N.")
        for control in (self.previous, self.next):
            enable(control, none_left)
        enable(self.accept, none_shown, "Apply the proposed fix, and go on")
        enable(self.keep, none_shown, "Leave the beats as they are, and go on")
        alike = len(items_like(items, current)) if current else 0
        for control, verb, keys in (
            (self.accept_alike, "Accept", "Shift+Enter"),
            (self.keep_alike, "Keep", "Shift+K"),
        ):
            control.setText(
                f"{verb} all {alike:,} like this" if alike > 1 else f"{verb} all like this"
            )
            tip = f"Every item of the kind “{current.kind}” ({keys})" if current else ""
            enable(control, none_shown or ("" if alike > 1 else "No other is like this one."), tip)

    def _list(self, items: tuple[QueueItem, ...]) -> None:
        self._listed = items
        study, clock = self.study, self.study.clock(self.suspects.recording_id)
        self.table.show_columns(
            Column(
                "Time", [i.start_s for i in items], lambda t: clock_text(study, clock.to_study(t))
            ),
            Column("Rank", [item.rank for item in items], numeric=True),
            Column("Beats", [len(item.beats_s) for item in items], numeric=True),
            Column("Reason", [item.reason for item in items]),
        )

    def _describe(self, item: QueueItem | None, left: int | None) -> None:
        proposal = self.suspects.proposal
        if item is None or proposal is None:
            self.reason.setText("")
            done = "" if left is None else "No suspect beats are left."
            self.fix.setText("Press N for the next suspect." if left else done)
            return
        detail = f"{len(item.beats_s):,} beats in {span_text(item.end_s - item.start_s)}"
        if len(item.beats_s) == 1:
            detail = self._interval_text(item.start_s)
        self.reason.setText(item.reason.capitalize())
        self.fix.setText(f"{detail}\nProposed: {proposal.text or 'nothing'}")

    def _interval_text(self, time_s: float) -> str:
        found = self.results.get(intervals, self.suspects.recording_id)
        row = int(found.time_s.searchsorted(time_s)) if found else 0
        if found is None or time_s not in found.time_s[row : row + 1]:
            return ""
        if math.isnan(found.rr_ms[row]):
            return "No interval ends at this beat"
        rr_ms, expected_ms = number(found.rr_ms[row]), number(found.expected_ms[row])
        return f"Interval {rr_ms} ms; {expected_ms} ms expected"

    def _button(self, text: str, act: Callable[[], None]) -> QPushButton:
        control = button(text, act)
        control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        control.clicked.connect(self.take_review_keys)
        return control

    def _choice(self, name: str, options: list[str], chosen: Callable[[int], None]) -> QComboBox:
        box = QComboBox()
        box.addItems(options)
        box.setAccessibleName(name)
        box.setToolTip(name)
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        box.activated.connect(chosen)
        return box

    def _choose_recording(self, index: int) -> None:
        self.suspects.choose_recording(self.recording.itemData(index))

    def _choose_order(self, index: int) -> None:
        self.suspects.worst_first = bool(index)
        self.table.sortByColumn(index, Qt.SortOrder.AscendingOrder)
        self.refresh_soon()

    def _show_row(self, index: QModelIndex) -> None:
        self.take_review_keys()
        if self._listed:
            self.suspects.show(self._listed[self.table.row_at(index)])
