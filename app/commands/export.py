"""`veglia export`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console
from app.options import OutOption


def command(
    study_path: Annotated[Path, typer.Argument(metavar="STUDY", help="A .veglia file.")],
    out: OutOption,
    format: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="csv, xlsx, parquet, edf, wfdb, rr, nsrr, bids or devices."
        ),
    ] = "csv",
    anonymous: Annotated[
        bool, typer.Option("--anonymous", help="Leave out names, dates and free text.")
    ] = False,
) -> None:
    """Write a study's results, with every edit, for other programs."""
    from app.inputs import analysed_night, check_study_file
    from core.analysis.outputs import warnings
    from core.export.exporting import export_study, format_named

    title = format_named(format).title
    check_study_file(study_path)
    study, notices = analysed_night([study_path])
    with console.showing_progress(f"Write {title}"):
        written = export_study(study, out, format, anonymous, notices)
        found = warnings(study)
    console.warn([*notices, *found])
    console.say("\n".join(map(str, written)))
