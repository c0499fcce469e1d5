"""Bytes to text, whatever the encoding, and text to a form in which names compare equal."""

import codecs
import re
import unicodedata
from functools import lru_cache

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_WORD = re.compile(r"[^\W_]+")
_WESTERN_LETTERS = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÉÈÀÄÖÜÅØÇµ°²³±×–—‘’“”€\xa0")


def declared_encoding(head: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 3 and head[others::2].count(0) <= len(head) / 50:
            return encoding
    return None


def xml_encoding(head: bytes) -> str | None:
    """The code page that an XML declaration names."""
    match = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", head)
    try:
        b"a".decode(match[1].decode() if match else "utf-8")
    except (LookupError, ValueError):
        return None
    return match[1].decode() if match and not match[1].lower().startswith(b"utf") else None


def is_utf8(data: bytes) -> bool:
    """Whether the bytes are UTF-8, which may be cut inside their last character."""
    try:
        if not data.isascii():
            codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return False
    return True


def is_flawed_utf8(data: bytes) -> bool:
    """Whether good characters of several bytes outnumber the stray bytes."""
    text = data[: 2**20].decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray > 0


def legacy_encoding(data: bytes) -> str:
    """The likeliest code page. Detectors go astray on tables, so Western text is tried first."""
    sample = b"\n".join([line for line in data[: 2**20].splitlines() if not line.isascii()][:200])
    for encoding in ("cp1252", "mac-roman", "cp850"):
        text = sample.decode(encoding, "replace")
        foreign = {character for character in text if not character.isascii()}
        if foreign <= _WESTERN_LETTERS and not re.search(r"[^\x00-\x7f]{4}", text):
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be"]).best()
    return best.encoding if best else "cp1252"


def is_text(text: str) -> bool:
    return len(_CONTROL.findall(text.rstrip("\0"))) <= len(text) // 200 + 2 * ("\n" in text)


def decode_field(data: bytes) -> str:
    """A label or note from a binary header: UTF-8, perhaps cut short, or else Windows Western."""
    if is_utf8(data) and (data.isascii() or not data.decode("utf-8", "ignore").isascii()):
        return data.decode("utf-8", "ignore").replace("\0", " ").strip()
    return data.decode("cp1252", "replace").replace("\0", " ").strip()


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: `Durée [s]` gives `duree s`."""
    letters = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u").casefold())
    return " ".join(_WORD.findall("".join(c for c in letters if not unicodedata.combining(c))))


def key(text: str) -> str:
    """`plain` without spaces, so that `Onset (s)`, `onset_s` and `OnsetS` are one name."""
    return plain(text).replace(" ", "")


def quoted(text: str, limit: int = 40) -> str:
    """A piece of a file, short and printable enough for a message."""
    shown = "".join(c if c.isprintable() else " " for c in text[:limit])
    return f'"{shown}{"…" if len(text) > limit else ""}"'
