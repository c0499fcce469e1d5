"""A table that lists the nights of a batch."""

import csv
import io
import os
import re
from collections.abc import Mapping
from pathlib import Path

from core.batch.night import Night
from core.errors import InputError, unreadable
from core.folders import portable_name
from core.formats.source import Source

_ALIASES = {"file": "files", "name": "night", "subject": "person", "patient": "person"}
_FIELDS = ("files", "hypnogram", "night", "person", "group")
_OPTION = "set."


def read_manifest(path: Path) -> list[Night]:
    """A row a night. Rows with the same `night` add files to it. Paths start at the manifest."""
    folder = Path(os.path.abspath(path)).parent
    rows: dict[str, dict[str, str]] = {}
    for line, row in _rows(path):
        if not row["files"].strip(";| "):
            raise InputError(path, f"Line {line} names no file.")
        name = portable_name(
            row.get("night") or _name_from(_paths(row["files"], folder)[0], folder)
        )
        if earlier := rows.get(name.casefold()):
            if not row.get("night"):
                cause = f"Line {line} is a second night called {name}. Add a column `night`."
                raise InputError(path, cause)
            _join(earlier, row, path, line)
        else:
            rows[name.casefold()] = row | {"night": name}
    if not rows:
        raise InputError(path, "It lists no nights.")
    return [_night(row, folder) for row in rows.values()]


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    try:
        source = Source(path, {})
        text = source.text() if source.text_head else ""
    except OSError as error:
        raise unreadable(path, error) from error
    # The reader of recordings looks for numbers to find a header, and a manifest may have none.
    separator = max(",\t;", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if any(row)]
    except csv.Error:
        raise InputError(path, f"Line {reader.line_num} has a stray quotation mark.") from None
    names = [_column_name(name) for name in lines[0][1]] if lines else []
    if "files" not in names:
        raise InputError(
            path, "A manifest is a CSV table with a column `files`, and this has none."
        )
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(path, f"It has the column `{twice[0]}` twice.")
    rows = []
    for line, cells in lines[1:]:
        if any(cells[len(names) :]):
            cause = f"Line {line} has more cells than the header. Put its list of files in quotes."
            raise InputError(path, cause)
        row = dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))
        row.pop("", None)
        rows.append((line, row))
    return rows


def _column_name(name: str) -> str:
    known = _ALIASES.get(name.lower(), name.lower())
    return known if known in _FIELDS else name


def _paths(cell: str, folder: Path) -> list[Path]:
    texts = filter(None, (text.strip() for text in re.split(r"[;|\n]", cell)))
    return [Path(os.path.abspath(folder / text.replace("\\", "/"))) for text in texts]


def _name_from(file: Path, folder: Path) -> str:
    parts = file.parent.relative_to(folder).parts if file.is_relative_to(folder) else ()
    return "_".join((*(parts or [file.parent.name] * (file.stem == "study")), file.stem))


def _join(earlier: dict[str, str], row: Mapping[str, str], path: Path, line: int) -> None:
    for column, cell in row.items():
        if column == "files":
            earlier[column] += f";{cell}"
        elif not earlier[column]:
            earlier[column] = cell
        elif cell and column != "night" and cell != earlier[column]:
            cause = f"Line {line} gives the night {row['night']} another {column} than before."
            raise InputError(path, f"{cause} Each night needs a name of its own.")


def _night(row: Mapping[str, str], folder: Path) -> Night:
    others = {column: cell for column, cell in row.items() if column not in _FIELDS}
    options = {column: cell for column, cell in others.items() if column.startswith(_OPTION)}
    return Night(
        row["night"],
        tuple(_paths(row["files"], folder)),
        hypnogram=next(iter(_paths(row.get("hypnogram", ""), folder)), None),
        person=row.get("person", ""),
        group=row.get("group", ""),
        labels={column: cell for column, cell in others.items() if column not in options},
        options={key.removeprefix(_OPTION): cell for key, cell in options.items() if cell},
    )
