"""Each command of the window is declared once. Menus, toolbar and the list of keys read that."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtWidgets import QMenu, QWidget

from widgets.session import Session

if TYPE_CHECKING:
    from app.window import Window

MENUS = (
    "&File",
    "&Edit",
    "&View",
    "&Go",
    "&Beats",
    "&Scoring",
    "&Devices",
    "S&ound",
    "&Analysis",
    "&Help",
)

Run = TypeVar("Run", bound=Callable[["Window"], object])
Fill = TypeVar("Fill", bound=Callable[["Window", QMenu], object])
Build = TypeVar("Build", bound=Callable[["Window"], QWidget])


@dataclass(frozen=True)
class Action:
    run: Callable[["Window"], object]
    menu: str
    text: str
    order: int
    keys: Sequence[str]
    icon: str
    toolbar: int | None
    on: Collection[str]
    study: bool
    unless: Callable[[Session], str] | None
    checked: Callable[["Window"], bool] | None
    retitle: Callable[[Session], str] | None


@dataclass(frozen=True)
class Submenu:
    fill: Callable[["Window", QMenu], object]
    menu: str
    text: str
    order: int
    on: Collection[str]
    study: bool


ACTIONS: dict[str, Action] = {}
SUBMENUS: list[Submenu] = []
TOOLBAR_WIDGETS: list[tuple[int, Callable[["Window"], QWidget]]] = []


def action(
    menu: str,
    text: str,
    order: int = 90,
    *,
    keys: Sequence[str] = (),
    icon: str = "",
    toolbar: int | None = None,
    on: Collection[str] = (),
    study: bool = True,
    unless: Callable[[Session], str] | None = None,
    checked: Callable[["Window"], bool] | None = None,
    retitle: Callable[[Session], str] | None = None,
) -> Callable[[Run], Run]:
    """Declare a command in a file under `app/actions/`. Its function's name is its own.

    `order` places it in its menu and `toolbar` on the toolbar; a separator stands between tens.
    `on` names the roles of the panes whose context menu offers it. With `study` it needs an open
    study, and `unless` gives any other reason why it cannot run now. `unless`, `checked` and
    `retitle` are asked often, so they must be quick.
    """

    def declare(run: Run) -> Run:
        if run.__name__ in ACTIONS:
            raise ValueError(f"two actions are named {run.__name__}")
        ACTIONS[run.__name__] = Action(
            run, menu, text, order, keys, icon, toolbar, on, study, unless, checked, retitle
        )
        return run

    return declare


def submenu(
    menu: str, text: str, order: int = 90, *, on: Collection[str] = (), study: bool = True
) -> Callable[[Fill], Fill]:
    """Declare a menu that its function fills each time it opens."""

    def declare(fill: Fill) -> Fill:
        SUBMENUS.append(Submenu(fill, menu, text, order, on, study))
        return fill

    return declare


def toolbar_widget(order: int) -> Callable[[Build], Build]:
    """Declare a control that is built for the toolbar whenever a study is shown."""

    def declare(build: Build) -> Build:
        TOOLBAR_WIDGETS.append((order, build))
        return build

    return declare
