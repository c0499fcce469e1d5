"""`veglia compare`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from app import console
from app.options import JsonOption, SetOption, parse_options
from core.errors import InputError


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A study, or the files of a night.")
    ],
    against: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A second scorer's stages or events.")
    ] = None,
    first: Annotated[
        str | None, typer.Option(metavar="NAME", help="A scoring; otherwise that of record.")
    ] = None,
    second: Annotated[
        str | None, typer.Option(metavar="NAME", help="The other, if there are more than two.")
    ] = None,
    as_json: JsonOption = False,
    settings: SetOption = None,
) -> None:
    """Compare two scorings of a night: kappa, the confusion matrix and their events."""
    from core.analysis.steps.overview import recording_notices
    from core.analysis.steps.scorers import comparison_figures
    from core.opening.night import read_night, with_scoring_from
    from core.study.scorings import scoring_names, working_name

    options = parse_options(settings)
    study, notices = read_night(files, options)
    if against:
        study = with_scoring_from(study, against, options)
        second = second or working_name(study)
    names = scoring_names(study)
    listed = ", ".join(f"'{name}'" for name in names)
    for name in (first, second):
        if name is not None and name not in names:
            raise InputError(files[0], f"It has no scoring '{name}', only {listed}.")
    if len(names) < 2:
        raise InputError(files[0], "It has one scoring. Give the other with --against FILE.")
    first = first or next(name for name in names if name != second)
    others = [name for name in names if name != first]
    if second is None and len(others) > 1:
        raise InputError(files[0], f"It has the scorings {listed}. Choose one with --second.")
    figures = comparison_figures(study, first, second or others[0])
    console.warn([*notices, *recording_notices(study)])
    console.say_json(figures) if as_json else _say(figures)


def _say(figures: dict[str, Any]) -> None:
    from core.analysis.figure_names import figures as named

    confusion, events = figures.pop("confusion"), figures.pop("events")
    console.say_table([(figure.name, figure.text) for figure in named(figures)])
    console.say("\nEpochs, with the first scoring in rows and the second in columns")
    console.say_table([("", *confusion), *((s, *row.values()) for s, row in confusion.items())])
    if events:
        console.say()
        titles = ("Events", "Both", "First only", "Second only")
        console.say_table([titles, *(tuple(row.values()) for row in events)])
