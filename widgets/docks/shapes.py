"""The night's beats grouped by waveform, to relabel, delete or realign a group at once."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
)

from core.analysis.steps.beat_shapes import (
    delete_groups,
    label_groups,
    labelled_shapes,
    realign_groups,
)
from core.arrays import Floats
from core.study import Edit
from core.suspects.shapes import ShapeGroup
from widgets import theme
from widgets.controls import button, enable
from widgets.dock import Dock
from widgets.panes.tachogram import BEAT_PAGE_S
from widgets.queues.suspects import SuspectQueue
from widgets.session import Session
from widgets.shape_tile import shape_tile
from widgets.text import label

TILE = QSize(148, 90)

_HINTS = {
    "Previous": "The beat before in the group",
    "Next": "The next beat in the group",
    "Normal": "Mark every beat of the group as normal",
    "Ectopic": "Mark every beat of the group as ectopic",
    "Artefact": "Mark every beat of the group as artefact",
    "Realign": "Put every mark on the same point of the shape",
    "Delete": "Delete every beat of the group",
}


class ShapesDock(Dock):
    title = "Shapes"
    order = 11
    layouts = ("beats",)
    needs_beats = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.suspects = session.service(SuspectQueue)
        self.groups: tuple[ShapeGroup, ...] = ()
        self._labels: list[str] = []  # as drawn
        self._member = -1

        self.heading, self.position = label(), label()
        self.position.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tiles = tiles = QListWidget()
        tiles.setAccessibleName("Groups of beats")
        tiles.setViewMode(QListWidget.ViewMode.IconMode)
        tiles.setMovement(QListWidget.Movement.Static)
        tiles.setResizeMode(QListWidget.ResizeMode.Adjust)
        tiles.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        tiles.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        tiles.setIconSize(TILE)
        tiles.setGridSize(TILE + QSize(12, 2 * self.fontMetrics().height() + 14))
        tiles.itemSelectionChanged.connect(self._selection_changed)
        tiles.itemClicked.connect(lambda: self._step(0))
        self.odd_first = QCheckBox("Least typical first")
        self.odd_first.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.odd_first.toggled.connect(self._start_again)

        self.buttons: dict[str, QPushButton] = {}
        stepping = QHBoxLayout()
        stepping.addWidget(self._button("Previous", partial(self._step, -1)))
        stepping.addWidget(self.position, 1)
        stepping.addWidget(self._button("Next", partial(self._step, 1)))
        edits = QGridLayout()
        for column, name in enumerate(("normal", "ectopic", "artefact")):
            mark = partial(self._edit, label_groups, name)
            edits.addWidget(self._button(name.capitalize(), mark), 0, column)
        edits.addWidget(self._button("Realign", partial(self._edit, realign_groups)), 1, 0)
        edits.addWidget(self._button("Delete", partial(self._edit, delete_groups)), 1, 2)

        layout = QVBoxLayout(self)
        layout.addWidget(self.heading)
        layout.addWidget(tiles, 1)
        layout.addLayout(stepping)
        layout.addWidget(self.odd_first)
        layout.addLayout(edits)
        self.setFocusProxy(tiles)
        self.suspects.changed.connect(self.refresh_soon)
        session.jobs.changed.connect(self._refresh_if_waiting)

    @property
    def selected(self) -> list[ShapeGroup]:
        return [self.groups[row] for row in sorted(i.row() for i in self.tiles.selectedIndexes())]

    def refresh(self) -> None:
        recording_id = self.suspects.recording_id
        found = self.results.get(labelled_shapes, recording_id) if recording_id else None
        groups, counts = found or ((), [])
        labels = [max(count, key=count.__getitem__) for count in counts]
        if groups is not self.groups or labels != self._labels:
            self._draw(groups, labels)
        for row, (group, count) in enumerate(zip(groups, counts, strict=True)):
            self.tiles.item(row).setText(_caption(group, count))
        self.tiles.doItemsLayout()  # or the last captions are cut off, with no scroll bar
        if groups:
            self.heading.setText("Pick a group, or several with Ctrl, to edit all its beats.")
        elif recording_id and self.session.busy:
            self.heading.setText("Grouping the beats…")
        else:
            self.heading.setText("Grouping by shape needs an ECG with beats.")
        self._update_controls()

    def _refresh_if_waiting(self) -> None:
        if not self.groups:
            self.refresh_soon()

    def _draw(self, groups: tuple[ShapeGroup, ...], labels: list[str]) -> None:
        # After the night is grouped anew, stay with the groups that hold the same beats.
        before_s, member = self._members_s(), self._member
        self.tiles.clear()
        self.groups, self._labels = groups, labels
        swing = float(np.ptp(np.median(groups[0].traces, axis=0))) if groups else 0.0
        for group, name in zip(groups, labels, strict=True):
            tile = shape_tile(
                group, TILE, self.devicePixelRatioF(), swing, theme.BEAT_COLOURS[name]
            )
            icon = QIcon(tile)
            icon.addPixmap(tile, QIcon.Mode.Selected)
            item = QListWidgetItem(icon, "", self.tiles)
            item.setSizeHint(self.tiles.gridSize() - QSize(4, 4))
            item.setSelected(bool(np.isin(group.time_s, before_s).mean() > 0.5))
        self._member = min(member, len(self._members_s()) - 1)

    def _members_s(self) -> Floats:
        chosen = self.selected
        time_s = np.concatenate([np.empty(0), *(group.time_s for group in chosen)])
        if chosen and self.odd_first.isChecked():
            return time_s[np.argsort(-np.concatenate([group.mismatch for group in chosen]))]
        return np.sort(time_s)

    def _selection_changed(self) -> None:
        self._member = -1
        self._update_controls()

    def _start_again(self) -> None:
        self._member = -1
        self._step(0)

    def _step(self, by: int) -> None:
        members_s, recording_id = self._members_s(), self.suspects.recording_id
        if len(members_s):
            self._member = 0 if self._member < 0 else (self._member + by) % len(members_s)
            time_s = float(members_s[self._member])
            self.view.go_to(self.study.clock(recording_id).to_study(time_s), BEAT_PAGE_S)
            self.view.pick_beats(recording_id, [time_s])
            self._update_controls()

    def _edit(self, make: Callable[..., Edit], *arguments: str) -> None:
        self.session.edit(make, self.suspects.recording_id, self.selected, *arguments)

    def _update_controls(self) -> None:
        count = sum(len(group.time_s) for group in self.selected)
        shown = f"{self._member + 1:,} of " if self._member >= 0 else ""
        self.position.setText(f"{shown}{count:,}" if count else "")
        for text, control in self.buttons.items():
            enable(control, "" if count else "Pick a group first.", _HINTS[text])

    def _button(self, text: str, act: Callable[[], None]) -> QPushButton:
        control = self.buttons[text] = button(text, act)
        control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return control


def _caption(group: ShapeGroup, count: dict[str, int]) -> str:
    kind = " early" if group.early else " other" if group.mixed else ""
    total = len(group.time_s)
    names = [name for name in count if count[name]]
    labels = ", ".join(f"{count[name]:,} {name}" for name in names if name != "normal")
    return f"{total:,}{kind} beat{'s' * (total != 1)}\n{names[0] if len(names) == 1 else labels}"
