"""The study file: HDF5, as docs/study-file.md describes it."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

import h5py
import numpy as np

from core import __version__
from core.analysis import load_steps
from core.errors import InputError
from core.formats import limits
from core.storage import hdf5, packed
from core.study import LogEntry, Study
from core.study.table import Table

FORMAT = "veglia-study"
FORMAT_VERSION = 1
MAX_ROWS = 4 * limits.MAX_BEATS


class StoredStudy(NamedTuple):
    study: Study  # with the signals that were packed, and no others
    revision: str
    relative_paths: Mapping[str, str]  # of the sources, by recording id
    packed: bool


def write_study(path: Path, study: Study, revision: str, folder: Path, pack: bool = False) -> None:
    """Write to `path` the file of a study that is to lie in `folder`."""
    values = {key: part for key, part in study.parts.items() if not isinstance(part, Table)}
    with hdf5.writing(path) as (file, sink):
        hdf5.write_attribute(file, "format", FORMAT)
        file.attrs["format_version"] = FORMAT_VERSION
        hdf5.write_attribute(file, "veglia_version", __version__)
        hdf5.write_attribute(file, "revision", revision)
        _write_json(file, "values", values)
        _write_json(file, "relative_paths", _relative_paths(study, folder))
        _write_json(file, "log", [entry._asdict() for entry in study.log])
        tables = file.create_group("tables")
        for key in sorted(study.parts.keys() - values.keys()):
            name = quote(key, safe="/ ", errors="surrogatepass").replace("/", ":")
            group = tables.create_group(name)
            hdf5.write_attribute(group, "type", type(study.parts[key]).__name__)
            for column, cells in study.parts[key].columns.items():
                hdf5.write_column(group, column, cells)
            sink.check()
        if pack:
            packed.write_signals(file, sink, study)


def read_study(path: Path) -> StoredStudy:
    load_steps()  # they declare kinds of table
    with hdf5.reading(path) as file:
        _check_format(file, path)
        parts = dict(_read_json(file, "values"))
        tables = hdf5.member(file, "tables")
        for name in tables:
            key = unquote(name.replace(":", "/"), errors="surrogatepass")
            parts[key] = _read_table(hdf5.member(tables, name), file, path)
        log = tuple(LogEntry(**entry) for entry in _read_json(file, "log"))
        is_packed = file.get("signals", getlink=True) is not None
        study = Study(parts, log, packed.read_signals(file, path) if is_packed else {})
        _check_study(study, path)
        relative = {id: str(text) for id, text in _read_json(file, "relative_paths").items()}
        return StoredStudy(study, hdf5.read_attribute(file, "revision"), relative, is_packed)


def revision_of(path: Path) -> str | None:
    """None if there is no study file that can be read."""
    with suppress(InputError), hdf5.reading(path) as file:
        return hdf5.read_attribute(file, "revision")
    return None


def _write_json(file: h5py.File, name: str, value: object) -> None:
    hdf5.write_column(file, name, np.array([json.dumps(value)], object))


def _read_json(file: h5py.File, name: str) -> Any:
    return json.loads(hdf5.read_column(file, name, max_rows=1)[0])


def _relative_paths(study: Study, folder: Path) -> dict[str, str]:
    found = {}
    for recording in study.recordings:
        source = Path(recording.source.path)
        with suppress(ValueError):  # it is on another drive
            place = os.path.join(os.path.realpath(source.parent), source.name)
            found[recording.id] = Path(os.path.relpath(place, os.path.realpath(folder))).as_posix()
    return found


def _check_format(file: h5py.File, path: Path) -> None:
    if hdf5.read_attribute(file, "format") != FORMAT:
        raise InputError(path, "This is an HDF5 file, but no Veglia study.")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise _newer_error(file, path, f"is in format {version}")


def _newer_error(file: h5py.File, path: Path, reason: str) -> InputError:
    writer = hdf5.read_attribute(file, "veglia_version")[:40]
    return InputError(
        path,
        f"It was saved by a newer Veglia ({writer}) and {reason}, which this one ({__version__}) "
        "cannot read. Update Veglia to open it.",
    )


def _read_table(group: h5py.Group, file: h5py.File, path: Path) -> Table:
    type_name = hdf5.read_attribute(group, "type")
    kind = Table.TYPES.get(type_name)
    # Opening it without what is unknown would drop that at the next save.
    if kind is None:
        raise _newer_error(file, path, f"has a table of {type_name[:40]}")
    if unknown := sorted(set(group) - kind.COLUMNS.keys()):
        raise _newer_error(file, path, f"has the column {unknown[0][:40]}")
    table = kind(**{name: hdf5.read_column(group, name, MAX_ROWS) for name in group})
    if not (table.keys[1:] > table.keys[:-1]).all():
        raise ValueError(f"the rows of {group.name} are out of order")
    return table


def _check_study(study: Study, path: Path) -> None:
    """Fail now, and not in the middle of the user's work, on parts that do not fit together."""
    limits.check_duration(path, study.duration_s)
    for recording in study.recordings:
        study.span_of(recording.id)
        for channel in recording.channels:
            limits.check_rate(path, channel.rate_hz)
            limits.check_duration(path, channel.end_s)
    study.stages()
    study.events()
