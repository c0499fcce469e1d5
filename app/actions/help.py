"""The list of keys, and what Veglia is."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from app.action import ACTIONS, action
from app.window import Window
from core import __version__
from widgets import preferences
from widgets.dialogs.keys import Command, KeysDialog
from widgets.text import message_box

ABOUT = f"""Veglia {__version__}

A workstation for reviewing a night of cardiorespiratory signals. It is research and review \
software, not a certified medical device.

It works offline, and sends nothing anywhere unless you give the live monitor an address.

MIT licence. It uses Qt for Python under the LGPL. Its models learned from open databases of \
PhysioNet, whose makers the manual credits."""


@action("Help", "Keys…", 10, keys=["F1"], study=False)
def list_keys(window: Window) -> None:
    menus = [menu.text().replace("&", "") for menu in window.menuBar().actions()]
    declared = sorted(ACTIONS.items(), key=lambda item: (menus.index(item[1].menu), item[1].order))
    commands = [Command(name, a.menu, a.text.rstrip("…"), a.keys) for name, a in declared]
    dialog = KeysDialog(window, commands, preferences.get("keys", {}))

    def store() -> None:
        preferences.put("keys", dialog.changed)
        window.menus.apply_keys()

    dialog.ask(store)


@action("Help", "About Veglia", 20, study=False)
def about(window: Window) -> None:
    box = message_box(window, "About Veglia", ABOUT, QMessageBox.Icon.NoIcon)
    box.setIconPixmap(window.windowIcon().pixmap(64, 64))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
