"""Questionnaire answers in a table: a row a person, or for one person a row an item."""

import csv
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from core.errors import UserError
from core.formats.source import Source
from core.formats.tables.layout import find_separator, is_comment, split_lines
from core.formats.tables.numbers import MISSING
from core.formats.text import key, quoted
from core.questionnaires.items import Answer, Item, Questionnaire
from core.questionnaires.stored import QUESTIONNAIRES

_FEWEST_ITEMS = 3
_HEAD_LINES = 60
_MOST_BYTES = 2**25
_PERSON = re.compile(r"(person|patient|subject|participant|record|code|id|name)(id|code)?")

Rows = list[list[str]]


class Respondent(NamedTuple):
    person: str  # as the table names them, or else the number of their row
    line: int
    texts: dict[str, dict[str, str]]  # by questionnaire and item

    def answers(self, source: Source) -> dict[str, dict[str, Answer]]:
        try:
            found = {name: QUESTIONNAIRES[name].parse(texts) for name, texts in self.texts.items()}
        except UserError as error:
            raise source.error(f"Line {self.line}: {error}" if self.line else str(error)) from None
        return {name: answers for name, answers in found.items() if answers}


def holds_answers(source: Source) -> bool:
    if source.is_zip:
        rows = [source.table.names, *source.table.sample[:_HEAD_LINES]]
    else:
        rows = _split(source.text_head.split("\n", _HEAD_LINES)[:_HEAD_LINES])
    return _header(rows) is not None or _header([_column(rows, 0)]) is not None


def respondents(source: Source) -> list[Respondent]:
    if not holds_answers(source):
        raise source.error(
            "It has no questionnaire's columns, such as bed_time, latency_min and sleep_h, "
            "or sleeps_1 to sleeps_21."
        )
    rows = _rows(source)
    header = _header(rows)
    if header is None:
        rows = [row for row in rows if row and (_item(row[0]) or _PERSON.fullmatch(key(row[0])))]
        if any(len(row) > 2 for row in rows):
            raise source.error("A row an item has two cells: the item and its answer.")
        names, body = _column(rows, 0), [(0, _column(rows, 1))]
    else:
        names = rows[header]
        body = [
            (line, row)
            for line, row in enumerate(rows[header + 1 :], header + 2)
            if key("".join(row)) and row != names and not is_comment(row[0])
        ]
    if not body:
        raise source.error("It names the items, but holds no answers.")
    items = [_item(name) for name in names]
    who = next((i for i, name in enumerate(names) if _PERSON.fullmatch(key(name))), None)
    _check_names(source, names, who)
    found = []
    for number, (line, row) in enumerate(body, 1):
        if len(row) > len(names):
            raise source.error(f"Line {line} has more cells than the header. Is a comma decimal?")
        texts: dict[str, dict[str, str]] = defaultdict(dict)
        for known, cell in zip(items, row, strict=False):
            if known and cell.lower() not in MISSING:
                texts[known[0].name][known[1].key] = cell
        person = _column([row], who)[0] if who is not None else ""
        found.append(Respondent(person or str(number), line, texts))
    return found


def _check_names(source: Source, names: list[str], who: int | None) -> None:
    seen: dict[tuple[str, str], str] = {}
    for name in names:
        if known := _item(name):
            if (place := (known[0].name, known[1].key)) in seen:
                raise source.error(f"{quoted(seen[place])} and {quoted(name)} are the same item.")
            seen[place] = name
    unused = [quoted(n, 20) for i, n in enumerate(names) if n and i != who and not _item(n)]
    if unused:
        source.warn(f"Not items of a questionnaire, and left out: {', '.join(unused[:10])}.")


def _rows(source: Source) -> Rows:
    if not source.is_zip:
        return _split(source.text(_MOST_BYTES).split("\n"))
    table = source.table
    cells = zip(*map(table.texts, range(len(table.names))), strict=True)
    return list(split_lines(map(_quoted_row, (table.names, *cells)), ","))


def _quoted_row(cells: Sequence[str]) -> str:
    return ",".join('"' + cell.replace('"', '""') + '"' for cell in cells)


def _split(lines: list[str]) -> Rows:
    """A header of known items shows the separator better than rows with empty cells do."""
    for separator in (*"\t;,", find_separator(lines[:_HEAD_LINES])):
        try:
            rows = list(split_lines(lines, separator))
        except csv.Error:
            continue
        if _header(rows) is not None or _header([[r[0] for r in rows if len(r) > 1]]) is not None:
            return rows
    return []


def _column(rows: Rows, column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows]


def _header(rows: Rows) -> int | None:
    """The first row that names several items."""
    for number, row in enumerate(rows[:_HEAD_LINES]):
        known = [found for cell in row[:200] if len(cell) < 40 and (found := _item(cell))]
        if len({item.key for _, item in known}) >= _FEWEST_ITEMS:
            return number
    return None


def _item(name: str) -> tuple[Questionnaire, Item] | None:
    return _names().get(key(name)) if name.lstrip()[:1].isalpha() else None


@cache
def _names() -> dict[str, tuple[Questionnaire, Item]]:
    """A number, or a word as plain as `total`, needs its questionnaire's name before it."""
    names: dict[str, tuple[Questionnaire, Item]] = {}
    for form in QUESTIONNAIRES.values():
        for item in form.items:
            for name in map(key, (item.key, item.label, *item.aliases)):
                prefixes = [form.name, f"{form.name}q"]
                prefixes += [""] * (form.name == "psqi" and name[0].isalpha())
                names |= {prefix + name: (form, item) for prefix in prefixes}
    return names
