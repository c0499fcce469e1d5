"""Starts the window."""

import os
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from core.errors import UserError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from app.window import Window

# How long a busy thread may keep Python from the GUI thread, which asks many times a frame.
SWITCH_INTERVAL_S = 0.0005


def start_application() -> "QApplication":
    """The application in the user's theme. Refuses clearly where Qt would abort."""
    on_screen = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    if sys.platform == "linux" and not on_screen:
        raise UserError("There is no screen to open the window on. `veglia analyze` needs none.")
    try:
        from PySide6.QtCore import Qt
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise UserError(
            f"Qt cannot be loaded ({error}). The README lists the libraries it needs."
        ) from None

    from widgets import preferences, theme

    application = QApplication.instance() or QApplication(["veglia"])
    assert isinstance(application, QApplication)
    application.setApplicationName("Veglia")
    application.setDesktopFileName("veglia")
    theme.apply(
        preferences.get("dark", application.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    )
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    return application


def open_window(
    files: Sequence[Path] = (),
    options: Mapping[str, str] | None = None,
    then: Callable[["Window"], object] | None = None,
) -> int:
    """Run the window until it is closed. Returns the exit status."""
    application = start_application()

    from app.crashes import CrashReporter
    from app.window import Window

    window = Window()
    CrashReporter(window).install()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the journal has every edit
    if sys.platform == "darwin":
        from app.finder import FinderFiles

        application.installEventFilter(FinderFiles(window))
    window.files.open(files, options)
    window.show()
    if then:
        then(window)
    return application.exec()
