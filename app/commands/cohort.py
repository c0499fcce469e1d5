"""`veglia cohort`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app import console
from app.options import JobsOption

if TYPE_CHECKING:
    from core.cohort.finding import Finding

_ROWS_SHOWN = 30


def _column(help: str) -> Any:
    return typer.Option(metavar="COLUMN[=A,B]", help=help, show_default=False)


def command(
    batch: Annotated[
        Path, typer.Argument(metavar="BATCH", help="The folder of a batch, or its nights.csv.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where tables and figures go; BATCH/cohort otherwise."),
    ] = None,
    compare: Annotated[str, _column("Compare two groups of people; by `group` otherwise.")] = "",
    paired: Annotated[str, _column("Compare two kinds of night of the same people.")] = "",
    classify: Annotated[str, _column("Test how well classifiers tell B from A.")] = "",
    score: Annotated[str, _column("Build a sleep score that follows this label or number.")] = "",
    features: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Only these, such as 'motility.*'; may be repeated."),
    ] = None,
    classifiers: Annotated[
        str, typer.Option(metavar="NAMES", help="Some of them, with commas.")
    ] = "svc,knn,forest,boosting",
    least_r: Annotated[
        float, typer.Option(metavar="R", min=0, max=1, help="Select features with |r| above this.")
    ] = 0.3,
    permutations: Annotated[
        int, typer.Option(metavar="N", min=0, help="Shuffles in a permutation test.")
    ] = 99,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=2**31, help="Of the folds.")] = 0,
    specificity: Annotated[
        float, typer.Option(metavar="SHARE", min=0.5, max=1, help="Of the fitted wake threshold.")
    ] = 0.95,
    jobs: JobsOption = None,
) -> None:
    """Statistics over the nights of a batch, as tables and figures."""
    from core.batch.cohort_files import axis_title, read_cohort, usual_folder, write_findings
    from core.cohort.classifiers import Learning
    from core.cohort.questions import Questions, answer, usual_comparison

    cohort = read_cohort(batch)
    asked = {"compare": compare, "paired": paired} | (
        {} if compare or paired else usual_comparison(cohort)
    )
    names = tuple(dict.fromkeys(name.strip().lower() for name in classifiers.split(",")))
    learning = Learning(names, least_r, permutations, seed)
    questions = Questions(
        asked["compare"], asked["paired"], classify, score, features or (), learning, specificity
    )
    with console.showing_progress(f"Analyse {cohort.size_text}"):
        findings = answer(cohort, questions, axis_title, jobs)
    written = write_findings(findings, out or usual_folder(batch))
    for finding in findings:
        _say(finding)
    console.say("\n".join(map(str, written)))


def _say(finding: "Finding") -> None:
    from core.cohort.finding import cell_text

    if not finding.rows:
        console.warn(f"{finding.title}: {note}" for note in finding.notes)
        return
    console.say(f"{finding.title}. {' '.join(finding.notes)}")
    names = list(finding.main_columns)
    rows = [[cell_text(row.get(name)) for name in names] for row in finding.rows[:_ROWS_SHOWN]]
    console.say_table([names, *rows], "  ")
    if len(finding.rows) > _ROWS_SHOWN:
        console.say(f"  ... {len(finding.rows) - _ROWS_SHOWN:,} more rows in {finding.name}.csv")
    console.say()
