"""`veglia batch`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console
from app.options import (
    ChannelOption,
    JobsOption,
    OutOption,
    RateOption,
    SetOption,
    parse_options,
)
from core.errors import UserError


def command(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER|MANIFEST",
            help="A folder of nights, or a CSV table with files, person, group and any labels.",
        ),
    ],
    out: OutOption,
    settings_file: Annotated[
        Path | None,
        typer.Option("--settings", metavar="FILE", help="TOML or JSON with the keys of --set."),
    ] = None,
    person: Annotated[
        str,
        typer.Option(
            metavar="PATTERN", help="A regular expression that finds the person in a night's name."
        ),
    ] = "",
    jobs: JobsOption = None,
    scheduler: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
    ] = "",
    only_list: Annotated[
        bool, typer.Option("--list", help="Show the nights and their files, and analyse nothing.")
    ] = False,
    channel: ChannelOption = None,
    rate: RateOption = None,
    settings: SetOption = None,
) -> None:
    """Analyse many nights: a study for each, and tables of all. Run it again to resume."""
    from core.batch.plan import plan
    from core.batch.running import run_batch
    from core.batch.tables import TABLES, common_warnings

    nights = plan(source, out, settings_file, parse_options(settings, channel, rate), person)
    if only_list:
        rows = [(n.name, n.person, n.group, "; ".join(f.name for f in n.files)) for n in nights]
        console.say_table([("night", "person", "group", "files"), *rows])
        return
    places = iter(range(1, len(nights) + 1))
    with console.showing_progress(f"Analyse {len(nights):,} nights"):
        outcomes = run_batch(
            nights,
            out,
            jobs,
            scheduler,
            lambda o: console.note(f"[{next(places)}/{len(nights)}] {o.night.name}: {o.text}"),
        )
    console.warn(common_warnings(outcomes))
    console.say("\n".join(str(out / name) for name in TABLES))
    if failed := [outcome.night.name for outcome in outcomes if outcome.problem]:
        raise UserError(
            f"{len(failed):,} of {len(nights):,} nights failed ({', '.join(failed[:5])}"
            f"{', ...' if failed[5:] else ''}), and are left out of the tables. "
            f"{out / TABLES[-1]} gives the causes."
        )
