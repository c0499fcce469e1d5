"""The library, batches and cohorts, each in a window of its own."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from app.action import action
from app.window import Window

if TYPE_CHECKING:
    from widgets.cohort.window import CohortWindow
    from widgets.tool_window import ToolWindow

Tool = TypeVar("Tool", bound="ToolWindow")


@action("File", "Library…", 15, keys=["Ctrl+Shift+L"], icon="bookshelf", study=False)
def show_library(window: Window) -> None:
    from widgets.library.window import LibraryWindow

    def connect(library: LibraryWindow) -> None:
        library.chosen.connect(partial(_open_from, window, library))

    _shown(window, LibraryWindow, connect)


@action("Analysis", "Batch of nights…", 80, study=False)
def show_batch(window: Window) -> None:
    from widgets.cohort.batch import BatchWindow

    def connect(batch: BatchWindow) -> None:
        batch.chosen.connect(partial(_open_from, window, batch))
        batch.cohort_wanted.connect(lambda folder: show_cohort(window).open_batch(folder))

    _shown(window, BatchWindow, connect)


@action("Analysis", "Cohort…", 81, study=False)
def show_cohort(window: Window) -> "CohortWindow":
    from widgets.cohort.window import CohortWindow

    return _shown(window, CohortWindow, lambda cohort: None)


def _shown(window: Window, kind: type[Tool], connect: Callable[[Tool], None]) -> Tool:
    """There is one of each kind, which keeps its state while it is closed."""
    tool = window.findChild(kind)
    if tool is None:
        tool = kind(window, window.jobs)
        connect(tool)
    tool.present()
    return tool


def _open_from(window: Window, tool: "ToolWindow", path: Path) -> None:
    tool.hide()  # it would cover the study; its job goes on
    window.activateWindow()
    window.files.open([path])
