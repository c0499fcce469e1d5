"""Tables in XLSX workbooks."""

import warnings
from datetime import date, time, timedelta
from typing import Any

from core.errors import InputError
from core.formats import limits
from core.formats.reading import Reading
from core.formats.tables.delimited import ListCells, text_table
from core.formats.tables.layout import find_layout
from core.formats.tables.table import Table


def is_workbook(reading: Reading) -> bool:
    with limits.open_zip(reading.path) as archive:
        return "xl/workbook.xml" in archive.namelist()


def sheet_table(reading: Reading) -> Table:
    rows = _read_rows(reading)
    lines = ["\t".join(row) for row in rows[:400]]
    if all(len(row) <= 1 for row in rows):  # perhaps a CSV file opened with the wrong separator
        text = "\n".join("".join(row) for row in rows)
        return text_table(reading, text[:65536], text.encode)
    layout = find_layout(rows[:400], lines)
    return Table(reading, layout, lambda: ListCells(reading, rows[layout.first_row :], layout))


def _read_rows(reading: Reading) -> list[list[str]]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(), reading.path.open("rb") as file:
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # the stated ones can be wrong, or absurd
            filled = [
                s.title
                for s in book.worksheets
                if any(map(any, s.iter_rows(max_row=50, values_only=True)))
            ]
            if not filled:
                raise reading.error("The workbook is empty.")
            title = filled[0]
            if len(filled) > 1:
                choices = {name: f"the sheet {name}" for name in filled}
                title = reading.choose("sheet", "It has several sheets.", choices, usual=title)
            rows, cells = [], 0
            for values in book[title].iter_rows(values_only=True):
                cells += len(values) + 10
                limits.check_count(reading.path, cells, limits.MAX_CELLS, "cells or more")
                row = [_text(value) for value in values[: limits.MAX_COLUMNS]]
                while row and not row[-1]:
                    row.pop()
                rows.append(row)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise reading.error(f"The workbook is damaged ({error}).") from None
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in rows if row), default=0)
    return [row[margin:] for row in rows]


def _text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value).strip()
