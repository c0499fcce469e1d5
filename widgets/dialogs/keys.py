"""The list of keys, where they can be changed too."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialogButtonBox, QKeySequenceEdit, QWidget

from widgets.dialogs.form import FormDialog
from widgets.table import Column, Table

MOUSE = (
    "Mouse: drag selects; a double click adds a beat (Alt: without snapping); dragging a beat "
    "moves it; Ctrl+drag draws an event, and dragging its edge resizes it; the wheel scrolls, and "
    "Ctrl+wheel zooms."
)


class Command(NamedTuple):
    name: str
    menu: str
    text: str
    usual_keys: Sequence[str]


class KeysDialog(FormDialog):
    """`changed` holds the keys that differ from the usual ones, by the command's name."""

    def __init__(
        self, parent: QWidget, commands: Sequence[Command], changed: Mapping[str, Sequence[str]]
    ) -> None:
        super().__init__(parent, "Keys", MOUSE)
        self.resize(640, 640)
        self._commands = sorted(commands, key=lambda command: not command.usual_keys)
        self.changed = dict(changed)
        self.table = Table("Commands and their keys", sortable=False)
        self.column.insertWidget(1, self.table, 100)
        self.key_field = self.row(
            "New key for the chosen command", QKeySequenceEdit(maximumSequenceLength=1)
        )
        self.key_field.editingFinished.connect(self._take_key)
        self.buttons.addButton(QDialogButtonBox.StandardButton.RestoreDefaults).clicked.connect(
            self._restore
        )
        self._show(0)
        self.table.setFocus()

    def assign(self, row: int, key: str) -> None:
        """A key does one thing, so another command that had it loses it."""
        for other in self._commands:
            kept = [k for k in self._keys(other) if QKeySequence(k) != QKeySequence(key)]
            if other is not self._commands[row] and len(kept) < len(self._keys(other)):
                self.changed[other.name] = kept
                self.problem.setText(f"{key} no longer does “{other.text}”.")
                self.problem.show()
        self.changed[self._commands[row].name] = [key]
        self._show(row)

    def _keys(self, command: Command) -> Sequence[str]:
        return self.changed.get(command.name, command.usual_keys)

    def _take_key(self) -> None:
        key = self.key_field.keySequence().toString()
        self.key_field.clear()
        for row in self.table.selected_rows()[:1] if key else ():
            self.assign(row, key)
            self.table.setFocus()

    def _restore(self) -> None:
        self.changed = {}
        self._show(0)

    def _show(self, row: int) -> None:
        self.table.show_columns(
            Column("Menu", [command.menu for command in self._commands]),
            Column("Command", [command.text for command in self._commands]),
            Column("Keys", ["  or  ".join(self._keys(command)) for command in self._commands]),
        )
        self.table.setColumnWidth(1, 320)
        self.table.select_row(row)
