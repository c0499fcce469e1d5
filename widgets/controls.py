"""Small controls that every dock and dialog makes alike."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialogButtonBox, QPushButton, QToolButton, QWidget

from widgets import theme
from widgets.text import PLAIN_BUTTONS, tooltip


def button(text: str, pressed: Callable[[], object]) -> QPushButton:
    control = QPushButton(text, autoDefault=False)
    control.clicked.connect(lambda: pressed())
    return control


def button_box(buttons: QDialogButtonBox.StandardButton) -> QDialogButtonBox:
    """Without Qt's own icons, which match no others."""
    box = QDialogButtonBox()
    box.setStyleSheet(PLAIN_BUTTONS)
    box.setStandardButtons(buttons)
    return box


def icon_button(icon: str, name: str, pressed: Callable[[], object]) -> QToolButton:
    control = QToolButton(autoRaise=True)
    control.setIcon(theme.icon(icon))
    control.setAccessibleName(name)
    control.setToolTip(name)
    control.clicked.connect(lambda: pressed())
    return control


def enable(control: QWidget, why_not: str, tip: str = "") -> None:
    """Disable a control if there is a reason, which its tooltip then gives."""
    control.setEnabled(not why_not)
    control.setToolTip(tooltip(why_not or tip))
    control.setAccessibleDescription(why_not or tip)
