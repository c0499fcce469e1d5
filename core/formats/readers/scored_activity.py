"""Activity counts with a stage on each row, of which the reader of scorings would keep half."""

from core.formats.column_roles import STAGE, TIME, guessed_roles
from core.formats.kinds import guess_kind
from core.formats.readers.number_table import read
from core.formats.registry import Reader
from core.formats.source import Source


def accepts(source: Source) -> bool:
    table = source.table
    if "activity" not in map(guess_kind, table.names):
        return False
    return {TIME, STAGE, "activity"} <= {role.name for role in guessed_roles(table)}


READER = Reader("scored activity counts", accepts, read)
