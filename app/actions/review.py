"""The keys that step through a review queue."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from app.action import action, submenu, toolbar_widget
from app.window import Window
from core.errors import UserError
from widgets import theme
from widgets.review import Review, ReviewQueue


def _queue(window: Window) -> ReviewQueue:
    review = window.session.service(Review)
    if review.active is None:
        raise UserError(
            "The analysis is still running."
            if window.session.busy
            else "There is nothing to review."
        )
    return review.active


@action("Go", "Next to review", 40, keys=["N"])
def next_to_review(window: Window) -> None:
    _queue(window).step(1)


@action("Go", "Previous to review", 41, keys=["Shift+N"])
def previous_to_review(window: Window) -> None:
    _queue(window).step(-1)


@action("Go", "Accept what is proposed, and go on", 42, keys=["Return", "Enter"])
def accept_proposal(window: Window) -> None:
    _queue(window).accept()


@action("Go", "Keep it as it is, and go on", 43, keys=["K"])
def keep_as_it_is(window: Window) -> None:
    _queue(window).keep()


@submenu("Go", "What to review", 44)
def queues(window: Window, menu: QMenu) -> None:
    review = window.session.service(Review)
    group = QActionGroup(menu)
    for queue in review.queues:
        if queue.left() is not None:
            choice = menu.addAction(_counted(queue), partial(review.choose, queue))
            choice.setCheckable(True)
            choice.setChecked(queue is review.active)
            group.addAction(choice)


@toolbar_widget(40)
def review_button(window: Window) -> QWidget:
    return _ReviewButton(window)


class _ReviewButton(QToolButton):
    def __init__(self, window: Window) -> None:
        super().__init__()
        self._window, self._review = window, window.session.service(Review)
        self.setIcon(theme.icon("skip-next-outline"))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.setAccessibleName("Next to review")
        self.setToolTip(
            "Next to review (N). Enter accepts what is proposed, and K keeps it as it is."
        )
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._list_queues)
        self.setMenu(self._menu)
        self.clicked.connect(window.menus.actions["next_to_review"].trigger)
        self._review.changed.connect(self._count)
        self._count()

    def _count(self) -> None:
        self.setText(_counted(self._review.active) if self._review.active else "Next to review")

    def _list_queues(self) -> None:
        self._menu.clear()
        queues(self._window, self._menu)


def _counted(queue: ReviewQueue) -> str:
    return queue.title if queue.left() is None else f"{queue.title}: {queue.left():,} left"
