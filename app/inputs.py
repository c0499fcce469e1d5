"""From the files and options of a command line to an analysed study."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from app import console
from core.analysis.detectors import analyse
from core.errors import InputError
from core.opening.night import Night, read_night
from core.storage.loading import is_study_file


def check_study_file(path: Path) -> None:
    if path.is_file() and not is_study_file(path):
        raise InputError(path, "This is no Veglia study. Make one with `veglia analyze`.")


def analysed_night(
    files: Sequence[Path], options: Mapping[str, str] | None = None, hypnogram: Path | None = None
) -> Night:
    """The same once every detector has run, with progress on standard error."""
    with console.showing_progress(f"Read {files[0].name}") as next_step:
        night = read_night(files, options, hypnogram)
        return night._replace(study=analyse(night.study, next_step))
