"""Starts the monitor's window. It outlives the main window, so quitting that silences nothing."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING

from app import console
from app.launch import start_application
from core.opening.monitoring import MonitorPlan, start_monitor

if TYPE_CHECKING:
    from app.window import Window
    from widgets.monitor.window import MonitorWindow

_windows: dict[str, "Window | MonitorWindow"] = {}  # they have no parent to keep them


def open_monitor(plan: MonitorPlan) -> int:
    """Run until the windows are closed. With a source in the plan, it listens at once."""
    application = start_application()
    monitor = start_monitor(plan) if plan.source else None
    window = show_monitor(plan)
    window.alarm_raised.connect(lambda alarm: console.note(str(alarm)))
    if monitor:
        window.watch(monitor)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the recording is whole after every second
    return application.exec()


def show_monitor(plan: MonitorPlan) -> "MonitorWindow":
    """The one monitor window, brought to the front."""
    from widgets.monitor.window import MonitorWindow

    window = _windows.get("monitor")
    if not (isinstance(window, MonitorWindow) and window.isVisible()):
        window = _windows["monitor"] = MonitorWindow(plan)
        window.study_asked.connect(_open_study)
        window.show_setup()
    window.showNormal()
    window.activateWindow()
    return window


def _open_study(paths: list[Path]) -> None:
    from PySide6.QtWidgets import QApplication

    from app.crashes import CrashReporter
    from app.window import Window

    shown = (w for w in QApplication.topLevelWidgets() if isinstance(w, Window) and w.isVisible())
    window = next(shown, None)
    if window is None:
        window = _windows["main"] = Window()
        CrashReporter(window).install()
        window.show()
    window.activateWindow()
    window.files.open(paths)
