"""Chooses the dialog that asks how a file is to be read."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.formats.table_preview import TablePreview, preview_table
from core.study import Assumption
from widgets.dialogs.question import QuestionDialog
from widgets.jobs import Jobs
from widgets.text import show_error

Answered = Callable[[Mapping[str, str]], object]  # given the options for reading


def ask_how_to_read(
    parent: QWidget,
    jobs: Jobs,
    path: Path,
    question: Assumption,
    options: Mapping[str, str],
    answered: Answered,
) -> None:
    def ask_plainly() -> None:
        dialog = QuestionDialog(parent, path, question)
        dialog.ask(lambda: answered({question.option: dialog.answer}))

    def ask_with(preview: TablePreview) -> None:
        from widgets.dialogs.table_import import TableImportDialog

        if question.option == "rate" and not preview.is_unknown:
            ask_plainly()
        elif not preview.table.sample:
            show_error(parent, "It cannot be imported", f"{path}: It is no table with rows.")
        else:
            dialog = TableImportDialog(parent, jobs, path, preview, options.get("rate", ""))
            dialog.ask(lambda: answered(dialog.answers))

    if question.option in ("columns", "rate"):
        jobs.run(f"Reading {path.name}", partial(preview_table, path, options), ask_with)
    else:
        ask_plainly()
