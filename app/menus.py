"""The menus, toolbar and shortcuts, made from the declared actions."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton

from app.action import ACTIONS, MENUS, SUBMENUS, TOOLBAR_WIDGETS, Action, Submenu
from core.errors import UserError
from core.plugins import load_modules
from widgets import preferences, theme
from widgets.plot.pane import Pane
from widgets.text import menu_text, tooltip

if TYPE_CHECKING:
    from app.window import Window

T = TypeVar("T")

NO_STUDY = "Open a study first."


class Menus:
    def __init__(self, window: "Window") -> None:
        load_modules("app.actions")
        self._window = window
        self.actions = {name: self._action(declared) for name, declared in ACTIONS.items()}
        self._submenus: list[tuple[Submenu, QMenu]] = []
        self._toolbar_extras: list[QAction] = []
        self.toolbar = QToolBar("Toolbar", movable=False, iconSize=QSize(20, 20))
        self.toolbar.setObjectName("toolbar")
        window.addToolBar(self.toolbar)
        used = dict.fromkeys(declared.menu for declared in ACTIONS.values())
        titles = {title.replace("&", ""): title for title in MENUS}
        for name in [
            *(n for n in titles if n in used and n != "Help"),
            *(n for n in used if n not in titles),
            "Help",
        ]:
            self._fill(window.menuBar().addMenu(titles.get(name, name)), name)
        self.apply_keys()

    def apply_keys(self) -> None:
        changed = preferences.get("keys", {})
        self._shown: dict[str, tuple[str, str]] = {}  # each action's text, and why it cannot run
        for name, action in self.actions.items():
            action.setShortcuts(
                [QKeySequence(key) for key in changed.get(name, ACTIONS[name].keys)]
            )
        self.refresh()

    def rebuild_toolbar(self) -> None:
        """For another study or theme."""
        for action in self.toolbar.actions():  # `clear` would destroy them
            self.toolbar.removeAction(action)
        for extra in self._toolbar_extras:
            extra.deleteLater()
        self._toolbar_extras = []
        entries: list[tuple[int, object]] = [
            (a.toolbar, name) for name, a in ACTIONS.items() if a.toolbar is not None
        ]
        entries += TOOLBAR_WIDGETS if self._window.has_study else []
        for entry in _grouped(entries):
            if isinstance(entry, str):
                if icon := ACTIONS[entry].icon:
                    self.actions[entry].setIcon(theme.icon(icon))
                self.toolbar.addAction(self.actions[entry])
            else:
                extra = (
                    self.toolbar.addWidget(entry(self._window))
                    if callable(entry)
                    else self.toolbar.addSeparator()
                )
                self._toolbar_extras.append(extra)
        for control in self.toolbar.findChildren(QToolButton):
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # all are in the menus too
        self.refresh()

    def refresh(self) -> None:
        window = self._window
        session = window.session if window.has_study else None
        for name, declared in ACTIONS.items():
            action = self.actions[name]
            why_not = self._why_not(declared)
            text = declared.retitle(session) if session and declared.retitle else declared.text
            if self._shown.get(name) != (text, why_not):
                self._shown[name] = text, why_not
                key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
                named = text.rstrip("…") + (f" ({key})" if key else "")
                action.setEnabled(not why_not)
                action.setText(menu_text(text))
                action.setToolTip(tooltip(f"{named}\n{why_not}" if why_not else named))
            if declared.checked and (session or not declared.study):
                action.setChecked(declared.checked(window))
        for submenu, menu in self._submenus:
            menu.setEnabled(bool(session) or not submenu.study)
            menu.menuAction().setToolTip("" if menu.isEnabled() else NO_STUDY)

    def why_not(self, key: QKeySequence) -> str:
        """Why the command of a key cannot run, if it cannot."""
        reasons = (
            self._why_not(ACTIONS[name])
            for name, action in self.actions.items()
            if key in action.shortcuts()
        )
        return next(reasons, "")

    def fill_context_menu(self, menu: QMenu, pane: Pane) -> None:
        """The commands that suit the pane and can run now."""
        self.refresh()
        offered: list[tuple[Action | Submenu, QAction]] = [
            (declared, self.actions[name])
            for name, declared in ACTIONS.items()
            if pane.role in declared.on and self.actions[name].isEnabled()
        ]
        for submenu in SUBMENUS:
            if pane.role in submenu.on:
                inner = QMenu(submenu.text, menu)
                submenu.fill(self._window, inner)
                if any(action.isEnabled() for action in inner.actions()):
                    offered.append((submenu, inner.menuAction()))
        offered.sort(key=lambda entry: (entry[0].menu == "Edit", entry[0].menu, entry[0].order))
        for _, group in groupby(offered, key=lambda entry: entry[0].menu):
            menu.addSeparator()
            menu.addActions([action for _, action in group])

    def _why_not(self, declared: Action) -> str:
        if not self._window.has_study:
            return NO_STUDY if declared.study else ""
        return declared.unless(self._window.session) if declared.unless else ""

    def _action(self, declared: Action) -> QAction:
        action = QAction(menu_text(declared.text), self._window, checkable=bool(declared.checked))
        action.triggered.connect(lambda: self._run(declared))
        self._window.addAction(action)
        return action

    def _run(self, declared: Action) -> None:
        try:
            declared.run(self._window)
        except UserError as error:
            self._window.status.say(str(error))
        if declared.checked or declared.retitle:
            self.refresh()

    def _fill(self, menu: QMenu, name: str) -> None:
        menu.setToolTipsVisible(True)
        menu.aboutToShow.connect(self.refresh)
        entries: list[tuple[int, str | Submenu]] = [
            (a.order, key) for key, a in ACTIONS.items() if a.menu == name
        ]
        entries += [(submenu.order, submenu) for submenu in SUBMENUS if submenu.menu == name]
        for entry in _grouped(entries):
            if isinstance(entry, Submenu):
                inner = menu.addMenu(entry.text)
                inner.setToolTipsVisible(True)
                inner.aboutToShow.connect(partial(self._refill, entry, inner))
                self._submenus.append((entry, inner))
            else:
                menu.addAction(self.actions[entry]) if entry else menu.addSeparator()

    def _refill(self, submenu: Submenu, menu: QMenu) -> None:
        menu.clear()
        submenu.fill(self._window, menu)


def _grouped(entries: Sequence[tuple[int, T]]) -> Iterator[T | None]:
    """In order, with None between tens."""
    ordered = sorted(entries, key=lambda entry: entry[0])
    for place, (order, entry) in enumerate(ordered):
        if place and order // 10 != ordered[place - 1][0] // 10:
            yield None
        yield entry
