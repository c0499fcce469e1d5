"""Asks for one line of text."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from widgets.dialogs.form import FormDialog


class LineDialog(FormDialog):
    """`check` is given the text, and refuses it by raising a UserError."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        name: str,
        text: str = "",
        introduction: str = "",
        check: Callable[[str], object] = str,
    ) -> None:
        super().__init__(parent, title, introduction)
        self._check = check
        self.field = self.row(name, QLineEdit(text))
        self.field.selectAll()

    @property
    def text(self) -> str:
        return self.field.text().strip()

    def check(self) -> None:
        self._check(self.text)
