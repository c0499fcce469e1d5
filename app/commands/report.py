"""`veglia report`"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app import console
from core.errors import InputError, UserError

if TYPE_CHECKING:
    from PySide6.QtCore import QCoreApplication


def command(
    study_path: Annotated[Path, typer.Argument(metavar="STUDY", help="A .veglia file.")],
    out: Annotated[Path, typer.Option(metavar="FILE.pdf", help="The PDF to write.")],
    paper: Annotated[str, typer.Option(metavar="SIZE", help="A4 or Letter.")] = "A4",
    anonymous: Annotated[
        bool, typer.Option("--anonymous", help="Leave out names, dates and free text.")
    ] = False,
    sign: Annotated[
        str | None, typer.Option(metavar="NAME", help="Sign the study first, and save it.")
    ] = None,
) -> None:
    """Write a study's report as a PDF. It needs no screen."""
    _start_without_a_screen()

    from app.inputs import analysed_night, check_study_file
    from core.analysis.outputs import warnings
    from core.report.content import build_report
    from widgets.report.pages import PAPERS, Pages
    from widgets.report.pdf import check_name, pdf_bytes, save_pdf

    if paper.title() not in PAPERS:
        raise UserError(f"There is no paper '{paper}'. Use {' or '.join(PAPERS)}.")
    check_name(out)
    check_study_file(study_path)
    if sign is not None:
        _sign(study_path, sign)
    study, notices = analysed_night([study_path])
    with console.showing_progress("Write the report"):
        pages = Pages(build_report(study, anonymous), paper.title())
        save_pdf(pdf_bytes(pages), out, study)
    console.warn([*notices, *warnings(study), *filter(None, [pages.problem])])
    console.say(str(out))


def _start_without_a_screen() -> "QCoreApplication":
    try:
        from PySide6.QtGui import QGuiApplication
    except ImportError as error:
        raise UserError(
            f"Qt cannot be loaded ({error}). The README lists the libraries it needs."
        ) from None
    # Windows and macOS need no screen, and show their fonts only to their own platform.
    native = sys.platform in ("win32", "darwin") and not os.environ.get("QT_QPA_PLATFORM")
    arguments = ["veglia"] if native else ["veglia", "-platform", "offscreen"]
    return QGuiApplication.instance() or QGuiApplication(arguments)


def _sign(path: Path, name: str) -> None:
    from core.analysis.detectors import next_detection
    from core.analysis.steps.signing import check_signer, sign
    from core.storage.document import Document

    name = check_signer(name)
    document = Document.open(path)
    try:
        if document.read_only:
            raise InputError(path, f"It is open ({document.read_only}). Sign it there.")
        with console.showing_progress(f"Sign {path.name}"):
            while detection := next_detection(document.study):
                document.commit(detection.edit(document.study, detection.run()))
            document.commit(sign(document.study, name))
            document.save()
    finally:
        document.close()
