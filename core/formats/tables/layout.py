"""Finds a table's separator, header and first row from the first lines of its text."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from core.formats.tables.numbers import MISSING
from core.formats.text import key, plain

SPACES = " "  # as a separator: any run of white space
NO_SEPARATOR = "\x1f"
COMMENT_MARKS = ("#", "//", "%", "*")
END_WORDS = frozenset({"end", "ende", "fin", "fine", "stop", "endofrecording"})

_VALUE = re.compile(
    r"[-+−]?[.,]?\d[\d\s.,:/'’+TZeE-]*([ap]\.?m\.?|ms|s|%|utc)?|.*\d:\d\d(:\d\d.*|\s*[ap]m)?"
    r"|\d\d?[ -][a-z]{3,9}[ -]\d{2,4}|[a-z]{3,9}\.? \d\d?, \d{4}",
    re.IGNORECASE,
)
_DECIMAL_COMMA = re.compile(r"[-+]?(\d+:\d\d:|\d{1,3}\.)?\d+(,\d+([eE][-+]?\d+)?)?")
_ONE_CELL = re.compile(
    r"(?<!\S)(\d+:[\d:]+ [ap]m|(sleep )?stage [\dWRN?]\d?|[^\W\d]+ [\[(]\S+[\])])(?!\S)", re.I
)
SHEET_ERROR = re.compile(r"#([A-Z/0]+[!?]|N/A)")
_CLOCK = re.compile(r"\d[:.]\d\d[:.]\d")
_CLOCK_SPAN = re.compile(r"(\d\d:\d\d[\d:.,]*) ?[-–] ?(\d\d:\d\d[\d:.,]*)")
_UNIT = re.compile(
    r"[\[(].*[\])]|m?s|sec|seconds|min|[muµ]?v|hz|bpm|%|m?g|hh:mm:ss|[-=+]*"
    r"|m/\(?s(\^?2|²)\)?|(deg|rad|°)/s|dps|[uµ]t|gauss|local_flux|no_units|kpa|[yd]{2,4}[-/.]mm.*",
    re.I,
)


@dataclass(frozen=True)
class Layout:
    preamble: list[str]  # the lines above the header
    names: list[str]  # one a column; empty texts if there is no header
    first_row: int  # index of the first line of data
    sample: list[list[str]]  # the first rows of data


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a time or a date."""
    return len(cell) < 64 and _VALUE.fullmatch(cell) is not None


def is_comment(text: str) -> bool:
    return text.startswith(COMMENT_MARKS) and not SHEET_ERROR.match(text)


def split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """The cells of each line, trimmed, without empty ones at the end."""
    if separator == SPACES:
        lines = (" ".join(line.split()) for line in lines)
        lines = (line if '"' in line else _ONE_CELL.sub(r'"\g<0>"', line) for line in lines)
    for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and (span := _CLOCK_SPAN.fullmatch(cells[0])) and len(span[1]) == len(span[2]):
            cells[:1] = span.groups()
        if len(cells) == 2 and cells[0].lower().rstrip(":") in END_WORDS and ":" in cells[1]:
            cells.reverse()  # a typed list of times and stages can close with `end 01:10`
        yield cells


