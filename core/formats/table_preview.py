"""What the import dialog shows of a table: its columns, and how its first rows would be read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.arrays import Floats
from core.errors import unreadable
from core.formats import any_table
from core.formats.column_roles import Role, column_label, guessed_roles, stated_roles
from core.formats.registry import readers
from core.formats.source import Source
from core.formats.tables.table import Table
from core.formats.text import quoted
from core.study import Contents

_SAMPLES_SHOWN = 1500


@dataclass(frozen=True)
class TablePreview:
    table: Table
    labels: list[str]
    roles: list[Role]
    is_unknown: bool  # no other reader claims it


@dataclass(frozen=True, eq=False)
class Trial:
    text: str
    label: str  # of the axis
    time_s: Floats
    values: Floats


def preview_table(path: Path, options: Mapping[str, str]) -> TablePreview:
    try:
        source = Source(path, options)
        claimed = next((reader.name for reader in readers() if reader.accepts(source)), None)
        table = source.table
    except OSError as error:
        raise unreadable(path, error) from error
    labels = [column_label(table, column) for column in range(len(table.names))]
    roles = stated_roles(table, source) or guessed_roles(table)
    return TablePreview(table, labels, roles, claimed in (any_table.GUESSED, any_table.DESCRIBED))


def try_reading(path: Path, roles: list[Role], options: Mapping[str, str]) -> Trial:
    """Read only the start of the file. Raises what reading all of it would."""
    try:
        source = Source(path, options)
        whole = source.is_zip or len(source.head) == path.stat().st_size
    except OSError as error:
        raise unreadable(path, error) from error
    head = source if whole else source.member(source.text_head.encode())
    contents = any_table.read_table(head, roles)
    what = "It gives" if whole else "Its first rows give"
    text = " ".join([f"{what} {_extent(contents)}.", *source.warnings])
    for channel in sorted(contents.channels, key=lambda each: each.kind == "other"):
        values = channel.signal[:_SAMPLES_SHOWN]
        text += f" Drawn: {quoted(channel.label)}."
        label = channel.unit[:12] or "No unit"
        return Trial(text, label, np.arange(len(values)) / channel.rate_hz, values)
    beats_s = contents.beats.time_s[:_SAMPLES_SHOWN]
    return Trial(text, "RR (ms)", beats_s[1:], 1000 * np.diff(beats_s))


def _extent(contents: Contents) -> str:
    found = f"{len(contents.beats):,} beats"
    if contents.channels:
        found = f"a rate of {contents.channels[0].rate_hz:.5g} Hz"
    pattern = "%Y-%m-%d %H:%M:%S" if contents.dated else "%H:%M:%S"
    start = f", from {contents.start:{pattern}}" if contents.start else ""
    return f"{found} over {contents.duration_s:,.1f} s{start}"
