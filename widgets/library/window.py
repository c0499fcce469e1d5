"""The library: search the studies, follow a patient, and open a night."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QMenu, QPushButton, QSplitter, QWidget

from core.library.catalogue import Catalogue
from core.library.entry import KEY_FIGURES
from core.library.scanning import scan
from core.library.views import AHI, figure_text
from core.storage.recent import recent_studies
from widgets import preferences
from widgets.controls import button, enable
from widgets.jobs import Jobs
from widgets.library.nights import Nights
from widgets.path_field import browse_for_folder
from widgets.table import Column, Table
from widgets.text import menu_text
from widgets.tool_window import ToolWindow

_FIGURES = ("sleep.total_sleep_min", AHI, "breathing.odi3", "hrv.mean_hr_bpm")
_TEXT_WIDTHS = (190, 125, 130, 170)
_MOST_COMPARED = 500


def library_folders() -> list[Path]:
    return [Path(text) for text in preferences.get("library/folders", [])]


def add_library_folder(folder: Path) -> None:
    if not any(folder.resolve().is_relative_to(known) for known in library_folders()):
        _keep_folders([*library_folders(), folder.resolve()])


def _keep_folders(folders: list[Path]) -> None:
    preferences.put("library/folders", [str(folder) for folder in folders])


class LibraryWindow(ToolWindow):
    TITLE = "Library"
    SIZE = QSize(1320, 700)

    chosen = Signal(Path)
    _known = Signal(object)

    def __init__(self, parent: QWidget, jobs: Jobs) -> None:
        super().__init__(parent, jobs)
        self.catalogue = Catalogue()
        self._rows = np.empty(0, int)  # of the catalogue, for each row of the table
        self._scans = 0
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setAccessibleName("Search")
        self.search.setPlaceholderText(
            "Search by patient, study, notes or date, such as 2024-03 or 2024-01..2024-06"
        )
        self.search.textChanged.connect(self._search)
        self.search.returnPressed.connect(self._go_to_results)
        self.table, self.nights = Table("Studies"), Nights()
        self.table.selectionModel().selectionChanged.connect(self._show_selection)
        self.table.activated.connect(self.open_selected)
        self.open_button = button("&Open", self.open_selected)
        folders = QPushButton("&Folders", autoDefault=False)
        self.folder_menu = QMenu(folders)
        self.folder_menu.aboutToShow.connect(self._fill_folder_menu)
        folders.setMenu(self.folder_menu)
        top = QHBoxLayout()
        top.addWidget(self.search, 1)
        for control in (self.open_button, folders, button("&Refresh", self.rescan)):
            top.addWidget(control)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(self.table)
        parts.addWidget(self.nights)
        parts.setSizes([300, 360])
        self.column.addLayout(top)
        self.column.addWidget(parts, 1)
        QShortcut(QKeySequence("Ctrl+F"), self, self.search.setFocus)
        QShortcut(QKeySequence("F5"), self, self.rescan)
        self._known.connect(self._show_meanwhile, Qt.ConnectionType.QueuedConnection)
        self.show_catalogue(self.catalogue)
        self.search.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.rescan()

    def add_folder(self, folder: Path) -> None:
        add_library_folder(folder)
        self.rescan()

    def rescan(self, rebuild: bool = False) -> None:
        self._scans += 1
        folders, number = library_folders(), self._scans

        def meanwhile(catalogue: Catalogue) -> None:
            self._known.emit((number, catalogue))

        def work() -> Catalogue:
            return scan(folders, recent_studies(), meanwhile, rebuild)

        self.start("Reading the library", work, self.show_catalogue)

    def show_catalogue(self, catalogue: Catalogue) -> None:
        selected = [self.catalogue.entries[row].path for row in self._selected()]
        self.catalogue = catalogue
        self._search()
        rows = [catalogue.row_of[path] for path in selected if path in catalogue.row_of]
        self.table.reselect(np.flatnonzero(np.isin(self._rows, rows))[:_MOST_COMPARED])

    def open_selected(self) -> None:
        if len(rows := self._selected()) == 1:
            self.chosen.emit(Path(self.catalogue.entries[rows[0]].path))

    def refresh(self) -> None:
        enable(self.open_button, "" if len(self._selected()) == 1 else "Select one study first.")
        total, away = len(self.catalogue.entries), self.catalogue.away
        text = f"{len(self._rows):,} of {total:,} studies."
        if self.job:
            text += " Reading the folders…"
        elif away:
            text += f" {away[0]} is out of reach; its studies are listed as they last were."
        elif not library_folders():
            text += " Add the folders that hold your studies under Folders."
        if self.catalogue.estimated[self._rows].any():
            text += " An AHI with ≈ is an estimate."
        self.say(text)

    def _show_meanwhile(self, news: tuple[int, Catalogue]) -> None:
        if self.job and news[0] == self._scans:
            self.show_catalogue(news[1])

    def _search(self) -> None:
        catalogue, was_empty = self.catalogue, not len(self._rows)
        self._rows = rows = catalogue.search(self.search.text())
        entries, texts = catalogue.entries, catalogue.texts

        def figure_column(key: str) -> Column:
            def text(value: np.void) -> str:
                return figure_text(entries[value["row"]], key)

            values = np.empty(len(rows), [("figure", float), ("row", int)])  # sorts by the figure
            values["figure"], values["row"] = catalogue.figures[key][rows], rows
            return Column(KEY_FIGURES[key].title, values, text, numeric=True)

        self.table.show_columns(
            Column("Patient", texts["patient"][rows]),
            Column("Start", texts["start"][rows]),
            Column("Study", texts["name"][rows]),
            Column("Review", texts["state"][rows]),
            *map(figure_column, _FIGURES),
            Column("Notes", texts["remarks"][rows], lambda text: " ".join(text.split())),
        )
        if was_empty:  # the first rows are no guide to the longest names
            for place, width in enumerate(_TEXT_WIDTHS):
                self.table.setColumnWidth(place, width)
            self.table.horizontalHeader().setStretchLastSection(False)  # or it never shrinks
            self.table.setColumnWidth(len(_TEXT_WIDTHS) + len(_FIGURES), _TEXT_WIDTHS[1])
            self.table.horizontalHeader().setStretchLastSection(True)
        self._show_selection()

    def _selected(self) -> list[int]:
        return [int(self._rows[row]) for row in self.table.selected_rows()]

    def _show_selection(self) -> None:
        rows = self._selected()[:_MOST_COMPARED]
        self.nights.show_nights(self.catalogue.nights_with(rows))
        self.refresh()

    def _go_to_results(self) -> None:
        self.table.selectRow(0)
        self.table.setFocus()

    def _fill_folder_menu(self) -> None:
        menu = self.folder_menu
        menu.clear()
        menu.addAction("Add a folder…", self._ask_for_folder)
        menu.addSeparator()
        for folder in library_folders():
            menu.addAction(menu_text(f"Leave out {folder}"), partial(self._leave_out, folder))
        menu.addSeparator()
        menu.addAction("Rebuild the index", lambda: self.rescan(rebuild=True))

    def _ask_for_folder(self) -> None:
        if text := browse_for_folder(self, preferences.get("folder", "")):
            self.add_folder(Path(text))

    def _leave_out(self, folder: Path) -> None:
        _keep_folders([other for other in library_folders() if other != folder])
        self.rescan()
