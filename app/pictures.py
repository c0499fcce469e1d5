"""Asks where to save a pane or a dock as a picture."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog, QWidget

from core.errors import UserError
from widgets.picture import save_picture
from widgets.text import show_error

if TYPE_CHECKING:
    from app.window import Window


def ask_to_save_picture(window: "Window", widget: QWidget) -> None:
    name = re.sub(r"\W+", "-", widget.accessibleName()).strip("-").lower()
    usual = str(window.files.folder / f"{name}.png")
    text, kind = QFileDialog.getSaveFileName(
        window, "Save as a picture", usual, "PNG (*.png);;SVG (*.svg)"
    )
    if text:
        path = Path(text) if Path(text).suffix else Path(f"{text}.{kind[:3].lower() or 'png'}")
        try:
            save_picture(widget, path)
            window.status.say(f"Saved {path}")
        except UserError as error:
            show_error(window, "The picture was not saved", str(error))
