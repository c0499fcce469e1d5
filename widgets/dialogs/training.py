"""Which scored nights to train a staging model on, and where to write it."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from core.errors import UserError
from widgets.dialogs.form import FormDialog
from widgets.path_field import PathField

MODEL_FILES = "Staging models (*.npz)"


class TrainingDialog(FormDialog):
    def __init__(self, parent: QWidget, folder: Path) -> None:
        super().__init__(
            parent,
            "Train a staging model",
            "It learns from scored nights of at least three people, and is tested on people left "
            "out. Nights are one person's if they have the same patient code, or if the pattern "
            "finds the same text in their names.",
            "Train",
        )
        self.setMinimumWidth(560)
        self.source_field = self.row("Folder or manifest", PathField())
        self.person_field = self.row("Person in a night's name", QLineEdit())
        self.person_field.setPlaceholderText(r"A regular expression such as P\d+, or nothing")
        self.model_field = self.row("Model file", PathField(folder / "stages.npz", _browse))

    def check(self) -> None:
        if not (self.source_field.text and self.source_field.path.exists()):
            raise UserError("Give a folder or a manifest that exists.")
        if not self.model_field.text:
            raise UserError("Give a name for the model file.")


def _browse(parent: QWidget, start: str) -> str:
    return QFileDialog.getSaveFileName(parent, "Write the model to", start, MODEL_FILES)[0]
