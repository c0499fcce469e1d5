"""One CSV file a table, and the summary as JSON."""

from pathlib import Path

from core.analysis.outputs import table_names
from core.export.cells import write_delimited
from core.export.format import Format
from core.export.material import Material


def write(material: Material, folder: Path) -> None:
    for name, table in material.tables.items():
        write_delimited(folder / f"{name}.csv", table)
    material.write_summary(folder)


FORMAT = Format("csv", "CSV tables", 1, write, lambda: [f"{name}.csv" for name in table_names()])
