"""The drop-down lists of the HRV and Poles docks."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from core.study import Study


class Choice(QComboBox):
    """Keeps what was chosen while the choices change around it."""

    def __init__(self, name: str, changed: Callable[[], None]) -> None:
        super().__init__()
        self._choices: dict[Hashable, str] = {}
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # the arrow keys go on turning pages
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(20)
        self.currentIndexChanged.connect(lambda: changed())

    @property
    def chosen(self) -> Any:
        return list(self._choices)[self.currentIndex()] if self._choices else None

    def show_choices(self, titles: Mapping[Any, str], first: Hashable = None) -> None:
        if list(titles.items()) == list(self._choices.items()):
            return
        kept = first or self.chosen
        self._choices = dict(titles)
        self.blockSignals(True)
        self.clear()
        self.addItems(list(titles.values()))
        self.setCurrentIndex(list(titles).index(kept) if kept in titles else 0)
        self.blockSignals(False)


class RecordingChoice(Choice):
    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__("Recording", changed)

    def show_recordings(self, study: Study) -> str | None:
        """Offer those with beats, if there are several. Returns the chosen one."""
        self.show_choices({id: study.recording(id).name for id in study.beat_recordings()})
        self.setVisible(self.count() > 1)
        return self.chosen
