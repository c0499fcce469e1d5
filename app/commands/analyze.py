"""`veglia analyze`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console
from app.options import ChannelOption, OutOption, RateOption, SetOption, parse_options


def command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="The night's files; the first is the reference."),
    ],
    out: OutOption,
    hypnogram: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file whose sleep stages count.")
    ] = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    settings: SetOption = None,
) -> None:
    """Analyse one night, and write study.veglia, the tables and summary.json."""
    from app.inputs import analysed_night
    from core.analysis.outputs import warnings
    from core.export.exporting import refuse_manual_work, write_analysis

    options = parse_options(settings, channel, rate)
    refuse_manual_work(out)
    study, notices = analysed_night(files, options, hypnogram)
    with console.showing_progress("Compute and write the results"):
        written = write_analysis(study, out, notices)
    console.warn([*notices, *warnings(study)])
    console.say("\n".join(map(str, written)))
