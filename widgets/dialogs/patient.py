"""Whose night it is."""

from collections.abc import Mapping
from datetime import date

from PySide6.QtWidgets import QLineEdit, QWidget

from core.errors import UserError
from widgets.dialogs.form import FormDialog

_FIELDS = {"name": "Name", "code": "Code", "sex": "Sex", "birth_date": "Birth date"}


class PatientDialog(FormDialog):
    def __init__(self, parent: QWidget, patient: Mapping[str, str]) -> None:
        super().__init__(parent, "Patient", "Kept in the study. Anonymous exports leave it out.")
        self._given = patient
        self.fields = {
            key: self.row(name, QLineEdit(patient.get(key, ""))) for key, name in _FIELDS.items()
        }
        self.fields["birth_date"].setPlaceholderText("YYYY-MM-DD")

    @property
    def patient(self) -> dict[str, str]:
        return {**self._given, **{key: field.text().strip() for key, field in self.fields.items()}}

    def check(self) -> None:
        if text := self.patient["birth_date"]:
            try:
                self.fields["birth_date"].setText(date.fromisoformat(text).isoformat())
            except ValueError:
                raise UserError(f"'{text}' is no date. Write it as YYYY-MM-DD.") from None
