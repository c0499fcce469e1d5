"""The study's scorings, and how any two of them agree."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QHeaderView, QMenu, QPushButton, QVBoxLayout

from core.analysis.steps.scorers import event_agreement, stage_agreement
from core.study import Study, scorings
from core.study.event_edits import event_name
from core.study.wall_clock import clock_text
from widgets.controls import button, enable
from widgets.dock import Dock
from widgets.events.page import offer_choices, show_fitted
from widgets.queues.scorers import ScorerQueue
from widgets.session import Session
from widgets.table import Column, Table
from widgets.targets import needs_sight
from widgets.text import label, number

_COMMANDS = ("new_scoring", "score_blind", "rename_scoring", "delete_scoring", "make_of_record")
_ALONE = "Comparing needs two scorings. Start a new one, then score it or add a file to it."
_BLIND = "The other scorings are hidden until you finish scoring blind."


class ScorersDock(Dock):
    title = "Scorers"
    order = 65
    layouts = ("scoring",)
    queue = ScorerQueue

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._queue = session.service(ScorerQueue)
        self._queue.changed.connect(self.refresh_soon)
        self.scorings = Table("Scorings", sortable=False)
        self.confusion = Table("Confusion matrix", sortable=False)
        self.confusion.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for table in (self.scorings, self.confusion):  # in a fixed height, it would come and go
            table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.items = Table("Disagreements", sortable=False)
        self.verdict = label()
        self.boxes = [self._box("First scoring"), self._box("Second scoring")]
        self.settle = button("Settle", session.actions["settle_disagreements"].trigger)
        commands = QPushButton("This scoring")
        menu = QMenu(commands)
        menu.setToolTipsVisible(True)
        menu.addActions([session.actions[name] for name in _COMMANDS[1:]])
        commands.setMenu(menu)
        self._new = button("New…", session.actions[_COMMANDS[0]].trigger)
        self.scorings.clicked.connect(self._work_on)
        self.items.clicked.connect(self._show_item)

        column = QVBoxLayout(self)
        column.setContentsMargins(4, 6, 4, 4)
        column.setSpacing(4)
        buttons, pair = QHBoxLayout(), QHBoxLayout()
        for control in (self._new, commands, self.settle):
            buttons.addWidget(control)
        pair.addWidget(self.boxes[0], 1)
        pair.addWidget(label("against", wrap=False))
        pair.addWidget(self.boxes[1], 1)
        column.addWidget(self.scorings)
        column.addLayout(buttons)
        column.addLayout(pair)
        column.addWidget(self.verdict)
        column.addWidget(self.confusion)
        column.addWidget(self.items, 1)
        column.addStretch()

    def take_review_keys(self) -> None:
        if self._queue.pair:
            super().take_review_keys()

    def refresh(self) -> None:
        study, pair = self.session.document.study, self._queue.pair
        self._list_scorings(study)
        why_not = "" if pair else _BLIND if study.blind else _ALONE
        names = scorings.scoring_names(study) if pair else ()
        for place, box in enumerate(self.boxes):
            offer_choices(box, {name: name for name in names})
            box.setCurrentIndex(names.index(pair[place]) if pair else -1)
            enable(box, why_not, box.accessibleName())
        enable(self._new, needs_sight(self.session), "Start another scoring")
        enable(self.settle, why_not, "Go through the disagreements, in a consensus of the two")
        self.confusion.setVisible(bool(pair))
        self.items.setVisible(bool(pair))
        if pair:
            self._compare(study, *pair)
        else:
            self.verdict.setText(why_not)
            self.confusion.show_columns()
            self.items.show_columns()

    def _box(self, name: str) -> QComboBox:
        box = QComboBox(minimumContentsLength=6)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setAccessibleName(name)
        box.activated.connect(self._choose_pair)
        return box

    def _list_scorings(self, study: Study) -> None:
        names = sorted(scorings.scoring_names(self.study))
        halves = {"stages": study.hypnogram_of_record, "events": study.events_of_record}
        show_fitted(
            self.scorings,
            Column("Scoring", names),
            Column("Epochs", [scorings.scored_epoch_count(study, n) for n in names], number, True),
            Column("Events", [len(scorings.scored_events(study, n)) for n in names], number, True),
            Column("Of record", [", ".join(h for h in halves if halves[h] == n) for n in names]),
        )
        self.scorings.select_row(names.index(self.study.hypnogram_of_record))
        _fit_rows(self.scorings, min(len(names), 4))

    def _compare(self, study: Study, first: str, second: str) -> None:
        stages, items = stage_agreement(study, first, second), self._queue.items
        lines = [
            f"Kappa {number(stages.kappa, 2)}; {number(stages.agreement_pct, 1)}% of "
            f"{stages.epochs:,} epochs agree"
            if stages.epochs
            else "No epoch is scored in both"
        ]
        if stages.scored_once:
            lines[0] += f" ({stages.scored_once:,} scored in one only)"
        lines += [
            f"{event_name(kind).capitalize()} events: {len(found.matched):,} in both, "
            f"{len(found.missed):,} first only, {len(found.extra):,} second only"
            for kind, found in event_agreement(study, first, second).items()
        ]
        self.verdict.setText("\n".join(lines))
        self.confusion.show_columns(
            Column("1 ╲ 2", stages.stages),
            *(
                Column(stage, counts, number)
                for stage, counts in zip(stages.stages, stages.confusion.T, strict=True)
            ),
        )
        _fit_rows(self.confusion, len(stages.stages))
        show_fitted(
            self.items,
            Column(f"{len(items):,} left", [i.onset_s for i in items], partial(clock_text, study)),
            Column("First (K)", [item.said[0] for item in items]),
            Column("Second (Enter)", [item.said[1] for item in items]),
        )
        if current := self._queue.current():
            self.items.select_row(items.index(current))

    def _choose_pair(self) -> None:
        first, second = (box.currentData() for box in self.boxes)
        self._queue.choose_pair(*((first, second) if first != second else self._queue.pair[::-1]))
        self.take_review_keys()

    def _work_on(self, index: QModelIndex) -> None:
        name = sorted(scorings.scoring_names(self.study))[index.row()]
        if not self.study.blind:
            self.session.edit_whole(scorings.work_on, name)

    def _show_item(self, index: QModelIndex) -> None:
        self.take_review_keys()
        self._queue.show(self._queue.items[index.row()])


def _fit_rows(table: Table, rows: int) -> None:
    height = table.horizontalHeader().sizeHint().height() + 2 * table.frameWidth()
    table.setFixedHeight(height + rows * table.verticalHeader().defaultSectionSize())
