"""Asks how to read an ambiguous file."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from core.errors import UserError
from core.study import Assumption
from widgets.dialogs.form import FormDialog


class QuestionDialog(FormDialog):
    """Offers the choices, or a line to type in where there are none."""

    def __init__(self, parent: QWidget, path: Path, question: Assumption) -> None:
        option, choices, usual = question.option, question.choices, question.taken
        super().__init__(
            parent, "How should this file be read?", f"{path.name}: {question.text}", "Open"
        )
        self.field: QComboBox | QLineEdit = QComboBox() if choices else QLineEdit(usual)
        if isinstance(self.field, QComboBox):
            for value, description in choices.items():
                self.field.addItem(description or value, value)
            self.field.setCurrentIndex(self.field.findData(usual))
        self.row(
            "Rate (Hz)" if option == "rate" else option.replace("_", " ").capitalize(), self.field
        )

    @property
    def answer(self) -> str:
        if isinstance(self.field, QComboBox):
            return self.field.currentData() or ""
        return self.field.text().strip()

    def check(self) -> None:
        if not self.answer:
            raise UserError("Give an answer, or cancel.")
