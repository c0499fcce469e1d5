"""The answer to one question about a cohort: a table, its figures and what to know of them."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from core.charts.chart import Chart

Row = dict[str, Any]  # None or NaN where a value cannot be computed
Titles = Callable[[str], str]  # from a column's name to the title of its axis, with the unit

_DETAIL = re.compile(
    r"[abft]|statistic|(sd|df|oneway)_.*|n_(W|NREM|light|deep|R)|(shapiro|levene)_p|p_fdr"
    r"|partial_eta2|rank_biserial|person_auc_.*"
)


@dataclass
class Finding:
    name: str  # of its table's file
    title: str
    notes: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    figure_of_row: list[str] = field(default_factory=list)  # a key of `figures`, or empty
    figures: dict[str, Chart] = field(default_factory=dict)

    def add(self, row: Mapping[str, Any], figure: str = "") -> None:
        self.rows.append(dict(row))
        self.figure_of_row.append(figure)

    @property
    def columns(self) -> dict[str, list[Any]]:
        """In the order of a row that was tested, with the note last."""
        tested_first = sorted(self.rows, key=lambda row: "note" in row)
        names = sorted(dict.fromkeys(n for row in tested_first for n in row), key="note".__eq__)
        return {name: [row.get(name) for row in self.rows] for name in names}

    @property
    def main_columns(self) -> dict[str, list[Any]]:
        """Those that tell the result, for a screen."""
        return {name: cells for name, cells in self.columns.items() if not _DETAIL.fullmatch(name)}


def cell_text(value: Any) -> str:
    """Three figures, as people read a table."""
    if isinstance(value, float):
        if not math.isfinite(value):
            return ""
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "" if value is None else str(value)
