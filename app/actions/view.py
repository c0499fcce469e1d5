"""What is shown, and how."""

from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from app.action import action, submenu, toolbar_widget
from app.window import Window
from widgets import theme
from widgets.layouts import LAYOUTS
from widgets.plot.signal_pane import SignalPane
from widgets.text import menu_text

GAIN_STEP = 2**0.5


def _scale(window: Window, factor: float) -> None:
    if pane := window.panes.current_pane():
        pane.set_gain(round(pane.gain * factor, 9) if factor else 1.0)


@action("View", "Scale the pane up", 20, keys=["Up"])
def scale_up(window: Window) -> None:
    _scale(window, GAIN_STEP)


@action("View", "Scale the pane down", 21, keys=["Down"])
def scale_down(window: Window) -> None:
    _scale(window, 1 / GAIN_STEP)


@action("View", "Usual scale", 22, keys=["Shift+Down"])
def usual_scale(window: Window) -> None:
    _scale(window, 0)


@submenu("View", "Display filters", 23)
def display_filters(window: Window, menu: QMenu) -> None:
    for pane in window.panes.panes.values():
        if isinstance(pane, SignalPane):
            menu.addAction(menu_text(f"{pane.offer.title}…"), pane.ask_for_filter)


@submenu("View", "Panes", 30)
def panes(window: Window, menu: QMenu) -> None:
    window.panes.fill_pane_menu(menu)


@submenu("View", "Docks", 31)
def docks(window: Window, menu: QMenu) -> None:
    window.docking.fill_menu(menu)


def _declare_switch(option: str, text: str, order: int, keys: list[str]) -> None:
    def is_on(window: Window) -> bool:
        return getattr(window.session.view.options, option)

    def switch(window: Window) -> None:
        window.session.view.set_options(**{option: not is_on(window)})

    switch.__name__ = option
    action("View", text, order, keys=keys, on=("ecg",), checked=is_on)(switch)


_declare_switch("paper_grid", "ECG paper grid", 40, ["G"])
_declare_switch("calipers", "Calipers", 41, ["C"])
_declare_switch("overlay_devices", "Overlay a second device", 42, [])


def _declare_layout(name: str, number: int) -> None:
    def use(window: Window) -> None:
        window.use_layout(name)

    use.__name__ = f"layout_{name}"
    keys = [f"Ctrl+{number}"]
    action(
        "View",
        LAYOUTS[name],
        50 + number,
        keys=keys,
        toolbar=90 + number,
        checked=lambda window: window.layout_name == name,
    )(use)


for _number, _name in enumerate(LAYOUTS, 1):
    _declare_layout(_name, _number)


@action("View", "Reset this layout", 59)
def reset_layout(window: Window) -> None:
    window.use_layout(window.layout_name, reset=True)


@action("View", "Dark theme", 60, study=False, checked=lambda window: theme.is_dark())
def dark_theme(window: Window) -> None:
    window.use_theme(not theme.is_dark())


@toolbar_widget(90)
def space_before_layouts(window: Window) -> QWidget:
    space = QWidget()
    space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    return space
