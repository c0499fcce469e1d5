"""Turns the blocks of a report into pieces of a page."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from core.report import blocks as parts
from widgets import theme
from widgets.report.lettering import (
    BODY,
    LEFT,
    MUTED,
    REMARK,
    RIGHT,
    SMALL,
    STRONG,
    Lettering,
    Style,
    Text,
    ink,
)
from widgets.report.pieces import Piece, draw_pieces, height_of, kept, rule
from widgets.report.plots import plot_piece

_HEADING = Style(11.5, theme.NAVY, bold=True)
_FIGURE = Style(16, theme.NAVY, bold=True)
_STYLES = {
    "body": Style(9),
    "strong": STRONG,
    "remark": REMARK,
    "small": SMALL,
    "warning": Style(9, theme.WARNING, bold=True),
}
_GUTTER = 22
_CELL_MARGIN = 1.0
_TALLEST_BESIDE = 560  # taller columns follow one another, so that pages can break in them

Cell = tuple[float, Text]  # with its left edge


class Typesetter:
    def __init__(self, lettering: Lettering) -> None:
        self._lettering = lettering

    def pieces(self, blocks: Sequence[parts.Block], width: float) -> list[Piece]:
        return [piece for block in blocks for piece in self._block(block, width)]

    def _block(self, block: parts.Block, width: float) -> list[Piece]:
        match block:
            case parts.Heading():
                return self._heading(block.text, width)
            case parts.Paragraph():
                return self._paragraph(block.text, block.style, width)
            case parts.Facts():
                return self._facts(block, width)
            case parts.Table():
                return self._table(block, width)
            case parts.Tiles():
                return self._tiles(block.tiles, width)
            case parts.Plot():
                caption = self._paragraph(block.caption, "strong", width) if block.caption else []
                return [*caption, plot_piece(block, self._lettering, width)]
            case parts.Beside():
                return self._beside(block.columns, width)
            case parts.Together():
                first, *rest = kept(self.pieces(block.blocks, width))
                return [first._replace(after_first_page=block.after_first_page), *rest]
            case parts.SigningLines():
                return self._signing_lines(block.names, width)

    def _heading(self, title: str, width: float) -> list[Piece]:
        text = self._lettering.text(title, _HEADING, width)

        def draw(painter: QPainter) -> None:
            text.draw(painter, 0, 0)
            rule(painter, 0, width, text.height + 1, theme.NAVY)

        return [Piece(7, keep=True), Piece(text.height + 6, draw, keep=True)]

    def _paragraph(self, words: str, style: str, width: float) -> list[Piece]:
        """A line is a piece, so a note of any length runs on over the pages."""
        text, titles = self._lettering.text(words, _STYLES[style], width), style == "strong"
        lines = [
            Piece(
                text.style.line_height,
                partial(text.draw_line, index=index, x=0, y=0),
                keep=titles or index in range(text.line_count - 1)[:: max(text.line_count - 2, 1)],
            )
            for index in range(text.line_count)
        ]
        return [*lines, Piece(3, keep=titles)]

    def _facts(self, facts: parts.Facts, width: float) -> list[Piece]:
        write = self._lettering.text
        title = [[(0.0, write(facts.title, STRONG, width))]] if facts.title else []
        rows: list[list[Cell]] = []
        for name, value in facts.rows:
            if facts.prose:
                left = max(write(other, MUTED).width for other, _ in facts.rows) + 12
                cells = write(name, MUTED, left), write(value, BODY, width - left)
            else:
                left = max(width - write(value, BODY).width - 8, width / 2)
                cells = write(name, BODY, left), write(value, BODY, width - left, RIGHT)
            rows.append([(0, cells[0]), (left, cells[1])])
        return self._rows(title, rows, width)

    def _table(self, table: parts.Table, width: float) -> list[Piece]:
        write, count = self._lettering.text, len(table.header) - 1
        names = min(max(write(row[0], STRONG).width for row in (table.header, *table.rows)), 200)
        each = min((width - names - 6) / count, 70)
        widths = [width - count * each, *[each] * count]

        def cells(row: Sequence[str], style: Style) -> list[Cell]:
            lefts = accumulate(widths, initial=0.0)
            return [
                (left, write(cell, style, room, RIGHT if left else LEFT))
                for cell, room, left in zip(row, widths, lefts, strict=False)
            ]

        rows = [cells(row, BODY) for row in table.rows]
        return self._rows([cells(table.header, STRONG)], rows, width)

    def _rows(self, head: list[list[Cell]], rows: list[list[Cell]], width: float) -> list[Piece]:
        pieces = [
            piece
            for colour, group in ((theme.GREY, head), (theme.GRID, rows))
            for cells in group
            for piece in _row(cells, width, colour)
        ]
        return [*kept(pieces), Piece(7)]

    def _tiles(self, tiles: Sequence[parts.Tile], width: float) -> list[Piece]:
        gap, margin, write = 5, 6, self._lettering.text
        each = (width + gap) / max(len(tiles), 4) - gap
        inner = each - 2 * margin
        texts = [
            (
                write(tile.name, REMARK, inner),
                write(tile.value, _FIGURE),
                write(tile.unit, MUTED),
                write(tile.remark, SMALL, inner),
            )
            for tile in tiles
        ]
        height = max(name.height + value.height + said.height for name, value, _, said in texts) + 9

        def draw(painter: QPainter) -> None:
            for name, value, unit, remark in texts:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(ink(theme.WINDOW))
                painter.drawRoundedRect(QRectF(0, 0, each, height), 3, 3)
                y = 4 + name.height
                name.draw(painter, margin, 4)
                value.draw(painter, margin, y)
                unit.draw(painter, margin + value.width + 3, y + _FIGURE.size - MUTED.size)
                remark.draw(painter, margin, y + value.height)
                painter.translate(each + gap, 0)

        return [Piece(2), Piece(height, draw), Piece(4)]

    def _beside(self, columns: Sequence[Sequence[parts.Block]], width: float) -> list[Piece]:
        each = (width + _GUTTER) / len(columns) - _GUTTER
        stacks = [self.pieces(column, each) for column in columns]
        height = max(map(height_of, stacks))
        if height > _TALLEST_BESIDE:
            return [piece for column in columns for piece in self.pieces(column, width)]

        def draw(painter: QPainter) -> None:
            for index, stack in enumerate(stacks):
                draw_pieces(painter, stack, index * (each + _GUTTER), 0)

        return [Piece(height, draw)]

    def _signing_lines(self, names: Sequence[str], width: float) -> list[Piece]:
        each = (width + _GUTTER) / len(names)
        texts = [self._lettering.text(name, REMARK) for name in names]

        def draw(painter: QPainter) -> None:
            for index, text in enumerate(texts):
                rule(painter, index * each, (index + 1) * each - _GUTTER, 24, theme.MUTED)
                text.draw(painter, index * each, 25)

        return [Piece(38, draw)]


def _row(cells: list[Cell], width: float, colour: theme.Colour) -> list[Piece]:
    """A piece for each line, since a cell can be longer than a page."""
    count, height = max(text.line_count for _, text in cells), BODY.line_height

    def draw(painter: QPainter, index: int) -> None:
        for left, text in cells:
            if index < text.line_count:
                text.draw_line(painter, index, left, _CELL_MARGIN / 2)
        if index == count - 1:
            rule(painter, 0, width, height + _CELL_MARGIN, colour)

    return [
        Piece(height + _CELL_MARGIN * (index == count - 1), partial(draw, index=index))
        for index in range(count)
    ]
