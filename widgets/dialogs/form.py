"""The base of dialogs that are a form with OK and Cancel."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from core.errors import UserError
from widgets import theme
from widgets.controls import button_box
from widgets.text import label

Field = TypeVar("Field", bound=QWidget)


class FormDialog(QDialog):
    """Add rows with `row`. It stays open and says why while `check` raises a UserError."""

    def __init__(
        self, parent: QWidget, title: str, introduction: str = "", verb: str = "OK"
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.problem = label()
        self.problem.setStyleSheet(f"color: {theme.WARNING().name()}")
        self.problem.hide()
        standard = QDialogButtonBox.StandardButton
        self.buttons = button_box(standard.Ok | standard.Cancel)
        self.buttons.button(standard.Ok).setText(verb)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.column = QVBoxLayout(self)
        if introduction:
            self.column.addWidget(label(introduction))
        self.column.addLayout(self.form, 1)
        self.column.addWidget(self.problem)
        self.column.addWidget(self.buttons)

    def row(self, name: str, field: Field) -> Field:
        field.setAccessibleName(name)
        self.form.addRow(label(name, wrap=False), field)
        return field

    def check(self) -> None:
        pass

    def showEvent(self, event: QShowEvent) -> None:
        """Typing goes to the first field. Qt would choose OK, which was made before them."""
        super().showEvent(event)
        for _ in range(len(self.buttons.buttons()) + 1):
            if self.focusWidget() in (None, *self.buttons.buttons()):
                self.focusNextChild()

    def accept(self) -> None:
        try:
            self.check()
        except UserError as error:
            self.problem.setText(str(error))
            self.problem.show()
        else:
            super().accept()

    def ask(self, answered: Callable[[], object]) -> None:
        """Show it and return at once. `answered` is called if the user accepts."""
        self.accepted.connect(answered)
        self.open()
