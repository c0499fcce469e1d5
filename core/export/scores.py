"""The scores of everybody in a table of questionnaire answers."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from core.atomic import atomic_file, refuse_protected
from core.export.cells import write_delimited
from core.formats.answer_table import respondents
from core.formats.registry import naming_faults
from core.formats.source import Source
from core.questionnaires.stored import QUESTIONNAIRES


def score_table(path: Path, options: Mapping[str, str]) -> tuple[dict[str, list[Any]], list[str]]:
    """Columns with a row a person, and what the user should be told."""
    source = Source(path.absolute(), options)
    with naming_faults(path):
        rows = respondents(source)
        answers = [row.answers(source) for row in rows]
    table: dict[str, list[Any]] = {"person": [row.person for row in rows]}
    warnings = [*source.warnings, *map(str, source.assumptions)]
    for name, form in QUESTIONNAIRES.items():
        if any(name in given for given in answers):
            results = [form.results(given.get(name, {})) for given in answers]
            table |= {f"{name}_{key}": [found[key] for found in results] for key in results[0]}
            for row, given in zip(rows, answers, strict=True):
                warnings += [f"{row.person}: {doubt}" for doubt in form.doubts(given.get(name, {}))]
    return table, [f"{path.name}: {text}" for text in warnings]


def write_scores(path: Path, table: Mapping[str, list[Any]], answers_path: Path) -> None:
    refuse_protected(path, [answers_path])
    with atomic_file(path) as temporary:
        write_delimited(temporary, {name: np.array(cells, object) for name, cells in table.items()})
