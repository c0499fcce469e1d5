"""The one way to change a study. Undo, redo, the journal and the log are all made of edits."""

import dataclasses
import getpass
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.dsp.signal import Signal
from core.study.study import LogEntry, Study
from core.study.table import Table


@dataclass(frozen=True)
class SetValue:
    """Store a JSON value under a key; None removes it."""

    key: str
    value: Any

    def __post_init__(self) -> None:
        # A copy in the form in which it will come back from a file.
        text = json.dumps(self.value, default=lambda number: number.tolist())
        object.__setattr__(self, "value", json.loads(text, parse_constant=lambda _: None))

    def apply(self, study: Study) -> Study:
        unchanged = study.parts.get(self.key) == self.value
        return study if unchanged else _with_part(study, self.key, self.value)

    def inverse(self, before: Study) -> "SetValue":
        return SetValue(self.key, before.parts.get(self.key))


@dataclass(frozen=True, eq=False)
class PatchTable:
    """Remove the rows whose keys are in `drop`, then add or overwrite the rows of `put`."""

    key: str
    put: Table
    drop: ArrayLike = ()

    @classmethod
    def between(cls, key: str, old: Table, new: Table) -> "PatchTable":
        """The least patch that turns the rows `old`, which are sorted, into the rows `new`."""
        return cls(key, new.not_in(old), np.setdiff1d(old.keys, new.keys))

    def apply(self, study: Study) -> Study:
        if not (len(self.put) or np.size(self.drop)):
            return study
        old = self._table(study)
        new = old.patched(self.put, self.drop)
        return study if new == old else _with_part(study, self.key, new if len(new) else None)

    def inverse(self, before: Study) -> "PatchTable":
        touched = np.union1d(self.put.keys, np.asarray(self.drop, self.put.keys.dtype))
        old = self._table(before).with_keys(touched)
        return PatchTable(self.key, old, np.setdiff1d(self.put.keys, old.keys))

    def _table(self, study: Study) -> Table:
        return study.parts.get(self.key, self.put[:0])


@dataclass(frozen=True, eq=False)
class SetSignals:
    """Connect a recording to its samples. Never stored: whoever opens a study connects it anew."""

    recording_id: str
    signals: tuple[Signal, ...]

    def apply(self, study: Study) -> Study:
        return dataclasses.replace(
            study, signals={**study.signals, self.recording_id: self.signals}
        )

    def inverse(self, before: Study) -> "SetSignals":
        return SetSignals(self.recording_id, before.signals.get(self.recording_id, ()))


Change = SetValue | PatchTable | SetSignals


def system_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # the last on Windows, without USERNAME
        return "unknown"


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


@dataclass(frozen=True, eq=False)
class Edit:
    """Changes that happen, and are undone, together."""

    description: str  # as the log and the Undo menu show it; an empty one is not logged
    changes: Sequence[Change]
    automatic: bool = False  # made by a detector, not by a person
    author: str = field(default_factory=system_user)
    time: str = field(default_factory=_now)
    undo_keys: Sequence[str] = ()  # of an automatic edit: the parts that Undo can take back

    def apply(self, study: Study) -> Study:
        """The study after this edit: the same object if nothing changed."""
        changed = apply_changes(study, self.changes)
        if changed is study or not self.description:
            return changed
        entry = LogEntry(self.time, self.author, self.description, self.automatic)
        return dataclasses.replace(changed, log=(*study.log, entry))

    def inverse(self, before: Study, description: str) -> "Edit":
        """The edit that takes `self.apply(before)` back to `before`."""
        return Edit(description, [change.inverse(before) for change in reversed(self.changes)])

    def to_json(self) -> dict[str, Any]:
        changes = [
            {"key": c.key, "value": c.value}
            if isinstance(c, SetValue)
            else {"key": c.key, "put": c.put.to_json(), "drop": np.asarray(c.drop).tolist()}
            for c in self.changes
            if not isinstance(c, SetSignals)
        ]
        return {**vars(self), "changes": changes}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Edit":
        changes: list[Change] = [
            PatchTable(c["key"], Table.from_json(c["put"]), c["drop"])
            if "put" in c
            else SetValue(c["key"], c["value"])
            for c in data["changes"]
        ]
        return cls(data["description"], changes, data["automatic"], data["author"], data["time"])


def apply_changes(study: Study, changes: Sequence[Change]) -> Study:
    for change in changes:
        study = change.apply(study)
    return study


def _with_part(study: Study, key: str, part: object) -> Study:
    parts = {**study.parts, key: part}
    if part is None:
        del parts[key]
    return dataclasses.replace(study, parts=parts)
