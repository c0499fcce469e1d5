"""The library's entries in memory, arranged so that a search answers between two keys."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from core.arrays import Ints
from core.formats.text import plain
from core.library.entry import KEY_FIGURES, Entry

_DATE = r"\d{4}(?:-\d{0,2}){0,2}"
_RANGE = re.compile(rf"({_DATE})?\.\.({_DATE})?")
_DAY_FIRST = re.compile(r"(\d{1,2})\.(\d{1,2})\.(\d{4})")
_TEXTS = ("patient", "start", "name", "state", "remarks")


class Catalogue:
    """The latest night comes first. `texts` and `figures` are the entries by column."""

    def __init__(self, entries: Iterable[Entry] = (), away: Sequence[Path] = ()) -> None:
        by_name = sorted(entries, key=lambda entry: (entry.name, entry.path))
        self.entries = sorted(by_name, key=lambda entry: entry.start, reverse=True)
        self.away = away  # the folders that are out of reach
        self.texts = {
            name: np.array([getattr(entry, name) for entry in self.entries], object)
            for name in _TEXTS
        }
        self.figures = {
            key: np.array([entry.figures.get(key, np.nan) for entry in self.entries], float)
            for key in KEY_FIGURES
        }
        self.estimated = np.array([entry.ahi_is_estimate for entry in self.entries], bool)
        self.row_of = {entry.path: row for row, entry in enumerate(self.entries)}
        self._days = [entry.start[:10] for entry in self.entries]
        self._words = [
            plain(" ".join((e.patient, e.name, e.state, e.notes, e.start[:10], e.birth_date)))
            for e in self.entries
        ]

    def search(self, query: str) -> Ints:
        """The rows that match every word, whatever its case and accents.

        A word may also be a date or its start (`2024-03`), or a range (`2024-01..2024-03-15`).
        """
        rows: Sequence[int] = range(len(self.entries))
        days, words = self._days, self._words
        for word in query.split():
            if date := _DAY_FIRST.fullmatch(word):
                word = f"{date[3]}-{date[2]:0>2}-{date[1]:0>2}"
            if span := _RANGE.fullmatch(word):
                first, last = span[1] or "0", f"{span[2] or ''}~"
                rows = [row for row in rows if first <= days[row] <= last]
            else:
                wanted = plain(word)
                rows = [row for row in rows if wanted in words[row]]
        return np.array(rows, int)

    def nights_with(self, rows: Sequence[int]) -> list[Entry]:
        """Several rows, or all the nights of one row's patient; the earliest first."""
        key = self.entries[rows[0]].patient_key if len(rows) == 1 else None
        chosen = [self.entries[row] for row in rows]
        if key:
            born = chosen[0].birth_date  # two clinics may give one code to two people
            chosen = [
                entry
                for entry in self.entries
                if entry.patient_key == key and not (born and entry.birth_date not in ("", born))
            ]
        return sorted(chosen, key=lambda entry: (entry.start, entry.name))
