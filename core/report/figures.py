"""Numbers for the report, read from the very summary that is exported."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from core.report.blocks import Block, Facts

MISSING = "–"


class Row(NamedTuple):
    name: str
    key: str
    unit: str = ""
    decimals: int = 1

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


def number(value: float | None, decimals: int = 1) -> str:
    """Thousands are not separated: a comma is a decimal point in half the world."""
    if value is None:
        return MISSING
    return str(value) if isinstance(value, int) else f"{value:z.{decimals}f}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def value_at(entries: Mapping[str, Any], key: str) -> Any:
    """By a dotted key, such as `stage_min.R`. None where there is none."""
    found: Any = entries
    for name in key.split("."):
        found = found.get(name) if isinstance(found, Mapping) else None
    return found


def fact_rows(entries: Mapping[str, Any], rows: Iterable[Row]) -> list[tuple[str, str]]:
    """Those of the rows that have a value."""
    return [
        (row.name, f"{number(value, row.decimals)} {row.unit}".strip())
        for row in rows
        if (value := value_at(entries, row.key)) is not None
    ]


def facts(title: str, entries: Mapping[str, Any], rows: Iterable[Row]) -> list[Block]:
    found = fact_rows(entries, rows)
    return [Facts(title, found)] if found else []
