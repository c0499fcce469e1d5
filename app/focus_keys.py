"""Lets a list, a box or a button that has the focus keep the keys that it needs.

The window's plain keys would otherwise take them all, and no dock could be used by keyboard.
"""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QTabBar,
    QWidget,
)

_Key = Qt.Key
_UP_DOWN = {_Key.Key_Up, _Key.Key_Down}
_SIDEWAYS = {_Key.Key_Left, _Key.Key_Right}
_ENTER = {_Key.Key_Return, _Key.Key_Enter}
_ALWAYS = {QAbstractItemView: _UP_DOWN, QAbstractSpinBox: _UP_DOWN | _ENTER, QLineEdit: _ENTER}
# After a click the user still expects the window's keys; after Tab, the control's.
_AFTER_TAB = {
    QAbstractItemView: _SIDEWAYS | _ENTER | {_Key.Key_Home, _Key.Key_End, _Key.Key_Space},
    QAbstractButton: _UP_DOWN | {_Key.Key_Space},
    QComboBox: _UP_DOWN | {_Key.Key_Space},
    QAbstractSlider: _UP_DOWN | _SIDEWAYS,
    QTabBar: _SIDEWAYS,
}


class FocusKeys(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._kept: set[Qt.Key] = set()
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        overriding = event.type() == QEvent.Type.ShortcutOverride
        if overriding and isinstance(event, QKeyEvent) and event.key() in self._kept:
            event.accept()
            return True
        return False

    def _watch(self, left: QWidget | None, entered: QWidget | None) -> None:
        if entered:
            clicked = QApplication.mouseButtons() != Qt.MouseButton.NoButton or entered.underMouse()
            needs = [*_ALWAYS.items(), *(() if clicked else _AFTER_TAB.items())]
            self._kept = {key for kind, keys in needs if isinstance(entered, kind) for key in keys}
            if self._kept:
                entered.installEventFilter(self)
