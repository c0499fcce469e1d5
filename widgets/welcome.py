"""What an empty window shows."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from core.storage.drafts import Draft
from resources import RESOURCES
from widgets import theme
from widgets.controls import button
from widgets.text import label, tooltip


class Welcome(QWidget):
    chosen = Signal(Path)

    def __init__(self, actions: Mapping[str, QAction], recent: Sequence[Path]) -> None:
        super().__init__()
        logo = label()
        logo.setPixmap(QIcon(str(RESOURCES / "icons" / "veglia.svg")).pixmap(72, 72))
        name = label("Veglia")
        font = name.font()
        font.setPointSizeF(font.pointSizeF() * 2.6)
        name.setFont(font)
        heading = QHBoxLayout()
        heading.addWidget(logo)
        heading.addWidget(name, 1)
        buttons = QHBoxLayout()
        for key, text, icon in (
            ("open_files", "Open…", "folder-open-outline"),
            ("open_demo", "Open the demo night", "weather-night"),
            ("show_library", "Library", "bookshelf"),
        ):
            if key in actions:
                control = button(text, actions[key].trigger)
                control.setIcon(theme.icon(icon))
                control.setIconSize(QSize(22, 22))
                control.setMinimumHeight(40)
                buttons.addWidget(control)
        self._studies_title = label("Recent studies")
        self.studies = QListWidget()
        self.studies.setSpacing(2)
        self.studies.setAccessibleName("Recent studies and unsaved work")
        self.studies.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for signal in (self.studies.itemClicked, self.studies.itemActivated):
            signal.connect(lambda item: self.chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole))))
        for path in recent:
            self._list(self.studies.count(), f"{path.stem}\n{path.parent}", "file-outline", path)
        self._show_list()
        small_print = label("Research and review software, not a certified medical device.")
        small_print.setStyleSheet(f"color: {theme.MUTED().name()}")

        middle = QWidget()
        middle.setFixedWidth(560)
        column = QVBoxLayout(middle)
        column.setSpacing(12)
        column.addLayout(heading)
        column.addWidget(
            label(
                "Review a night of sleep. Drop a night's files here: a PSG, a wearable, "
                "an oximeter, a stethoscope, a scoring. Several files make one study."
            )
        )
        column.addLayout(buttons)
        for widget in (self._studies_title, self.studies, small_print):
            column.addWidget(widget)
        QVBoxLayout(self).addWidget(middle, alignment=Qt.AlignmentFlag.AlignCenter)

    def show_drafts(self, drafts: Sequence[Draft]) -> None:
        for place, draft in enumerate(drafts):
            text = f"Recover {draft.name}\nUnsaved work of {draft.changed:%Y-%m-%d %H:%M}"
            self._list(place, text, "lifebuoy", draft.path)
        self._show_list()

    def _list(self, place: int, text: str, icon: str, path: Path) -> None:
        item = QListWidgetItem(theme.icon(icon), text)
        item.setData(Qt.ItemDataRole.UserRole, str(path))
        item.setToolTip(tooltip(str(path)))
        self.studies.insertItem(place, item)

    def _show_list(self) -> None:
        for widget in (self._studies_title, self.studies):
            if widget.parent() or not self.studies.count():
                widget.setVisible(self.studies.count() > 0)
