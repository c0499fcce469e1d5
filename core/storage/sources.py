"""Connects a study to the files that its signals are read from."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from core.errors import InputError, UserError
from core.formats import read_file
from core.opening import source_of
from core.study import Change, Edit, Recording, SetSignals, Study
from core.study.edit import apply_changes
from core.study.edits import recording_change


class SourceChangedError(InputError):
    """A file that is not, byte for byte, the one that the work was done on."""


def reconnect(
    study: Study, folder: Path, relative_paths: Mapping[str, str]
) -> tuple[Study, list[str]]:
    """The study with the signals that can be found, and a notice for each source that cannot."""
    notices = []
    for recording in study.recordings:
        if study.signals_of(recording.id):  # packed
            continue
        places = (relative_paths.get(recording.id), recording.source.path, recording.name)
        paths = dict.fromkeys(Path(os.path.normpath(folder / place)) for place in places if place)
        problems: list[UserError] = []
        for path in filter(os.path.isfile, paths):
            try:
                study = apply_changes(study, _connection(recording, path))
                break
            except UserError as error:
                problems.append(error)
        else:
            notices += _notices(recording, problems)
    return study, notices


def locate_source(
    study: Study, recording_id: str, path: Path, accept_changed: bool = False
) -> Edit:
    """Read a recording's signals from `path` from now on.

    Raises `SourceChangedError` if it is not the same file. With `accept_changed`, such as after
    its header was edited, the same channels and length will do.
    """
    recording = study.recording(recording_id)
    return Edit(f"Locate {recording.name}", _connection(recording, path, accept_changed))


def _connection(recording: Recording, path: Path, accept_changed: bool = False) -> list[Change]:
    known = recording.source
    found = source_of(path, known.options)
    if (found.size, found.fingerprint) != (known.size, known.fingerprint) and not accept_changed:
        raise SourceChangedError(
            path, "It has changed since it joined the study, or is another recording."
        )
    changes: list[Change] = [recording_change(replace(recording, source=found))]
    if recording.channels:
        contents = read_file(path, known.options)
        ours, theirs = (
            [(c.label, c.rate_hz) for c in each.channels] for each in (recording, contents)
        )
        if ours != theirs or (accept_changed and contents.duration_s != recording.duration_s):
            raise InputError(path, "Its channels or its length are not those of the study.")
        changes.append(SetSignals(recording.id, tuple(c.signal for c in contents.channels)))
    return changes


def _notices(recording: Recording, problems: list[UserError]) -> list[str]:
    if not recording.channels:  # all that was in it is in the study
        return [f"{problem} The study keeps what it held before." for problem in problems[:1]]
    cause = problems[0] if problems else f"{recording.source.path} is missing."
    return [f"{cause} Its signals are left out until it is located; your work is whole."]
