"""One Parquet file a table, at full precision, and the summary as a table and as JSON."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from core.analysis.outputs import table_names
from core.export.cells import printable
from core.export.format import Format
from core.export.material import Material


def write(material: Material, folder: Path) -> None:
    import pyarrow
    import pyarrow.parquet

    for name, table in {**material.tables, "summary": _summary_table(material)}.items():
        arrays = {column: _array(values) for column, values in table.items()}
        with open(folder / f"{name}.parquet", "wb") as file:
            pyarrow.parquet.write_table(pyarrow.table(arrays), file)
    material.write_summary(folder)


def _summary_table(material: Material) -> Mapping[str, np.ndarray]:
    sections, names, values = zip(*material.summary_rows(), strict=True)
    return {
        "section": np.array(sections, object),
        "name": np.array(names, object),
        "value": np.array([v if isinstance(v, int | float) else np.nan for v in values], float),
        "text": np.array([v if isinstance(v, str) else "" for v in values], object),
    }


def _array(values: np.ndarray) -> Any:
    """With null where there is no value."""
    import pyarrow

    if values.dtype.kind not in "OU":
        return pyarrow.array(values, mask=~np.isfinite(values))
    cells = [(printable(c) or None) if isinstance(c, str) else c for c in values.tolist()]
    is_text = all(cell is None or isinstance(cell, str) for cell in cells)
    return pyarrow.array(cells, pyarrow.string() if is_text else None, from_pandas=True)


FORMAT = Format(
    "parquet", "Parquet tables", 3, write, lambda: [f"{name}.parquet" for name in table_names()]
)
