"""What a questionnaire asks for, and how an answer is read from text."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from core.errors import UserError

Answer = float | str  # a time of day is HH:MM
Answers = Mapping[str, Answer]  # by key; an item without an answer is absent

_NUMBER = re.compile(r"[-+]?\d{1,9}([.,]\d+)?(e[-+]?0?\d)?")
_CLOCK = re.compile(
    r"(?:[-\d/.]{8,10}[t ])?(\d\d?)(?:[:h]?([0-5]\d)(?::\d\d(?:\.\d+)?)?)? ?(?:([ap])\.?m\.?)?"
)
_HOURS = re.compile(r"(\d\d?) ?[:h] ?([0-5]\d)(?::00)?")
_UNIT = re.compile(r" ?(h|hrs?|hours?|min|mins|minutes?)$")


@dataclass(frozen=True)
class Item:
    key: str
    label: str  # its topic: the wording of the question belongs to its authors
    kind: Literal["clock", "hours", "minutes", "choice", "number", "free"]
    choices: Sequence[str] = ()  # what 0, 1, 2... stand for
    aliases: Sequence[str] = ()  # other names for its column

    def parse(self, given: str) -> Answer:
        """Raises a UserError that names the item and what it takes."""
        text = " ".join(given.lower().split())
        if self.kind == "free":
            return given.strip() if (number := _number(text)) is None else number
        found: Answer | None
        if self.kind == "clock":
            found, wanted = _clock(text), "a time such as 23:30"
        elif self.kind == "choice":
            found = _number(text)
            found = found if found in range(len(self.choices)) else None
            wanted = f"a whole number from 0 to {len(self.choices) - 1}"
        elif self.kind == "number":
            found, wanted = _number(text), "a number"
        else:
            most = 24 if self.kind == "hours" else 1440
            found, wanted = _length(text, self.kind, most), f"{self.kind}, from 0 to {most}"
        if found is None:
            raise UserError(f"{self.label} cannot be '{given.strip()[:40]}'. Give {wanted}.")
        return found


@dataclass(frozen=True)
class Questionnaire:
    name: str  # in the study, the summary and column names
    title: str
    about: str
    items: Sequence[Item]
    results: Callable[[Answers], dict[str, Any]]  # None for what cannot be computed
    doubts: Callable[[Answers], list[str]] = lambda answers: []

    def parse(self, texts: Mapping[str, str]) -> dict[str, Answer]:
        """The answers in texts by key. An empty text is no answer."""
        given = (item for item in self.items if texts.get(item.key, "").strip())
        return {item.key: item.parse(texts[item.key]) for item in given}


def _number(text: str) -> float | None:
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return int(value) if value.is_integer() else value


def _length(text: str, kind: str, most: int) -> float | None:
    if kind == "hours" and (parts := _HOURS.fullmatch(text)):
        value: float | None = int(parts[1]) + int(parts[2]) / 60
    elif (unit := _UNIT.search(text)) and unit[1][0] == kind[0]:
        value = _number(text[: unit.start()])
    else:
        value = _number(text)
    return value if value is not None and 0 <= value <= most else None


def _clock(text: str) -> str | None:
    parts = _CLOCK.fullmatch(text)
    if not parts:
        return None
    hour, minute, half = int(parts[1]), int(parts[2] or 0), parts[3]
    if hour * 60 + minute > 1440 or (half and not 1 <= hour <= 12):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "p")
    return f"{hour % 24:02}:{minute:02}"
