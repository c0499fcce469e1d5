"""The light and the dark theme."""

from typing import NamedTuple

from PySide6.QtGui import QColor, QIcon, QPalette, qGray
from PySide6.QtWidgets import QApplication

from core.charts import colours

_dark = False


class Colour(NamedTuple):
    """Call it for the QColor in the theme that is on."""

    light: str
    dark: str

    def __call__(self, opacity: float = 1.0) -> QColor:
        colour = QColor(self.dark if _dark else self.light)
        colour.setAlphaF(opacity)
        return colour


BLUE = Colour(*colours.BLUE)
SKY = Colour(*colours.SKY)
NAVY = Colour(*colours.NAVY)
GREEN = Colour(*colours.GREEN)
ORANGE = Colour(*colours.ORANGE)
RED = Colour(*colours.RED)
PURPLE = Colour(*colours.PURPLE)
GREY = Colour(*colours.GREY)

WINDOW = Colour("#f1f3f5", "#22262c")
BACKGROUND = Colour(*colours.BACKGROUND)
TEXT = Colour(*colours.TEXT)
MUTED = Colour(*colours.MUTED)
GRID = Colour(*colours.GRID)
BORDER = Colour("#ccd1d7", "#3b424b")
ACCENT = BLUE
WARNING = RED

# The same thing has the same colour in every pane, dock and report.
TRACE = Colour("#2b333c", "#cfd6dd")
HEART = BLUE
BREATH = GREEN
OXYGEN = NAVY
SECOND_DEVICE = PURPLE
MANUAL = GREEN
SUSPECT = ORANGE
BEAT_COLOURS = {"normal": HEART, "ectopic": RED, "artefact": GREY}
STAGE_COLOURS = {stage: Colour(*pair) for stage, pair in colours.STAGES.items()}
_EVENT_COLOURS = {
    "apnea": RED,
    "hypopnea": ORANGE,
    "respiratory": ORANGE,
    "pause": RED,
    "desaturation": SKY,
    "arousal": PURPLE,
    "artefact": GREY,
    "no_signal": GREY,
    "snore": BLUE,
    "note": NAVY,
}


def event_colour(type: str) -> Colour:
    return _EVENT_COLOURS.get(type, GREEN)


def legible(colour: QColor) -> QColor:
    """For text: orange and sky blue are fine as bars, but too pale for letters on white."""
    return colour.darker(135) if not _dark and qGray(colour.rgb()) > 132 else colour


def is_dark() -> bool:
    return _dark


def icon(name: str) -> QIcon:
    """A Material Design icon by name, in the theme's colours."""
    import qtawesome

    return qtawesome.icon(f"mdi6.{name}", color=TEXT(), color_disabled=TEXT(0.3))


def flat_tabs() -> str:
    """A style sheet for tabs so narrow that all the docks of a layout fit side by side."""
    return f"""
        QTabBar::tab {{
            padding: 6px 5px 4px; color: {MUTED().name()};
            border: none; border-bottom: 2px solid {BORDER().name()};
        }}
        QTabBar::tab:hover, QTabBar::tab:selected {{ color: {TEXT().name()}; }}
        QTabBar::tab:selected {{ border-bottom-color: {ACCENT().name()}; }}
        QTabBar::tab:selected:focus {{ background: {GRID().name()}; }}
    """


def apply(dark: bool) -> None:
    """Switch the application. Panes and docks are built anew afterwards."""
    global _dark
    _dark = dark
    role = QPalette.ColorRole
    palette = QPalette(WINDOW(), WINDOW())
    for roles, colour in (
        ((role.Base, role.ToolTipBase), BACKGROUND),
        ((role.AlternateBase,), WINDOW),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), TEXT),
        ((role.PlaceholderText,), MUTED),
        ((role.Highlight, role.Link, role.Accent), ACCENT),
        ((role.HighlightedText,), BACKGROUND),
        ((role.Mid,), BORDER),
    ):
        for each in roles:
            palette.setColor(each, colour())
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, TEXT(0.4))
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("fusion")
    QApplication.setPalette(palette)
    if dark:
        _outline_in_the_dark(palette)


def _outline_in_the_dark(palette: QPalette) -> None:
    """Fusion draws outlines in a darker window colour, in which empty tick boxes vanish."""
    outlined = QPalette(palette)
    outlined.setColor(QPalette.ColorRole.Window, MUTED())
    for kind in ("QCheckBox", "QRadioButton", "QGroupBox", "QMenu"):
        outlined.setColor(QPalette.ColorRole.Base, GRID() if kind == "QMenu" else BACKGROUND())
        QApplication.setPalette(outlined, kind)  # type: ignore[arg-type]
