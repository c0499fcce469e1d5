"""Where to export, and as what."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from core.errors import UserError
from widgets import preferences
from widgets.dialogs.form import FormDialog
from widgets.path_field import PathField


class ExportDialog(FormDialog):
    def __init__(self, parent: QWidget, formats: Mapping[str, str], folder: Path) -> None:
        super().__init__(
            parent,
            "Export",
            "The results are brought up to date first. An earlier export there is replaced.",
            "Export",
        )
        self.setMinimumWidth(560)
        self.folder_field = self.row("Folder", PathField(folder))
        self.format_field = self.row("Format", QComboBox())
        for name, title in formats.items():
            self.format_field.addItem(title, name)
        self.format_field.setCurrentIndex(
            max(self.format_field.findData(preferences.get("export/format")), 0)
        )
        self.anonymous_field = self.row(
            "Anonymous", QCheckBox("Leave out name, birth date, notes and true dates")
        )
        self.anonymous_field.setChecked(preferences.get("export/anonymous", False))

    @property
    def format(self) -> str:
        return self.format_field.currentData()

    @property
    def anonymous(self) -> bool:
        return self.anonymous_field.isChecked()

    def check(self) -> None:
        if not self.folder_field.text:
            raise UserError("Give a folder.")
        preferences.put("export/format", self.format)
        preferences.put("export/anonymous", self.anonymous)
