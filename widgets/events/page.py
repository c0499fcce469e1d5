"""What the pages of the Events dock share."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from core.study import Events, Study
from core.study.event_edits import event_name
from core.study.wall_clock import clock_text
from widgets.dock import Dock
from widgets.table import Column, Table


class Page(QWidget):
    def __init__(self, dock: Dock) -> None:
        super().__init__()
        self.dock, self.session, self.view = dock, dock.session, dock.view
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(4, 6, 4, 4)

    def refresh(self) -> None:
        raise NotImplementedError

    def choice_box(self, name: str, choices: Mapping[str, str] | None = None) -> QComboBox:
        """A box that may be narrower than its texts. Choosing in it refreshes the page."""
        box = QComboBox(minimumContentsLength=8)
        box.setAccessibleName(name)
        box.setToolTip(name)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        offer_choices(box, choices or {})
        box.currentIndexChanged.connect(self.dock.refresh_soon)
        return box


def offer_choices(box: QComboBox, choices: Mapping[str, str], usual: int = 0) -> None:
    """Fill a box with keys and their texts, keeping what was chosen if it is still there."""
    if list(choices) == [box.itemData(index) for index in range(box.count())]:
        return
    chosen = box.currentData()
    with QSignalBlocker(box):
        box.clear()
        for key, text in choices.items():
            box.addItem(text, key)
        box.setCurrentIndex(
            box.findData(chosen) if chosen in choices else min(usual, len(choices) - 1)
        )


def event_columns(study: Study, events: Events) -> list[Column]:
    return [
        Column("Time", events.onset_s, partial(clock_text, study)),
        Column("Type", list(map(event_name, events.type, events.subtype))),
        Column("Length", events.duration_s, "{:.0f} s".format, numeric=True),
    ]


def show_fitted(table: Table, *columns: Column) -> None:
    """Words get the width that they need: the table measures only the first rows it is given."""
    table.show_columns(*columns)
    for index, column in enumerate(columns):
        if column.text is str and index < len(columns) - 1:
            widths = map(table.fontMetrics().horizontalAdvance, set(column.values))
            table.setColumnWidth(index, max(table.columnWidth(index), max(widths, default=0) + 14))
