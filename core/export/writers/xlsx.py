"""One workbook, with a sheet a table and one for the summary."""

import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from core.export.anonymity import NO_DATE
from core.export.cells import printable, rows_of
from core.export.format import Format
from core.export.material import Material

MAX_ROWS = 2**20 - 1  # of a sheet, under its header


def write(material: Material, folder: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    tables, summary = material.tables, list(material.summary_rows())
    book = Workbook(write_only=True)
    book.properties.creator = "Veglia"
    if not material.dated:  # the day of the export is often the day of the recording
        book.properties.created = book.properties.modified = datetime(*NO_DATE.timetuple()[:3])
    for name, table in tables.items():
        rows, count = rows_of(table), max(map(len, table.values()))
        for part in range(max(-(-count // MAX_ROWS), 1)):
            title = f"{name} {part + 1}" if part else name
            _add_sheet(book, title, list(table), islice(rows, MAX_ROWS))
    _add_sheet(book, "summary", ("section", "name", "value"), summary)
    with zipfile.ZipFile(folder / "study.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        ExcelWriter(book, archive).write_data()


def _add_sheet(book: Any, title: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"

    def as_text(value: str) -> Any:
        value = printable(value)
        if not value.startswith(("=", "#")):
            return value or None
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.quotePrefix = "s", True  # not a formula, nor an error such as #N/A
        return cell

    sheet.append([as_text(name) for name in names])
    for row in rows:
        sheet.append([as_text(value) if isinstance(value, str) else value for value in row])


FORMAT = Format("xlsx", "Excel workbook", 2, write)