def find_separator(lines: list[str]) -> str:
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip())):
        if declared[1] != '"' and declared[1] in "".join(lines[1:3]):  # it outlives a conversion
            return declared[1]
        lines = lines[1:]
    filled = [line.strip(" ") for line in lines[_heading_end(lines) :] if line.strip(" \t,;")]
    filled = [line for line in filled if not is_comment(line)]
    bare = [re.sub(r'"[^"]*"', "q", line) for line in filled]
    body = bare[len(bare) // 2 :]
    if not body:
        return NO_SEPARATOR
    header = next((line for line in reversed(bare) if not re.search(r"\d", line)), "")
    for separator in "\t;|":
        inside = sum(separator in line.strip(separator) for line in body)
        if inside >= 0.8 * len(body):
            return separator
    for separator in "\t;":  # one column, saved from a wider sheet
        if sum(separator in line for line in body) >= 0.8 * len(body):
            return separator
    commas = sum("," in line for line in body)
    if (
        commas
        and (commas >= 0.8 * len(body) or "," in header)
        and not _decimal_commas(body, header)
    ):
        return ","
    words = [line.split() for line in body]
    if all(len(row) > 1 and any(map(is_value, row[:2])) for row in words):
        one_cell = all(
            re.fullmatch(r"(sleep )?[^\W\d]+ \d|[\d.,]+ m?s", line, re.I) for line in body
        )
        if not one_cell:
            return SPACES
    return NO_SEPARATOR


def _heading_end(lines: list[str]) -> int:
    """Where a short table begins, after an empty line under a heading that is longer than it."""
    filled = [i for i, line in enumerate(lines) if line.strip(" \t,;")]
    start = max((b for a, b in pairwise(filled) if b - a > 1), default=0)
    heading = [lines[i] for i in filled if i < start]
    table = [lines[i] for i in filled if i >= start]
    if len(heading) <= len(table) / 2 + 1 or not _CLOCK.search(table[-1]):
        return 0
    clocked = [line for line in heading if _CLOCK.search(line)]
    return start if all(re.match(r"[^\W\d][\w ]*:\s", line) for line in clocked) else 0


def _decimal_commas(body: list[str], header: str) -> bool:
    """Whether the commas are all inside numbers: `0,82` is one number, but `30,2` may be two."""
    words = [word for line in body for word in line.split() if "," in word]
    if not all(map(_DECIMAL_COMMA.fullmatch, words)):
        return False
    if len(words) < len(body) or all(len(line.split()) > 1 for line in body):
        return "," not in header or len(words) < 0.8 * len(body)
    if len(words) > 2 and all(re.fullmatch(r"\d+,\d", word) for word in words):
        steps = {b - a for a, b in pairwise(int(word.split(",")[0]) for word in words)}
        if min(steps) >= 5 or (steps == {1} and not header):  # times or epochs, and a code
            return False
    return not (re.fullmatch(r"[^,]*\S,[^,]+|[^,]+, \S+", header) and len(header.split()) < 5)


def find_layout(rows: list[list[str]], lines: list[str], spaced: bool = False) -> Layout:
    """`rows` are the cells of `lines`. Data begin where the columns of numbers and times do."""
    filled = [i for i, row in enumerate(rows) if row and not is_comment(row[0])]
    if not filled:
        return Layout([line for line in lines if line.strip()], [], len(rows), [])
    heading_end = _heading_end(lines)
    below = [i for i in filled if i >= heading_end] or filled
    body = [rows[i] for i in below[len(below) // 2 :]]
    width = Counter(map(len, body)).most_common(1)[0][0]
    valued = [
        column
        for column in range(width)
        if sum(column < len(row) and is_value(row[column]) for row in body) > len(body) / 2
    ]

    def is_data(row: list[str]) -> bool:
        values = [column < len(row) and is_value(row[column]) for column in valued]
        return len(row) >= min(width, 2) and (values[0] or sum(values) > len(values) / 2)

    if valued:
        first = next((i for i in below if is_data(rows[i])), filled[-1])
    elif width > 1:  # words only: the first full row names the columns
        first = next(i for i in filled if len(rows[i]) >= width) + 1
    else:
        first = filled[0]

    above = [i for i in range(first) if rows[i]]
    while valued and above and all(cell.lower() == "nan" for cell in rows[above[-1]]):
        first = above.pop()
    units: list[str] = []
    if len(above) > 1 and _holds_units(rows[above[-1]], rows[above[-2]]):
        units = rows[above.pop()]
    elif valued and len(above) > 1 and _is_flawed_data(rows[above[-1]], rows[above[-2]], body):
        first = above.pop()
    names = _names(rows[above[-1]], width) if above else []
    if spaced and len(names) > max(map(len, body)):
        names = []  # a title, or names over empty cells, which spaces do not keep in their place
    if names:
        above.pop()
    for column, unit in enumerate(units[: len(names)]):
        if key(unit) and not plain(names[column]).endswith(f" {plain(unit)}"):
            names[column] += f" [{unit[1:-1] if unit[0] in '[(' else unit}]"
    sample = [rows[i] for i in filled if i >= first]
    columns = len(names) or max(map(len, sample), default=0)
    names += [""] * (max(columns, width) - len(names))
    return Layout([lines[i].strip() for i in above], names, first, sample)


def _holds_units(row: list[str], header: list[str]) -> bool:
    known = [bool(_UNIT.fullmatch(cell)) for cell in row if cell]
    return all(known) or (len(header) >= len(row) and sum(known) >= len(known) / 2 > 0.5)


def _is_flawed_data(row: list[str], above: list[str], body: list[list[str]]) -> bool:
    """Whether a row under a header is data, though its first number is missing or misspelled."""
    if len(above) < len(row) or is_comment(above[0]) or any(map(is_value, above)):
        return False
    if len(above) == len(row) and (
        row[0].lower() in {*MISSING, "inf"} or SHEET_ERROR.match(row[0])
    ):
        return True
    return any(
        is_value(cell) or (cell and any(cell in other[column : column + 1] for other in body))
        for column, cell in enumerate(row)
    )


def _names(row: list[str], width: int) -> list[str]:
    """The row as a header, or nothing if it is a title or a comment."""
    if not row[0].startswith(COMMENT_MARKS):
        return list(row) if len(row) >= min(width, 2) else []
    names = [row[0].lstrip("#/% "), *row[1:]]
    if len(names) == width + 1 and not names[0]:
        names.pop(0)
    wordy = any(len(name.split()) > 3 or ":" in name or name[:1] in "{" for name in names)
    return names if len(names) == width and not wordy else []
