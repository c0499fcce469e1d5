"""The settings of every method, made from their own descriptions."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QScrollArea,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from core.analysis.options import sections, settings_edit
from core.errors import UserError
from core.settings import Setting, describe
from core.study import Section, Study
from widgets import theme
from widgets.dialogs.form import FormDialog
from widgets.session import Session
from widgets.text import label

Editor = QCheckBox | QComboBox | QLineEdit


def ask_for_settings(session: Session, shown: Sequence[Section[Any]] = ()) -> "SettingsDialog":
    """Open the dialog on some sections, or on all. What is applied is one undoable edit."""
    dialog = SettingsDialog(session.window, session.study, shown or sections())
    dialog.applied.connect(lambda changes: session.edit(settings_edit, changes))
    dialog.open()
    return dialog


class SettingsDialog(FormDialog):
    applied = Signal(object)  # the changed values, by their full keys

    def __init__(self, parent: QWidget, study: Study, shown: Sequence[Section[Any]]) -> None:
        super().__init__(
            parent,
            shown[0].title if len(shown) == 1 else "Analysis settings",
            "Settings are stored in the study. Results follow them, and your own edits stay.",
        )
        self.resize(760, 560)
        self._study, self._sections = study, shown
        self.editors: dict[str, Editor] = {}
        self._stored: dict[str, object] = {}
        self._pages, titles = QStackedWidget(), QListWidget()
        titles.setAccessibleName("Methods")
        for section in self._sections:
            titles.addItem(section.title)
            self._pages.addWidget(self._page(section))
        titles.setFixedWidth(titles.sizeHintForColumn(0) + 30)
        titles.currentRowChanged.connect(self._pages.setCurrentIndex)
        titles.setCurrentRow(0)
        row = QHBoxLayout()
        row.addWidget(titles)
        row.addWidget(self._pages, 1)
        self.column.insertLayout(1, row, 100)
        titles.setHidden(len(shown) == 1)
        standard = QDialogButtonBox.StandardButton
        self.buttons.addButton(standard.Apply).clicked.connect(self._apply)
        self.buttons.addButton(standard.RestoreDefaults).clicked.connect(self._restore_page)

    def check(self) -> None:
        values = {key: _value(editor) for key, editor in self.editors.items()}
        changes = {key: value for key, value in values.items() if value != self._stored[key]}
        if changes:
            self._study = settings_edit(self._study, changes).apply(self._study)
            self._stored = values
            self.applied.emit(changes)

    def _apply(self) -> None:
        try:
            self.check()
            self.problem.hide()
        except UserError as error:
            self.problem.setText(str(error))
            self.problem.show()

    def _restore_page(self) -> None:
        section = self._sections[self._pages.currentIndex()]
        for name, setting in describe(section.settings_class).items():
            _show(self.editors[f"{section.name}.{name}"], setting.default)

    def _page(self, section: Section[Any]) -> QWidget:
        page, values = QWidget(), section.json_of(self._study)
        form = QFormLayout(page)
        form.setVerticalSpacing(10)
        for name, setting in describe(section.settings_class).items():
            key = f"{section.name}.{name}"
            self.editors[key] = editor = _editor(setting)
            editor.setAccessibleName(setting.label)
            editor.setToolTip(f"On the command line: --set {key}=…")
            _show(editor, values[name])
            self._stored[key] = _value(editor)
            form.addRow(label(setting.label, wrap=False), _with_hint(editor, setting.help))
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(page)
        return scroll


def _editor(setting: Setting) -> Editor:
    if setting.choices:
        choice = QComboBox()
        choice.addItems(setting.choices)
        return choice
    return QCheckBox() if setting.type is bool else QLineEdit()


def _with_hint(editor: Editor, text: str) -> QVBoxLayout:
    column = QVBoxLayout()
    column.setSpacing(2)
    column.addWidget(editor)
    if text:
        editor.setAccessibleDescription(text)
        hint = label(text)
        hint.setStyleSheet(f"color: {theme.MUTED().name()}")
        column.addWidget(hint)
    return column


def _show(editor: Editor, value: object) -> None:
    if isinstance(editor, QCheckBox):
        editor.setChecked(bool(value))
    elif isinstance(editor, QComboBox):
        editor.setCurrentText(str(value))
    else:
        editor.setText(f"{value:.12g}" if isinstance(value, float) else str(value))


def _value(editor: Editor) -> object:
    if isinstance(editor, QCheckBox):
        return editor.isChecked()
    return editor.currentText() if isinstance(editor, QComboBox) else editor.text().strip()
