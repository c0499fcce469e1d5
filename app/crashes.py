"""An unexpected error: the user is told, a log is written, and the work stays."""

import platform
import sys
import threading
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from core import __version__
from core.errors import UserError
from core.folders import user_folder
from widgets.text import show_error


class CrashReporter(QObject):
    _raised = Signal(object)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[str] = set()
        # Queued: the error may come from another thread, or from the middle of painting.
        self._raised.connect(self._report, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.hook
        threading.excepthook = lambda raised: self._raised.emit(raised.exc_value)

    def hook(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        self._raised.emit(error)

    def _report(self, error: BaseException) -> None:
        if isinstance(error, UserError):
            show_error(self._window, "Veglia", str(error))
            return
        text = anonymous_trace(error)
        if text in self._seen:  # a fault in painting comes back with every frame
            return
        self._seen.add(text)
        if sys.stderr:
            print(text, file=sys.stderr)
        where = ""
        with suppress(OSError):
            log = user_folder("logs") / "errors.log"
            with log.open("a", encoding="utf-8") as file:
                file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} Veglia {__version__}, ")
                file.write(f"{platform.platform()}\n{text}\n\n")
            where = f"\n\nThe details, without patient data, are in {log}."
        message = f"Something went wrong ({type(error).__name__}: {str(error)[:300]})."
        message += "\n\nYour work is kept, and can be saved."
        show_error(self._window, "Unexpected error", message + where)


def anonymous_trace(error: BaseException) -> str:
    """Its kind and its place. Its message could hold a name, so that is left out."""
    lines = [
        f"  {'/'.join(Path(frame.filename).parts[-3:])}:{frame.lineno} in {frame.name}"
        for frame in traceback.extract_tb(error.__traceback__)
    ]
    cause = [anonymous_trace(error.__cause__), "which caused"] if error.__cause__ else []
    return "\n".join([*cause, type(error).__name__, *lines])
