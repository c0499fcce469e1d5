"""Analyses one night of a batch, in whichever process or machine it is given to."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from core import __version__
from core.analysis.detectors import analyse
from core.atomic import WriteError, atomic_file, remove
from core.batch.night import Night
from core.errors import AmbiguousInputError, UserError
from core.export.exporting import STUDY_FILE, export_study, refuse_manual_work, write_analysis
from core.opening.night import read_night
from core.storage.loading import is_study_file
from core.storage.stamp import file_stamp, study_stamp
from core.study import Edit, SetValue, Study

_RECORD = "batch.json"
_RESULTS = ("summary.json", "epochs.csv", "events.csv")


class Task(NamedTuple):
    night: Night
    folder: Path  # absolute
    version: str = __version__


@dataclass(frozen=True)
class Record:
    """Written last into a night's folder, to say what its tables were made from."""

    inputs: Any
    study_stamp: str
    given_study: str  # its path, if the night was a study already
    study_is_current: bool  # whether that was made from `inputs`
    manual_edits: int
    restless_epochs: list[int]  # from 1
    notices: list[str]


def finished_record(task: Task) -> Record | None:
    """The night's record, if nothing that its tables come from has changed since."""
    record = _read_record(task.folder)
    if (
        record
        and record.inputs == _inputs(task)
        and record.study_stamp == study_stamp(task.folder / STUDY_FILE)
        and all((task.folder / name).is_file() for name in _RESULTS)
    ):
        return record
    return None


def process(task: Task) -> str:
    """Write the night's study and tables. Returns what went wrong, or nothing."""
    from threadpoolctl import threadpool_limits

    try:
        if task.version != __version__:
            raise UserError(f"A worker has Veglia {__version__}. Install {task.version} on it.")
        with threadpool_limits(1):  # the other cores have nights of their own
            _process(task)
    except UserError as error:
        return str(error)
    except MemoryError:
        return "There is not enough memory. Try fewer jobs at once."
    except Exception as error:
        return f"Veglia failed on it ({error!r:.300}). `veglia analyze` shows where."
    return ""


def _process(task: Task) -> None:
    night, folder = task.night, task.folder
    own, inputs, earlier = folder / STUDY_FILE, _inputs(task), _read_record(folder)
    stamp = study_stamp(own)  # before reading, so that an edit made meanwhile is not missed
    for leftover in folder.glob(".veglia.*.part"):  # of a worker that was killed
        shutil.rmtree(leftover, ignore_errors=True)
    is_given = is_study_file(night.files[0])
    is_current = bool(earlier and earlier.inputs == inputs and earlier.study_is_current)
    notices: list[str] = []
    if is_given:
        study, found = _read(night)
        export_study(study, folder, notices=found)
    elif own.exists() and (is_current or _holds_manual_work(folder)):
        study, found = read_night([own])
        if not is_current:
            notices.append(
                "Its study holds manual work, so it keeps its own files and settings, which may "
                "differ from this batch's. To start it afresh, move that study away."
            )
        export_study(study, folder, notices=[*notices, *found])
    else:
        study, found = _read(night)
        study, is_current = analyse(_named(study, night)), True
        remove(folder / _RECORD)
        write_analysis(study, folder, found)
        stamp = study_stamp(own)
    scored = study.hypnogram()
    record = Record(
        inputs,
        stamp,
        str(night.files[0]) if is_given else "",
        is_current and not is_given,
        study.manual_edit_count,
        (scored.epoch[scored.restless] + 1).tolist(),
        notices,
    )
    with atomic_file(folder / _RECORD) as temporary:
        temporary.write_text(json.dumps(asdict(record)), encoding="ascii")


def _read(night: Night) -> tuple[Study, list[str]]:
    read = partial(
        read_night, night.files, hypnogram=night.hypnogram, fullest_first=not night.ordered
    )
    try:
        return read(night.options)
    except AmbiguousInputError as error:  # a table with many people's answers
        if error.option != "person" or not night.person:
            raise
        return read({**night.options, "person": night.person})


def _named(study: Study, night: Night) -> Study:
    """With the names by which the library shows it."""
    changes = [SetValue("name", night.name)]
    if night.person:
        changes.append(SetValue("patient", {**study.patient, "code": night.person}))
    return Edit("", changes, automatic=True).apply(study)


def _holds_manual_work(folder: Path) -> bool:
    try:
        refuse_manual_work(folder)
    except WriteError:
        return True
    return False


def _inputs(task: Task) -> Any:
    """As JSON. Group and labels are left out: changing them needs no new analysis."""
    night = task.night
    files = [*night.files, *filter(None, [night.hypnogram])]
    files += [file.with_suffix(".dat") for file in files if file.suffix == ".hea"]
    files += map(Path, filter(None, [night.options.get("staging.model")]))
    return {
        "version": task.version,
        "files": [[f.name, study_stamp(f) if is_study_file(f) else file_stamp(f)] for f in files],
        "ordered": night.ordered,
        "person": night.person,
        "options": dict(night.options),
    }


def _read_record(folder: Path) -> Record | None:
    with suppress(OSError, ValueError, TypeError):
        return Record(**json.loads((folder / _RECORD).read_bytes()))
    return None
