"""`veglia wake`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console
from app.options import JsonOption, SetOption, parse_options
from core.arrays import Bools, Floats
from core.errors import InputError, UserError


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="A study, or one file with movement and stages, a person."
        ),
    ],
    specificity: Annotated[
        float, typer.Option(min=0.5, max=0.999, help="The share of sleep that is to stay sleep.")
    ] = 0.95,
    as_json: JsonOption = False,
    settings: SetOption = None,
) -> None:
    """Fit the movement threshold for wake on scored nights, and say what it reaches."""
    from core import progress
    from core.analysis.figure_names import value_text
    from core.analysis.steps.movement import MOVEMENT, scored_movement
    from core.analysis.steps.overview import recording_notices
    from core.motion.wake import cross_validate, fit_threshold, scores
    from core.opening.night import read_night

    nights: list[tuple[Floats, Bools]] = []
    warnings = []
    with console.showing_progress("Read the nights"):
        for path in files:
            progress.report(len(nights) / len(files))
            study, notices = read_night([path], parse_options(settings))
            warnings += [*notices, *recording_notices(study)]
            try:
                nights.append(scored_movement(study))
            except UserError as error:
                raise InputError(path, str(error)) from None
    console.warn(warnings)
    present = MOVEMENT.of(study)
    bridge = present.wake_bridge_epochs
    threshold = fit_threshold(nights, bridge, specificity)
    results = {"present_threshold": scores(nights, [present.wake_above] * len(nights), bridge)}
    if len(nights) > 1:
        results["each_night_left_out"] = cross_validate(nights, bridge, specificity)
    if as_json:
        console.say_json({"threshold": threshold, "nights": len(nights), **results})
        return
    console.say(f"Fitted on {len(nights)} nights: --set movement.wake_above={threshold:.3g}")
    rows = [
        (name.replace("_", " "), *map(value_text, row.values())) for name, row in results.items()
    ]
    console.say_table([("", "sensitivity", "specificity", "kappa"), *rows])
