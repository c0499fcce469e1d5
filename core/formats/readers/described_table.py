"""A table whose columns the user has described, which overrules every guess at its format."""

from core.formats.any_table import DESCRIBED, read_table
from core.formats.column_roles import stated_roles
from core.formats.registry import Reader
from core.formats.source import Source
from core.study import Contents


def accepts(source: Source) -> bool:
    """An option applies to all the files of a command, so columns given by number alone must not
    claim a table that has names."""
    items = source.options.get("columns", "").split(",")
    by_name = any(not item.split("=")[0].strip().isdecimal() for item in items)
    return bool(items[0] and stated_roles(source.table, source)) and (
        by_name or not source.table.has_header
    )


def read(source: Source) -> Contents:
    return read_table(source, stated_roles(source.table, source) or [])


READER = Reader(
    DESCRIBED,
    accepts,
    read,
    {
        "columns": "What a table's columns hold, as Time=time:ms,2=ecg:uV.",
        "start": "When a table of signals begins, as 2024-03-01 23:05.",
        "preset": "The name or file of choices saved in the import dialog.",
    },
    priority=7,
)
