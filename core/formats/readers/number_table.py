"""Any other table of numbers. Its columns are guessed, and the user is told how."""

from core.formats.any_table import GUESSED, read_table
from core.formats.column_roles import (
    IGNORE,
    column_label,
    describe,
    guessed_roles,
    sample_numbers,
    stated_roles,
)
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.text import quoted
from core.study import CHANNEL_KINDS, Assumption, Contents

_FEWEST_ROWS = 10


def accepts(source: Source) -> bool:
    table = source.table
    if len(table.sample) < _FEWEST_ROWS:
        return False
    return any(sample_numbers(table, column) is not None for column in range(len(table.names)))


def read(source: Source) -> Contents:
    table = source.table
    if stated := stated_roles(table, source):
        return read_table(source, stated)
    if given := source.options.get("columns"):
        source.warn(f"It lacks the columns in {quoted(given)}, so its own were guessed.")
    roles = guessed_roles(table)
    if not any(role.name in CHANNEL_KINDS for role in roles):
        raise source.error("It has times, but no column of a signal, of beats or of stages.")
    read_as = ", ".join(
        f"{quoted(column_label(table, column), 24)} as {str(role).replace(':', ' in ', 1)}"
        for column, role in enumerate(roles[:12])
        if role.name != IGNORE
    )
    text = f"It is no known device's table. Read: {read_as}."
    source.assume(Assumption(text, "columns", describe(table, roles)))
    return read_table(source, roles)


READER = Reader(GUESSED, accepts, read, priority=-9)
