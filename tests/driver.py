"""Works the real window as a user does: by key and mouse."""

import time

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from app.window import Window
from core.storage.document import Document
from widgets import theme

PLAIN = Qt.KeyboardModifier.NoModifier
PATIENCE_S = 240  # the first analysis compiles its kernels


class Driver:
    def __init__(self):
        theme.apply(dark=False)
        self.window = Window()
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.activate()

    @property
    def session(self):
        return self.window.session

    @property
    def study(self):
        return self.session.study

    @property
    def view(self):
        return self.session.view

    def activate(self):
        self.window.activateWindow()
        QTest.qWaitForWindowActive(self.window)

    def open(self, *paths, **options):
        self.window.files.open(paths, options)
        return self.settle()

    def show(self, study):
        self.window.show_document(Document(study))
        return self.settle()

    def settle(self):
        """Wait until nothing runs and all is drawn."""
        deadline, calm = time.monotonic() + PATIENCE_S, 0
        while calm < 3:
            assert time.monotonic() < deadline, "the window stays busy"
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            time.sleep(0.003)
            busy = self.window.jobs.running or (self.window.has_study and self.session.busy)
            calm = 0 if busy else calm + 1
        return self

    def press(self, *keys):
        for key in keys:
            if QApplication.activeWindow() is not self.window:
                self.activate()
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
            QApplication.processEvents()
        return self.settle()

    def run(self, action_name):
        action = self.window.menus.actions[action_name]
        assert action.isEnabled(), action.toolTip()
        action.trigger()
        return self.settle()

    def choose(self, *texts):
        """Go down the menus by their texts."""
        menu = self.window.menuBar()
        for text in texts:
            entry = next(a for a in menu.actions() if a.text().replace("&", "") == text)
            assert entry.isEnabled(), entry.toolTip()
            menu = next((m for m in menu.findChildren(QMenu) if m.menuAction() is entry), None)
            menu.aboutToShow.emit() if menu else entry.trigger()
        return self.settle()

    def pane(self, role):
        panes = [self.window.panes.overview, *self.window.panes.panes.values()]
        return next(pane for pane in panes if pane.role == role)

    def dock(self, title):
        dock = self.window.docking.show(title)
        self.settle()
        return dock

    def dialog(self):
        """The dialog that is open, or None."""
        shown = [w for w in QApplication.topLevelWidgets() if w.isVisible()]
        return next((w for w in shown if isinstance(w, QDialog)), None)

    def click(self, role, time_s, value=None, modifiers=PLAIN, double=False):
        self._mouse(role, QEvent.Type.MouseButtonPress, time_s, value, modifiers)
        self._mouse(role, QEvent.Type.MouseButtonRelease, time_s, value, modifiers)
        if double:
            self._mouse(role, QEvent.Type.MouseButtonDblClick, time_s, value, modifiers)
            self._mouse(role, QEvent.Type.MouseButtonRelease, time_s, value, modifiers)
        return self.settle()

    def drag(self, role, from_s, to_s, modifiers=PLAIN):
        self._mouse(role, QEvent.Type.MouseButtonPress, from_s, None, modifiers)
        self._mouse(role, QEvent.Type.MouseMove, to_s, None, modifiers)
        self._mouse(role, QEvent.Type.MouseButtonRelease, to_s, None, modifiers)
        return self.settle()

    def close(self):
        """Drop any unsaved work, and leave no thread behind."""
        while dialog := self.dialog():
            dialog.reject()
        if self.window.has_study:
            self.session.close(wait=True)
            self.session.document.close(discard=True)
            self.window.has_study = False
        self.window.jobs.close(wait=True)
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _mouse(self, role, kind, time_s, value, modifiers):
        pane = self.pane(role)
        y = pane.height() / 2 if value is None else float(pane.axes.y(value))
        at, left = QPointF(float(pane.axes.x(time_s)), y), Qt.MouseButton.LeftButton
        button = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseMove else left
        event = QMouseEvent(kind, at, pane.mapToGlobal(at), button, left, modifiers)
        QApplication.sendEvent(pane, event)
