"""The main window. It holds the parts together; what they do is in their own files."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget, QVBoxLayout, QWidget

from app.docking import Docking
from app.focus_keys import FocusKeys
from app.menus import Menus
from app.notices import study_notices
from app.opening import Opening
from app.pictures import ask_to_save_picture
from app.saving import Saving
from core.plugins import load_modules
from core.storage.document import Document
from core.storage.drafts import recoverable
from core.storage.recent import recent_studies
from resources import RESOURCES
from widgets import preferences, theme
from widgets.dock import Dock
from widgets.jobs import Jobs
from widgets.layouts import LAYOUTS
from widgets.notice_bar import NoticeBar
from widgets.plot.pane import Pane
from widgets.plot.stack import PaneStack
from widgets.review import Review
from widgets.session import Session
from widgets.status_bar import StatusBar
from widgets.text import show_error
from widgets.welcome import Welcome

USUAL_SIZE = QSize(1680, 1000)


class Window(QMainWindow):
    """`session`, `panes` and `notices` exist while `has_study`."""

    session: Session
    panes: PaneStack
    notices: NoticeBar

    def __init__(self) -> None:
        super().__init__()
        self.has_study = False
        self._built_blind = False
        self._dismissed: set[str] = set()
        remembered = preferences.get("layout")
        self.layout_name: str = remembered if remembered in LAYOUTS else next(iter(LAYOUTS))
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "veglia.svg")))
        self.setAcceptDrops(True)
        self.setAnimated(False)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self.refresh)

        self.jobs = Jobs(self)  # for work that outlives a study, such as opening and saving
        self.jobs.alone = True  # until a study is shown, so that its first page comes soon
        self.jobs.failed.connect(self.show_error)
        self.status = StatusBar(self.jobs)
        self.setStatusBar(self.status)
        self.files = Opening(self)
        self.saving = Saving(self)
        self.menus = Menus(self)
        self.docking = Docking(self)
        FocusKeys(self)
        for package in ("panes", "overlays", "queues"):  # now, so that opening does not stall
            load_modules(f"widgets.{package}")
        if not self.restoreGeometry(QByteArray.fromHex(preferences.get("geometry", "").encode())):
            self.resize(self.screen().availableSize().boundedTo(USUAL_SIZE))
            if self.size() != USUAL_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.rebuild()

    def show_document(self, document: Document) -> None:
        """Show another study. Whoever calls this has asked about unsaved work."""
        first = not self.has_study
        self._close_study()
        document.author = preferences.get("author") or document.author
        self.session = session = Session(document, self, self.menus.actions)
        self.has_study, self._dismissed, self.jobs.alone = True, set(), False
        session.jobs.failed.connect(self.show_error)
        session.changed.connect(self.refresh)
        session.unreadable.connect(self.files.note_unreadable, Qt.ConnectionType.QueuedConnection)
        session.changed.connect(self._follow_blindness, Qt.ConnectionType.QueuedConnection)
        view = session.view
        for signal in (view.selection_changed, view.picked_changed, view.options_changed):
            signal.connect(self.menus.refresh)
        for signal in (session.service(Review).changed, session.detecting.stopped_changed):
            signal.connect(self._due.start)
        self.status.follow(session)
        self.rebuild()
        if first:
            self.docking.use_layout(self.layout_name)
        self.docking.raise_leading()

    def rebuild(self) -> None:
        """Build everything that shows the study or the theme anew."""
        if self.has_study:
            self.session.settling.emit()
            self._built_blind = self.session.study.blind
        self.docking.empty()
        centre = self._workspace() if self.has_study else self._welcome()
        self.setCentralWidget(centre)
        centre.show()  # now, or the docks would share out its room
        if self.has_study:
            self.panes.setFocus()
        self.menus.rebuild_toolbar()
        self.refresh()

    def refresh(self) -> None:
        self.menus.refresh()
        self.status.refresh()
        title = "Veglia"
        if self.has_study:
            title = f"{self.session.name} - Veglia"
            self.notices.show_notices(study_notices(self))
        self.setWindowTitle(title)

    def use_layout(self, name: str, reset: bool = False) -> None:
        self.layout_name = name
        preferences.put("layout", name)
        self.panes.reset_layout() if reset else self.panes.use_layout(name)
        self.docking.use_layout(name, as_remembered=not reset)
        queues = [kind.queue for kind in Dock.ALL.values() if name in kind.leads and kind.queue]
        self.session.service(Review).choose(self.session.service(queues[0]) if queues else None)
        self.panes.setFocus()
        self.refresh()

    def use_theme(self, dark: bool) -> None:
        preferences.put("dark", dark)
        theme.apply(dark)
        self.rebuild()

    def show_error(self, title: str, text: str) -> None:
        show_error(self, title, text)

    def createPopupMenu(self) -> QMenu:
        menu = QMenu(self)
        if self.has_study:
            self.docking.fill_menu(menu)
        return menu

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if why_not := self.menus.why_not(QKeySequence(event.keyCombination())):
            self.status.say(why_not)
        super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        self.files.add(paths) if self.has_study else self.files.open(paths, unordered=True)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.saving.may_close(self.close):
            event.ignore()
            return
        preferences.put("geometry", bytes(self.saveGeometry().data()).hex())
        self.docking.remember()
        self.docking.empty()
        self.setCentralWidget(QWidget())
        self._close_study()
        self.jobs.close()
        preferences.flush()

    def _follow_blindness(self) -> None:
        """A dock in the background still holds what it last showed."""
        if self.has_study and self.session.study.blind != self._built_blind:
            self.rebuild()

    def _close_study(self) -> None:
        if self.has_study:
            session, self.has_study = self.session, False
            self.status.follow(None)
            self.files.forget_study()
            session.close()
            session.document.close(discard=self.saving.discarding)
            session.deleteLater()

    def _workspace(self) -> QWidget:
        self.notices = NoticeBar(self._dismissed)
        self.panes = PaneStack(self.session, self.layout_name)
        self.panes.menu_opening.connect(self._fill_context_menu)
        workspace = QWidget()
        column = QVBoxLayout(workspace)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.notices)
        column.addWidget(self.panes, 1)
        return workspace

    def _welcome(self) -> QWidget:
        welcome = Welcome(self.menus.actions, recent_studies())
        welcome.chosen.connect(lambda path: self.files.open([path]))
        self.jobs.run(
            "Looking for unsaved work",
            recoverable,
            lambda drafts: welcome.show_drafts(drafts) if self.centralWidget() is welcome else None,
        )
        return welcome

    def _fill_context_menu(self, menu: QMenu, pane: Pane) -> None:
        self.menus.fill_context_menu(menu, pane)
        menu.addSeparator()
        menu.addAction("Save as a picture…", lambda: ask_to_save_picture(self, pane))
