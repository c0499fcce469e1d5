"""Slices of a page, as wide as their column, between which a page may break."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from widgets import theme
from widgets.report.lettering import ink


class Piece(NamedTuple):
    height: float
    draw: Callable[[QPainter], object] | None = None  # from its own corner; None for blank room
    keep: bool = False  # on the same page as the next
    after_first_page: bool = False


def kept(pieces: Sequence[Piece]) -> list[Piece]:
    """The same pieces, all on one page if they fit on one."""
    return [*(piece._replace(keep=True) for piece in pieces[:-1]), *pieces[-1:]]


def height_of(pieces: Sequence[Piece]) -> float:
    return sum(piece.height for piece in pieces)


def draw_pieces(painter: QPainter, pieces: Sequence[Piece], x: float, y: float) -> None:
    for piece in pieces:
        if piece.draw:
            painter.save()
            painter.translate(x, y)
            piece.draw(painter)
            painter.restore()
        y += piece.height


def pen(colour: QColor, width: float = 0.4, dashed: bool = False) -> QPen:
    found = QPen(colour, width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashed:
        found.setDashPattern([5, 4])
    return found


def rule(
    painter: QPainter, left: float, right: float, y: float, colour: theme.Colour = theme.GRID
) -> None:
    painter.setPen(pen(ink(colour), 0.5))
    painter.drawLine(QLineF(left, y, right, y))


def paginate(pieces: Sequence[Piece], height: float) -> list[list[Piece]]:
    pages: list[list[Piece]] = [[]]
    run: list[Piece] = []
    for index, piece in enumerate(pieces):
        run.append(piece)
        if piece.keep and index < len(pieces) - 1:
            continue
        needed = height_of(run if piece.draw else run[:-1])
        too_low = height_of(pages[-1]) + needed > height >= needed
        if pages[-1] and (too_low or (len(pages) == 1 and any(p.after_first_page for p in run))):
            pages.append([])
        for each in run:
            if each.draw and pages[-1] and height_of(pages[-1]) + each.height > height:
                pages.append([])
            if each.draw or pages[-1]:
                pages[-1].append(each)
        run = []
    return [page for page in pages if page]
