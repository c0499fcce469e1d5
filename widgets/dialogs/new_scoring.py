"""The name of a new scoring, and how it starts."""

from PySide6.QtWidgets import QComboBox, QWidget

from core.study import Study
from core.study.scorings import check_name, free_name, scoring_names
from widgets.dialogs.line import LineDialog


class NewScoringDialog(LineDialog):
    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(
            parent,
            "New scoring",
            "Name",
            free_name(study, "second scorer"),
            "A scoring has stages and events of its own. A blind one hides the other scorings, "
            "the notes and Veglia's suggestions until you finish it, also after reopening.",
            lambda name: check_name(study, name),
        )
        self._names = scoring_names(study)
        self.start_field = self.row("Start", QComboBox())
        self.start_field.addItems(
            ["Empty and blind", "Empty", *(f"As a copy of '{name}'" for name in self._names)]
        )

    @property
    def blind(self) -> bool:
        return self.start_field.currentIndex() == 0

    @property
    def copy_of(self) -> str | None:
        return (None, None, *self._names)[self.start_field.currentIndex()]
