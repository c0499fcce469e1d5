"""The report, its strips and its signature."""

from functools import partial

from PySide6.QtWidgets import QMenu

from app.action import action, submenu
from app.window import Window
from core.analysis.steps.signing import withdraw_signature
from core.study.bookmarks import Bookmark, bookmarks, check_strip, remove_bookmark, set_bookmark
from core.study.signature import KEY
from core.study.wall_clock import clock_text
from widgets.dialogs.line import LineDialog
from widgets.overlays.bookmarks import SIGNAL_ROLES
from widgets.session import Session
from widgets.signing import ask_to_sign
from widgets.targets import needs_sight
from widgets.text import menu_text


@action(
    "File",
    "Report…",
    40,
    keys=["Ctrl+P"],
    icon="file-chart-outline",
    toolbar=14,
    unless=needs_sight,
)
def report(window: Window) -> None:
    from widgets.dialogs.report import ReportDialog

    window.session.settling.emit()
    ReportDialog(window.session, window.files.folder).open()


@action("File", "Sign…", 41, unless=needs_sight)
def sign_report(window: Window) -> None:
    ask_to_sign(window.session, window)


def _needs_signature(session: Session) -> str:
    return "" if session.document.study.value(KEY) else "Nobody has signed this study."


@action("File", "Withdraw the signature", 42, unless=_needs_signature)
def unsign_report(window: Window) -> None:
    window.session.commit_whole(withdraw_signature())


@action("Edit", "Bookmark a strip for the report…", 35, keys=["Ctrl+Shift+B"], on=SIGNAL_ROLES)
def bookmark_strip(window: Window) -> None:
    """The selection, or else the page."""
    session, view = window.session, window.session.view
    start_s, end_s = view.selection or (view.start_s, view.end_s)
    check_strip(start_s, end_s)
    captions = {mark[:2]: mark.text for mark in bookmarks(session.study)}
    dialog = LineDialog(
        window,
        "Bookmark a strip",
        "Caption",
        captions.get((start_s, end_s), ""),
        f"The report will show the {end_s - start_s:.0f} s from "
        f"{clock_text(session.study, start_s)}. The caption may stay empty.",
    )
    dialog.ask(lambda: session.edit(set_bookmark, Bookmark(start_s, end_s, dialog.text)))


@submenu("Edit", "Remove a bookmark", 36)
def remove_bookmarks(window: Window, menu: QMenu) -> None:
    for title, mark in _listed(window, menu):
        menu.addAction(title, partial(_remove, window, mark))


@submenu("Go", "Bookmarked strip", 35)
def go_to_bookmark(window: Window, menu: QMenu) -> None:
    for title, mark in _listed(window, menu):
        menu.addAction(title, partial(_go_to, window, mark))


def _remove(window: Window, mark: Bookmark) -> None:
    window.session.edit(remove_bookmark, mark)


def _go_to(window: Window, mark: Bookmark) -> None:
    window.session.view.set_range(mark.start_s, mark.end_s - mark.start_s)
    window.session.view.select(mark.start_s, mark.end_s)


def _listed(window: Window, menu: QMenu) -> list[tuple[str, Bookmark]]:
    study = window.session.study
    if not bookmarks(study):
        menu.addAction("No strip is bookmarked").setEnabled(False)
    return [
        (menu_text(f"{number}  {clock_text(study, mark.start_s)}  {mark.text[:50]}".strip()), mark)
        for number, mark in enumerate(bookmarks(study), 1)
    ]
