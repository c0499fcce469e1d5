"""Writes a report's pages as PDF, with text that can be searched and copied."""

import io
import re
import unicodedata
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QPainter, QPdfWriter

from core import __version__
from core.atomic import atomic_file, refuse_protected, write_errors
from core.errors import InputError
from core.study import Study
from widgets.report.pages import Pages

_DOTS_A_POINT = 10
_GLYPH_LETTERS = re.compile(rb"\[([^\]]*)\]")
_ARABIC_FORMS = range(0xFB50, 0xFF00)


def check_name(path: Path) -> None:
    """A slip of the hand must not put a report in the place of a study or a recording."""
    if path.suffix.lower() != ".pdf":
        raise InputError(path, "A report's name must end in .pdf.")


def save_pdf(data: bytes, path: Path, study: Study) -> None:
    check_name(path)
    refuse_protected(path, [recording.source.path for recording in study.recordings])
    with write_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(path) as temporary:
        temporary.write_bytes(data)


def pdf_bytes(pages: Pages) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(pages.paper)
    writer.setPageMargins(QMarginsF())
    writer.setResolution(72 * _DOTS_A_POINT)
    with QPainter(writer) as painter:
        painter.scale(_DOTS_A_POINT, _DOTS_A_POINT)
        for index in range(len(pages)):
            if index:
                writer.newPage()
            pages.draw(painter, index)
    return _finished(bytes(buffer.data().data()), f"{pages.report.title}: {pages.report.subject}")


def _finished(data: bytes, title: str) -> bytes:
    """Only the pages are kept. Qt also writes today's date, which would date an anonymous night."""
    from pypdf import PdfReader, PdfWriter

    writer = PdfWriter()
    writer.pdf_header = "%PDF-1.4"
    for page in PdfReader(io.BytesIO(data)).pages:
        added: Any = writer.add_page(page)
        for font in added["/Resources"]["/Font"].values():
            letters = font.get_object()["/ToUnicode"]
            letters.set_data(_GLYPH_LETTERS.sub(_as_typed, letters.get_data()))
    writer.metadata = {"/Title": title, "/Producer": f"Veglia {__version__}"}
    result = io.BytesIO()
    writer.write(result)
    return result.getvalue()


def _as_typed(codes: re.Match[bytes]) -> bytes:
    """Qt says that a space is a tab, and gives Arabic letters as their joined shapes."""

    def typed(found: re.Match[bytes]) -> bytes:
        code = int(found[1], 16)
        if code != ord("\t") and code not in _ARABIC_FORMS:
            return found[0]
        text = unicodedata.normalize("NFKC", chr(code)).replace("\t", " ")
        text = text[::-1]  # a reader takes the letters of one glyph from left to right too
        return b"<%s>" % text.encode("utf-16-be").hex().encode()

    return re.sub(rb"<([0-9A-F]{4})>", typed, codes[0])
