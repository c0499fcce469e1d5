"""`veglia train`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console
from app.options import ChannelOption, RateOption, SetOption, parse_options


def command(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="STUDY|FOLDER|MANIFEST...",
            help="Scored studies, or a folder or manifest of nights as `veglia batch` takes it.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.npz", help="The model file to write.")],
    person: Annotated[
        str,
        typer.Option(
            metavar="PATTERN", help="A regular expression that finds the person in a night's name."
        ),
    ] = "",
    classes: Annotated[
        int | None,
        typer.Option(
            min=3, max=4, help="4 tells light from deep sleep. Unless given, 4 if there is enough."
        ),
    ] = None,
    folds: Annotated[int, typer.Option(min=2, help="Of the cross-validation, by person.")] = 5,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    channel: ChannelOption = None,
    rate: RateOption = None,
    settings: SetOption = None,
) -> None:
    """Fit a model for suggested stages on your own scored nights, and report its kappa."""
    from core.training.stages import card_text, train_to_file

    options = parse_options(settings, channel, rate)
    with console.showing_progress("Train a staging model"):
        model = train_to_file(
            sources, out, lambda text: console.warn([text]), options, person, classes, folds
        )
    if as_json:
        console.say_json({"model": str(out), **model.card})
        return
    console.say(card_text(model))
    finest = model.card["four_classes"] or model.card
    rows = zip(finest["classes"], finest["confusion"], strict=True)
    console.say_table([("scored \\ suggested", *finest["classes"]), *((n, *r) for n, r in rows)])
    console.say(f"Use it with --set staging.model={out}")
