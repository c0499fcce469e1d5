"""`veglia questionnaires`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console
from app.options import SetOption, parse_options


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Answers, a row a person.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the scores here too.")
    ] = None,
    settings: SetOption = None,
) -> None:
    """Score every row of a table of questionnaire answers."""
    from core.analysis.figure_names import value_text
    from core.export.scores import score_table, write_scores

    table, warnings = score_table(file, parse_options(settings))
    if out:
        write_scores(out, table, file)
    console.warn(warnings)
    console.say_table(
        [list(table), *zip(*(map(value_text, c) for c in table.values()), strict=True)]
    )
