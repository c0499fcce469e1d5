"""Stretches that the reviewer wants printed in the report."""

from collections.abc import Iterable
from typing import NamedTuple

from core.errors import UserError
from core.study.edit import Edit, SetValue
from core.study.study import Study
from core.study.wall_clock import clock_text

SHORTEST_S, LONGEST_S = 1.0, 1800.0


class Bookmark(NamedTuple):
    """In study time."""

    start_s: float
    end_s: float
    text: str = ""


def bookmarks(study: Study) -> list[Bookmark]:
    """In order of time. The first is strip 1."""
    return [Bookmark(**stored) for stored in study.value("bookmarks", ())]


def check_strip(start_s: float, end_s: float) -> None:
    if not SHORTEST_S <= round(end_s - start_s, 3) <= LONGEST_S:
        raise UserError(
            f"A strip is {SHORTEST_S:g} s to {LONGEST_S / 60:g} min long. Select such a stretch."
        )


def set_bookmark(study: Study, bookmark: Bookmark) -> Edit:
    """Add one, or give another caption to the one on the same stretch."""
    check_strip(bookmark.start_s, bookmark.end_s)
    others = [other for other in bookmarks(study) if other[:2] != bookmark[:2]]
    return _edit(study, "Bookmark", bookmark, [*others, bookmark])


def remove_bookmark(study: Study, bookmark: Bookmark) -> Edit:
    others = [other for other in bookmarks(study) if other != bookmark]
    return _edit(study, "Remove the bookmark of", bookmark, others)


def _edit(study: Study, verb: str, bookmark: Bookmark, kept: Iterable[Bookmark]) -> Edit:
    stored = [each._asdict() for each in sorted(kept)]
    description = f"{verb} the strip at {clock_text(study, bookmark.start_s)}"
    return Edit(description, [SetValue("bookmarks", stored or None)])
