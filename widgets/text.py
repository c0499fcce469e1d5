"""Showing text as it was typed. Qt would otherwise take `<b>` for markup and `&` for a key."""

import html
import math
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

PLAIN_BUTTONS = "QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0 }"


def label(text: str = "", wrap: bool = True) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    widget.setText(text)
    return widget


def tooltip(text: str) -> str:
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def number(value: float | None, decimals: int = 0) -> str:
    """A dash for what cannot be computed."""
    return "–" if value is None or not math.isfinite(value) else f"{value:,.{decimals}f}"


def unit_text(unit: str) -> str:
    """EDF headers are ASCII, and spell micro with a u."""
    return {"": "no unit", "uV": "µV", "uT": "µT"}.get(unit, unit)


def span_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.3g} min" if seconds < 3600 else f"{seconds / 3600:.2g} h"


def message_box(
    parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning
) -> QMessageBox:
    box = QMessageBox(icon, title, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setStyleSheet(PLAIN_BUTTONS)
    return box


def confirm(parent: QWidget, title: str, text: str, verb: str, then: Callable[[], object]) -> None:
    """Returns at once. Enter cancels, so that a stray key agrees to nothing."""
    box = message_box(parent, title, text, QMessageBox.Icon.Question)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.accepted.connect(then)
    box.open()


def show_error(parent: QWidget | None, title: str, text: str) -> None:
    """Returns at once; the box stays until it is dismissed, and is not shown twice."""
    if parent and any(b.isVisible() and b.text() == text for b in parent.findChildren(QMessageBox)):
        return
    box = message_box(parent, title, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
