"""The light and the dark theme. Hues follow Okabe and Ito's set, which is colour-blind safe."""

from typing import NamedTuple

from PySide6.QtGui import QColor, QIcon, QPalette, qGray
from PySide6.QtWidgets import QApplication

_dark = False


class Colour(NamedTuple):
    """Call it for the QColor in the theme that is on."""

    light: str
    dark: str

    def __call__(self, opacity: float = 1.0) -> QColor:
        colour = QColor(self.dark if _dark else self.light)
        colour.setAlphaF(opacity)
        return colour


BLUE = Colour("#0072b2", "#56b4e9")
SKY = Colour("#56b4e9", "#a5d8f5")
NAVY = Colour("#1b3a6b", "#5a7fe0")
GREEN = Colour("#00865f", "#2fc79b")
ORANGE = Colour("#c98500", "#f0b030")
RED = Colour("#d04a00", "#ff7a45")
PURPLE = Colour("#b0558a", "#e08fc0")
GREY = Colour("#7b838c", "#8c949e")

WINDOW = Colour("#f1f3f5", "#22262c")
BACKGROUND = Colour("#ffffff", "#16191d")
TEXT = Colour("#1c2128", "#e3e7eb")
MUTED = Colour("#5f6873", "#9aa3ad")
GRID = Colour("#e3e6ea", "#2b3037")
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
STAGE_COLOURS = {
    "W": ORANGE,
    "R": PURPLE,
    "N1": SKY,
    "N2": BLUE,
    "N3": NAVY,
    "NREM": BLUE,
    "?": GREY,
}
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
    for kind, base in (("QCheckBox", BACKGROUND), ("QRadioButton", BACKGROUND), ("QMenu", GRID)):
        outlined.setColor(QPalette.ColorRole.Base, base())
        QApplication.setPalette(outlined, kind)  # type: ignore[arg-type]
