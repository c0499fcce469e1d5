"""Taking out of an export whatever says whose night it was, or on what date."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from core.study import STAGES, Study
from core.study.rows import EVENT_STATUSES, EVENT_SUBTYPES, EVENT_TYPES, SOURCES
from core.study.scorings import scoring_names
from core.study.study import MAIN
from core.study.wall_clock import wall_time

NO_DATE = date(1985, 1, 1)  # what EDF+ writes for a date that is not given
REMOVED = "X"

_FREE_TEXT = ("text", "notes")  # it can name anyone, so it is left out whole
_OWN_WORDS = {*STAGES, *SOURCES, *EVENT_STATUSES, *EVENT_TYPES}.union(*EVENT_SUBTYPES.values())
_DEMO_WORDS = ("simulated", "night")  # an anonymous demo must still say that it is one
_MONTH = (
    r"(?:jan|gen|ene|f[eé][bv]|m[aä]r|a[pbv]r|ma[yig]|ju[nil]|giu|lug|aug|ago|ao[uû]|se[pt]"
    r"|o[ckt]t|nov|d[eéi][cz])[a-zéû]*\.?"
)
_DATE = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d([-./_]?)[01]\d\1[0-3]\d"
    r"|\d{1,4}([-./_])\d\d?\2\d{2,4}(?!\d)"
    rf"|\d\d?(?:st|nd|rd|th)?[-. _]*{_MONTH}[-, _]*\d{{2,4}}(?!\d))"
    rf"|\b{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}",
    re.IGNORECASE,
)


class Anonymiser:
    """Times of day stay, since sleep cannot be read without them."""

    def __init__(self, study: Study) -> None:
        self._files: dict[str, str] = {}
        self._stems: dict[str, str] = {study.name: "anonymous"}
        for number, recording in enumerate(study.recordings, 1):
            self._files[recording.source.path] = self._files[recording.name] = f"file {number}"
            self._stems[PureWindowsPath(recording.name).stem] = f"file {number}"
        for number, name in enumerate(scoring_names(study), 1):
            if name != MAIN:  # it may be a scorer's own
                self._stems.setdefault(name, f"scoring {number}")
        paths = sorted(self._files, key=len, reverse=True)
        self._file_pattern = re.compile("|".join(map(re.escape, paths)) or "(?!)")
        self._private = _private_pattern(study)

    def text(self, text: str) -> str:
        """For a label or a message, which may quote the files."""
        if text in _OWN_WORDS:
            return text
        # A scoring is named after its file.
        text = re.sub(r"'([^']+?)\+*'", lambda m: self._stems.get(m[1], m[0]), text)
        return self._private.sub(REMOVED, unicodedata.normalize("NFC", self._unfiled(text)))

    def table(self, name: str, columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Only events have labels. Elsewhere, a word that is also in the name is our own."""
        clean = self.text if name == "events" else self._unfiled
        return {column: _cleaned(column, values, clean) for column, values in columns.items()}

    def summary(self, summary: Mapping[str, Any]) -> dict[str, Any]:
        study = summary["study"] | {"name": "anonymous", "patient": {}, "start": None}
        kept = {name: summary[name] for name in ("version", "settings")}
        staging = kept["settings"]["staging"]
        if staging["model"]:  # a path, which may pass through anyone's folder
            kept["settings"] = kept["settings"] | {"staging": staging | {"model": REMOVED}}
        signature = summary["signature"] | {"name": None, "time": None}
        return self._value({**summary, "study": study}) | kept | {"signature": signature}

    def _unfiled(self, text: str) -> str:
        """Without the names of files, and without dates."""
        return _DATE.sub(REMOVED, self._file_pattern.sub(lambda m: self._files[m[0]], text))

    def _value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {
                self._stems.get(key, key) if _is_label(key) else key: (
                    "" if key in _FREE_TEXT else self._value(item)
                )
                for key, item in value.items()
            }
        if isinstance(value, list):
            return [self._value(item) for item in value]
        if not isinstance(value, str) or value in _OWN_WORDS:
            return value
        return self._stems.get(value.rstrip("+")) or self.text(value)


def _cleaned(column: str, values: np.ndarray, clean: Callable[[str], str]) -> np.ndarray:
    if column in _FREE_TEXT:
        return np.full(len(values), "", object)
    if values.dtype.kind not in "OU":
        return values
    cells = values.tolist()
    cleaned = {cell: clean(cell) for cell in set(cells) if isinstance(cell, str)}
    return np.array([cleaned.get(cell, cell) for cell in cells], object)


def _is_label(key: str) -> bool:
    """Whether a key of the summary came from the user, and not from Veglia."""
    return key not in _OWN_WORDS and not re.fullmatch(r"[a-z][a-z0-9_]*", key)


def _private_pattern(study: Study) -> re.Pattern[str]:
    """The patient's name, each word of it and the code, with or without accents."""
    name, code = (
        unicodedata.normalize("NFC", study.patient.get(field, "")) for field in ("name", "code")
    )
    words = {word for word in re.findall(r"[^\W_]+", name) if len(word) > 1 and not word.isdigit()}
    words |= {text for text in (name, code) if len(text) > 2}
    words = {word for word in words if word.lower() not in _DEMO_WORDS}
    for moment in (wall_time(study, 0), wall_time(study, study.duration_s)):
        words |= {f"{moment:%d%m%Y}", f"{moment:%m%d%Y}"} if moment else set()
    words |= {re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", word)) for word in words}
    patterns = (
        re.escape(word) if len(word) > 4 else rf"(?<![^\W\d_]){re.escape(word)}(?![^\W\d_])"
        for word in sorted(words, key=len, reverse=True)
    )
    return re.compile("|".join(patterns) or "(?!)", re.IGNORECASE)
