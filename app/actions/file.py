"""Open, save, export and quit."""

from functools import partial

from PySide6.QtWidgets import QMenu

from app.action import action, submenu
from app.pictures import ask_to_save_picture
from app.window import Window
from core.errors import UserError
from core.storage.drafts import Draft, recoverable
from core.storage.recent import forget, recent_studies
from widgets.dialogs.export import ExportDialog
from widgets.picture import charts_in
from widgets.targets import needs_sight
from widgets.text import menu_text


@action("File", "Open…", 10, keys=["Ctrl+O"], icon="folder-open-outline", toolbar=10, study=False)
def open_files(window: Window) -> None:
    window.files.open(window.files.browse("Open a study, or a night's files"), unordered=True)


@action(
    "File",
    "Add files to this study…",
    11,
    keys=["Ctrl+Shift+O"],
    icon="file-plus-outline",
    toolbar=11,
    unless=needs_sight,
)
def add_files(window: Window) -> None:
    window.files.add(window.files.browse("Add files to this study"))


@submenu("File", "Open recent", 12, study=False)
def recent(window: Window, menu: QMenu) -> None:
    for path in recent_studies():
        menu.addAction(menu_text(str(path)), partial(window.files.open, [path]))
    menu.addSeparator()
    menu.addAction("Clear this list", lambda: forget())


@action("File", "Recover unsaved work", 13, study=False)
def recover(window: Window) -> None:
    def found(drafts: list[Draft]) -> None:
        if drafts:
            window.files.open([drafts[0].path])
        else:
            window.status.say("There is no unsaved work to recover.")

    window.jobs.run("Looking for unsaved work", recoverable, found)


@action("File", "Open the demo night", 14, study=False)
def open_demo(window: Window) -> None:
    window.files.open_demo()


@action("File", "Save", 20, keys=["Ctrl+S"], icon="content-save-outline", toolbar=12)
def save(window: Window) -> None:
    window.saving.save()


@action("File", "Save as…", 21, keys=["Ctrl+Shift+S"])
def save_as(window: Window) -> None:
    window.saving.save_as()


@action("File", "Save packed, with the signals…", 22)
def save_packed(window: Window) -> None:
    window.saving.save_as(packed=True)


@action(
    "File", "Export…", 30, keys=["Ctrl+E"], icon="export-variant", toolbar=13, unless=needs_sight
)
def export(window: Window) -> None:
    ask_to_export(window)


def ask_to_export(window: Window, usual_format: str = "") -> None:
    from core.analysis.detectors import analyse
    from core.export import FORMATS, export_study

    if why_not := needs_sight(window.session):
        raise UserError(why_not)
    titles = {name: format.title for name, format in FORMATS.items()}
    dialog = ExportDialog(
        window, titles, window.files.folder / f"{window.session.study.name}-export"
    )
    if usual_format:
        dialog.format_field.setCurrentIndex(dialog.format_field.findData(usual_format))

    def start() -> None:
        window.session.settling.emit()
        study, folder, format, anonymous = (
            window.session.document.study,
            dialog.folder_field.path,
            dialog.format,
            dialog.anonymous,
        )

        def failed(error: UserError) -> None:
            window.show_error("Nothing was exported", str(error))

        window.jobs.run(
            "Exporting",
            lambda: export_study(analyse(study), folder, format, anonymous),
            lambda _: window.status.say(f"Exported to {folder}"),
            failed,
        )

    dialog.ask(start)


@submenu("File", "Save a picture of", 35)
def pictures(window: Window, menu: QMenu) -> None:
    docks = [
        holder.dock
        for holder in window.docking.holders.values()
        if holder.dock and holder.dock.isVisible()
    ]
    charts = [chart for dock in docks for chart in charts_in(dock)]
    for widget in (window.panes.overview, *window.panes.panes.values(), *docks, *charts):
        menu.addAction(
            menu_text(f"{widget.accessibleName()}…"), partial(ask_to_save_picture, window, widget)
        )


@action("File", "Quit", 99, keys=["Ctrl+Q"], study=False)
def quit(window: Window) -> None:
    window.close()
