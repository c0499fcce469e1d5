"""An export is complete or absent, and replaces neither a source nor anyone's work."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from core.analysis.detectors import analyse
from core.atomic import WriteError, atomic_folder, remove, write_errors
from core.errors import InputError, UserError
from core.export.format import Format
from core.export.material import Material
from core.plugins import load_modules
from core.storage import journal
from core.storage.loading import read_with_journal
from core.storage.lock import Lock
from core.study import Study

STUDY_FILE = "study.veglia"

FORMATS: dict[str, Format] = {
    module.FORMAT.name: module.FORMAT
    for module in sorted(load_modules("core.export.writers"), key=lambda each: each.FORMAT.order)
}


def format_named(name: str) -> Format:
    if name.lower() not in FORMATS:
        raise UserError(f"There is no format '{name}'. Use {', '.join(FORMATS)}.")
    return FORMATS[name.lower()]


def export_study(
    study: Study,
    folder: Path,
    format: str = "csv",
    anonymous: bool = False,
    notices: Sequence[str] = (),
) -> list[Path]:
    """Write one format into `folder`, and return the files. Slow.

    Detections that are due run first, so nothing stale is written. `notices` join the warnings.
    """
    chosen = format_named(format)
    if not study.recordings:
        raise UserError("There is nothing to export. Open a recording first.")
    # Notices name folders, which often bear the patient's name.
    material = Material(analyse(study), anonymous, () if anonymous else notices)
    with atomic_folder(folder, _sources(study), chosen.optional_files()) as work:
        chosen.write(material, work)
        return _destinations(work, folder)


def write_analysis(study: Study, folder: Path, notices: Sequence[str] = ()) -> list[Path]:
    """Write an analysed study and its tables into `folder`, and return the files."""
    from core.storage.packed import packed_signals
    from core.storage.study_file import write_study

    path, tables = folder / STUDY_FILE, FORMATS["csv"]
    with (
        ExitStack() as held,
        atomic_folder(folder, _sources(study), tables.optional_files()) as work,
    ):
        tables.write(Material(study, notices=notices), work)
        packed = bool(packed_signals(study))
        write_study(work / STUDY_FILE, study, journal.new_revision(), folder, packed)
        with write_errors(path):
            held.callback(Lock(path).release)
        refuse_manual_work(folder)
        remove(journal.journal_path(path))  # it holds only what detectors found
        return _destinations(work, folder)


def refuse_manual_work(folder: Path) -> None:
    """Raise unless the study in `folder`, if there is one, could be made again by a command."""
    path = folder / STUDY_FILE
    advice = "so it is not overwritten. Choose another --out"
    if not path.exists():
        return
    try:
        loaded = read_with_journal(path)
    except InputError as error:
        raise WriteError(path, f"{error.cause} It may hold manual work, {advice}.") from error
    if loaded.study.manual_edit_count or loaded.replay.unusable:
        raise WriteError(
            path, f"It holds manual work, {advice}, or write its tables with `veglia export`."
        )


def _sources(study: Study) -> Iterable[Path]:
    for recording in study.recordings:
        path = Path(recording.source.path)
        yield path
        if recording.format.startswith("WFDB"):  # annotations are read by their record's header
            yield path.with_suffix(".hea")


def _destinations(work: Path, folder: Path) -> list[Path]:
    return sorted(folder / file.name for file in work.iterdir())
