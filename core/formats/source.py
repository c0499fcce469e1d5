"""A file on its way to a reader: its first bytes, its text and its table, each made on demand."""

import codecs
from dataclasses import dataclass
from functools import cached_property

from core.formats import limits
from core.formats.reading import Reading
from core.formats.tables.delimited import text_table
from core.formats.tables.sheet import is_workbook, sheet_table
from core.formats.tables.table import Table
from core.formats.text import (
    declared_encoding,
    is_flawed_utf8,
    is_text,
    is_utf8,
    legacy_encoding,
    quoted,
    xml_encoding,
)

_HEAD_BYTES = 2**17


@dataclass
class Source(Reading):
    data: bytes | None = None  # stands in for the file's bytes, as for a member of a zip

    def member(self, data: bytes) -> "Source":
        """A part of this file. Its warnings and assumptions are this file's."""
        return Source(self.path, self.options, self.warnings, self.assumptions, data)

    @cached_property
    def head(self) -> bytes:
        """The first bytes: enough to tell the format."""
        if self.data is not None:
            return self.data[:_HEAD_BYTES]
        with self.path.open("rb") as file:
            return file.read(_HEAD_BYTES)

    @cached_property
    def is_zip(self) -> bool:
        return self.data is None and self.head.startswith(b"PK\x03\x04")

    @cached_property
    def text_head(self) -> str:
        """The first whole lines, or nothing if the file is not text."""
        unmarked = not declared_encoding(self.head)
        if self.is_zip or (unmarked and not is_text(self.head[:4096].decode("latin-1"))):
            return ""
        text = _tidy(self.head.decode(self._encoding(self.head), "replace"))
        if len(self.head) == _HEAD_BYTES and "\n" in text:
            text = text[: text.rindex("\n")]
        return text if is_text(text) else ""

    def text(self, limit_bytes: int = limits.MAX_XML_BYTES) -> str:
        """The whole text, with newlines as line ends."""
        return self._utf8(limit_bytes).decode("utf-8", "replace")

    @cached_property
    def table(self) -> Table:
        """The file as a table, be it text or XLSX. Any other file gives one without columns."""
        if self.is_zip and is_workbook(self):
            return sheet_table(self)
        return text_table(self, self.text_head, self._utf8 if self.text_head else bytes)

    def _utf8(self, limit_bytes: int = limits.MAX_TEXT_BYTES) -> bytes:
        data = self.data
        if data is None:
            limits.check_count(self.path, self.path.stat().st_size, limit_bytes, "bytes of text")
            data = self.path.read_bytes()
        encoding = self._encoding(data)
        if encoding != "utf-8":
            return _tidy(data.decode(encoding, "replace")).encode("utf-8", "replace")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return data.rstrip(b"\0\x1a")

    def _encoding(self, data: bytes) -> str:
        if declared := declared_encoding(self.head):
            return declared
        if is_utf8(data):
            return "utf-8"
        if given := self.options.get("encoding") or xml_encoding(self.head):
            try:
                b"a".decode(given, "replace")
            except (LookupError, ValueError):
                raise self.error(f"{quoted(given)} is no encoding. Give one like cp1252.") from None
            return codecs.lookup(given).name
        if is_flawed_utf8(data):
            self.warn("Some bytes of its text are not UTF-8, and are shown as \ufffd.")
            return "utf-8"
        likeliest = legacy_encoding(data)
        choices = {likeliest: likeliest} | {
            "cp1252": "Windows Western (cp1252)",
            "cp1250": "Windows Central European (cp1250)",
            "cp1251": "Windows Cyrillic (cp1251)",
            "mac-roman": "Mac Roman",
        }
        return self.choose("encoding", "Its text is not Unicode.", choices, likeliest, ask=False)


def _tidy(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\0\x1a")
