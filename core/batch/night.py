"""One night of a batch."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from core.errors import UserError


@dataclass(frozen=True)
class Night:
    name: str  # unique in the batch, and fit to name a folder
    files: tuple[Path, ...]  # absolute
    ordered: bool = True  # whether the first file was chosen as the reference
    hypnogram: Path | None = None
    person: str = ""
    group: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)  # over those of the whole batch


def with_people(nights: Iterable[Night], pattern: str) -> list[Night]:
    """Take the person from each night's name: the pattern's first group, or all that it matches."""
    try:
        compiled = re.compile(pattern)
    except re.error as error:
        raise UserError(f"'{pattern}' is no regular expression: {error}.") from None
    named = []
    for night in nights:
        match = compiled.search(night.name)
        person = night.person or (match and match[min(compiled.groups, 1)])
        if not person:
            raise UserError(f"The pattern '{pattern}' finds no person in the name {night.name}.")
        named.append(replace(night, person=person))
    return named
