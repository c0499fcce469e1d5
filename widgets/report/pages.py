"""A report on sheets of paper, each with its head and foot."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter

from core.report.blocks import Block, Paragraph, Report
from core.study.signature import DRAFT, SIGNED
from widgets import theme
from widgets.report.lettering import REMARK, Lettering, Style, ink
from widgets.report.pieces import Piece, draw_pieces, paginate, pen, rule
from widgets.report.typesetter import Typesetter

PAPERS = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}
MOST_PAGES = 4
_SCALES = (1.0, 0.94, 0.88, 0.82)  # tried in turn, to keep to that
_SIDE, _TOP, _BOTTOM = 42, 66, 44
_TITLE = Style(15, theme.NAVY, bold=True)
_MOST_NAMED = 12


class Pages:
    """Make, draw and drop it on one thread: Qt keeps fonts by thread. Lengths are in points."""

    def __init__(self, report: Report, paper: str) -> None:
        self.report = report
        self.paper = QPageSize(PAPERS[paper])
        self._size = self.paper.size(QPageSize.Unit.Point)
        self._lettering = Lettering()
        self._scale, self._pages = self._fitted(report.blocks)
        self.problem = _missing_letters(list(self._lettering.missing))
        if self.problem:
            blocks = [Paragraph(self.problem, "remark"), *report.blocks]
            self._scale, self._pages = self._fitted(blocks)

    def __len__(self) -> int:
        return len(self._pages)

    def draw(self, painter: QPainter, index: int) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_head(painter)
        painter.save()
        painter.translate(_SIDE, _TOP)
        painter.scale(self._scale, self._scale)
        draw_pieces(painter, self._pages[index], 0, 0)
        painter.restore()
        self._draw_foot(painter, index)
        painter.restore()

    def image(self, index: int, pixels_a_point: float) -> QImage:
        image = QImage((self._size * pixels_a_point).toSize(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            painter.scale(pixels_a_point, pixels_a_point)
            self.draw(painter, index)
        return image

    def _fitted(self, blocks: Sequence[Block]) -> tuple[float, list[list[Piece]]]:
        """Nothing is ever cut: what needs more pages even when set smaller gets them."""
        width, height = self._size.width() - 2 * _SIDE, self._size.height() - _TOP - _BOTTOM
        tried = []
        for scale in _SCALES:
            pieces = Typesetter(self._lettering).pieces(blocks, width / scale)
            tried.append((scale, paginate(pieces, height / scale)))
            if len(tried[-1][1]) <= MOST_PAGES:
                return tried[-1]
        return tried[0]

    def _draw_head(self, painter: QPainter) -> None:
        report, write, right = self.report, self._lettering, self._size.width() - _SIDE
        colour = {DRAFT: theme.MUTED, SIGNED: theme.GREEN}.get(report.state, theme.WARNING)
        stamp = write.text(report.state.upper(), Style(9, colour, bold=True))
        box = QRectF(right - stamp.width - 14, 32, stamp.width + 14, stamp.height + 5)
        write.text(report.title, _TITLE).draw(painter, _SIDE, 26)
        write.line(report.subject, REMARK, box.left() - _SIDE - 10).draw(painter, _SIDE, 46)
        painter.setPen(pen(ink(colour), 0.9))
        painter.drawRoundedRect(box, 3, 3)
        stamp.draw(painter, box.left() + 7, box.top() + 2.7)

    def _draw_foot(self, painter: QPainter, index: int) -> None:
        right, y = self._size.width() - _SIDE, self._size.height() - _BOTTOM + 8
        rule(painter, _SIDE, right, y, theme.BORDER)
        self._lettering.text(self.report.footer, REMARK).draw(painter, _SIDE, y + 3)
        number = self._lettering.text(f"Page {index + 1} of {len(self)}", REMARK)
        number.draw(painter, right - number.width, y + 3)


def _missing_letters(letters: list[str]) -> str:
    if not letters:
        return ""
    codes = ", ".join(f"U+{ord(letter):04X}" for letter in letters[:_MOST_NAMED])
    return (
        f"No font on this computer has {codes}{' and others' * (len(letters) > _MOST_NAMED)}, so "
        "the report gives those characters by their Unicode numbers. Install a font for that "
        "script, such as Noto Sans, and make the report again."
    )
