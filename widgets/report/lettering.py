"""Plain text in any script, measured in points and alike on every device."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QLoggingCategory, QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPainter, QTextLayout, QTextOption

from widgets import theme

LEFT, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
LEADING = 1.36
_FINE = 20  # Qt's fonts come in whole pixels, so text is set this much larger and scaled down
_UNBOUNDED = 50_000.0


class Style(NamedTuple):
    size: float
    colour: theme.Colour = theme.TEXT
    bold: bool = False

    @property
    def line_height(self) -> float:
        return self.size * LEADING


BODY = Style(8.5)
STRONG = Style(8.5, bold=True)
MUTED = Style(8.5, theme.MUTED)
REMARK = Style(7.5, theme.MUTED)
SMALL = Style(6.5, theme.MUTED)


def ink(colour: theme.Colour, opacity: float = 1.0) -> QColor:
    """Paper is light, whatever the window's theme."""
    found = QColor(colour.light)
    found.setAlphaF(opacity)
    return found


@cache
def _family() -> str:
    """FiraGO has Latin, Greek, Cyrillic, Arabic, Hebrew, Devanagari, Thai and Georgian."""
    from pymupdf_fonts import myfont

    # Qt would name, on standard error, every font that lacks a script.
    QLoggingCategory.setFilterRules("qt.text.font.db=false")
    ids = [
        QFontDatabase.addApplicationFontFromData(QByteArray(myfont(n))) for n in ("figo", "figbo")
    ]
    return QFontDatabase.applicationFontFamilies(ids[0])[0]


@dataclass(frozen=True)
class Text:
    """Lines that are ready to draw."""

    layout: QTextLayout
    style: Style

    @property
    def line_count(self) -> int:
        return self.layout.lineCount()

    @property
    def height(self) -> float:
        return self.line_count * self.style.line_height

    @property
    def width(self) -> float:
        lines = map(self.layout.lineAt, range(self.line_count))
        return max(line.naturalTextWidth() for line in lines) / _FINE

    def draw(self, painter: QPainter, x: float, y: float) -> None:
        for index in range(self.line_count):
            self.draw_line(painter, index, x, y + index * self.style.line_height)

    def draw_line(self, painter: QPainter, index: int, x: float, y: float) -> None:
        line = self.layout.lineAt(index)
        painter.save()
        painter.translate(x, y + self.style.size)
        painter.scale(1 / _FINE, 1 / _FINE)
        painter.setPen(ink(self.style.colour))
        line.draw(painter, QPointF(0, -line.ascent()))
        painter.restore()


class Lettering:
    """The computer's own fonts stand in for other scripts. `missing` is what none of them has."""

    def __init__(self) -> None:
        self.missing: dict[str, None] = {}
        self._known: set[str] = set()

    def text(
        self, text: str, style: Style, width: float = _UNBOUNDED, align: Qt.AlignmentFlag = LEFT
    ) -> Text:
        """Wrapped to `width`, inside a word if need be."""
        lines = unicodedata.normalize("NFC", text).expandtabs(4).splitlines()
        printable = "\u2028".join("".join(map(self._printable, line)) for line in lines)
        return Text(_laid_out(printable, style, width, align), style)

    def line(self, text: str, style: Style, width: float) -> Text:
        """On one line, with an ellipsis for what does not fit."""
        text = " ".join(text.split())
        found, length = self.text(text, style), min(len(text), int(width))
        while found.width > width and length > 1:
            length = min(length - 1, int(length * width / found.width) + 1)
            found = self.text(f"{text[:length]}…", style)
        return found

    def _printable(self, character: str) -> str:
        """Qt would leave out, or draw as a box, a letter that no font has."""
        if character.isascii():
            return character if character.isprintable() else " "
        if character not in self._known:
            self._known.add(character)
            if not _has_glyph(character):
                self.missing[character] = None
        return f"[U+{ord(character):04X}]" if character in self.missing else character


def _has_glyph(character: str) -> bool:
    if unicodedata.category(character) == "Cf" or "VARIATION" in unicodedata.name(character, ""):
        return True  # these steer other letters, and have no shape
    runs = _laid_out(character, BODY, _UNBOUNDED, LEFT).glyphRuns()
    return bool(runs) and all(
        run.rawFont().familyName() and all(run.glyphIndexes()) for run in runs
    )


def _laid_out(text: str, style: Style, width: float, align: Qt.AlignmentFlag) -> QTextLayout:
    font = QFont(_family())
    font.setPixelSize(round(style.size * _FINE))
    font.setBold(style.bold)
    font.setKerning(False)  # it tucks the point of 7.4 out of sight
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    for feature in ("liga", "clig", "calt"):  # a joined "fi" or "ft" could not be searched for
        font.setFeature(QFont.Tag(feature), 0)
    option = QTextOption(align | Qt.AlignmentFlag.AlignAbsolute)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setUseDesignMetrics(True)
    layout = QTextLayout(text, font)
    layout.setTextOption(option)
    layout.setCacheEnabled(True)
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width * _FINE)
    layout.endLayout()
    return layout
