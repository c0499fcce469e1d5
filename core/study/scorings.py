"""Several scorings in one study. A scoring is the hypnogram and the event set of one name."""

import dataclasses
from typing import Any

import numpy as np

from core.arrays import Bools
from core.errors import UserError
from core.study.derived import derived
from core.study.edit import Change, Edit, PatchTable, SetValue, apply_changes
from core.study.rows import UNSCORED, Events, Hypnogram
from core.study.study import WORKING, Study

LONGEST_NAME = 60
# These describe the signals, so there is one set of them, kept with the events of record.
SIGNAL_MARKS = ("artefact", "no_signal", "position", "turn")
WHILE_BLIND = "Not while scoring blind. Scoring > Finish scoring blind ends that."

_GROUPS = ("scoring", "hypnogram", "events")
_RECORD_KEYS = ("hypnogram_of_record", "events_of_record")


@derived(compare=True)
def scoring_names(study: Study) -> tuple[str, ...]:
    """Those of record come first."""
    others = sorted(name for group in _GROUPS for name in study.names(group))
    return tuple(dict.fromkeys([study.hypnogram_of_record, study.events_of_record, *others]))


def working_name(study: Study) -> str | None:
    """The scoring that the window shows and edits; None for that of record."""
    return study.value(WORKING, {}).get("name")


def scored_events(study: Study, name: str) -> Events:
    """What a scorer has decided on, in study time."""
    events = study.events(name)
    return events[(events.status == "accepted") & ~_are_marks(events)]


def scored_epoch_count(study: Study, name: str) -> int:
    return int(np.count_nonzero(study.hypnogram(name).stage != UNSCORED))


def parents(study: Study, name: str | None) -> tuple[str, ...]:
    """The two scorings that a consensus settles; none for any other scoring."""
    return tuple(study.value(f"scoring/{name}", {}).get("between", ()))


def as_worked_on(study: Study) -> Study:
    """The study as the window shows it: with the scoring that is worked on in the place of that
    of record. A blind scorer's view holds nothing of the others, so no pane can give them away.

    It is never stored, and an edit that was made from it goes through `for_whole_study`.
    """
    name = working_name(study)
    if name is None:
        return study
    seen = study
    if study.blind:
        parts = {key: part for key, part in study.parts.items() if not _is_hidden(key, name)}
        seen = dataclasses.replace(
            study, parts=parts, log=study.log[study.value(WORKING)["log_from"] :]
        )
    of_record = study.stored_events()
    seen = apply_changes(
        seen,
        [
            *(SetValue(key, name) for key in _RECORD_KEYS),
            PatchTable(f"events/{name}", of_record[_are_marks(of_record)]),
        ],
    )
    if seen.epoch_count < study.epoch_count:  # another scoring gave the night its length
        last = Hypnogram(epoch=study.epoch_count - 1)
        seen = PatchTable(f"hypnogram/{name}", last).apply(seen)
    return seen


def for_whole_study(study: Study, edit: Edit) -> Edit:
    """An edit that was made from `as_worked_on(study)`, as it applies to `study`."""
    name = working_name(study)
    if name is None:
        return edit
    changes: list[Change] = []
    for change in edit.changes:
        key = getattr(change, "key", "")
        if study.blind and (key == "recordings" or _is_hidden(key, name)):
            raise UserError(WHILE_BLIND)
        own_events = key == f"events/{name}" and name != study.events_of_record
        if own_events and isinstance(change, PatchTable):
            changes += _with_marks_apart(study, change)
        else:
            changes.append(change)
    return dataclasses.replace(edit, changes=changes)


def check_name(study: Study, name: str) -> None:
    if not name or len(name) > LONGEST_NAME:
        raise UserError(f"Give a name of up to {LONGEST_NAME} characters.")
    if not name.isprintable() or "/" in name:
        raise UserError("A name cannot hold '/' or a control character.")
    if name.casefold() in map(str.casefold, scoring_names(study)):
        raise UserError(f"There is a scoring named '{name}' already.")


def free_name(study: Study, wanted: str) -> str:
    taken = set(map(str.casefold, scoring_names(study)))
    names = (wanted, *(f"{wanted} {number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name.casefold() not in taken)


def new_scoring(study: Study, name: str, blind: bool = False, copy_of: str | None = None) -> Edit:
    """Add a scoring, empty or as a copy, and work on it."""
    check_name(study, name)
    changes: list[Change] = [SetValue(f"scoring/{name}", {}), _working(study, name, blind)]
    if copy_of:
        events = study.stored_events(copy_of)
        changes += [
            PatchTable(f"hypnogram/{name}", study.hypnogram(copy_of)),
            PatchTable(f"events/{name}", events[~_go_with_record(events)]),
        ]
    origin = f" as a copy of '{copy_of}'" if copy_of else ""
    return Edit(_blind_text(name) if blind else f"Start the scoring '{name}'{origin}", changes)


def work_on(study: Study, name: str, blind: bool = False) -> Edit:
    if blind and name in (study.hypnogram_of_record, study.events_of_record):
        raise UserError("The scoring of record cannot be scored blind. Start a new one.")
    whole_record = name == study.hypnogram_of_record == study.events_of_record
    change = SetValue(WORKING, None) if whole_record else _working(study, name, blind)
    if study.blind and not blind:
        return Edit(f"Finish scoring '{working_name(study)}' blind", [change])
    return Edit(_blind_text(name) if blind else f"Work on the scoring '{name}'", [change])


def starts_blind(study: Study, description: str | None) -> bool:
    """Whether undoing the step of that description would show the other scorings."""
    return study.blind and description == _blind_text(working_name(study) or "")


def rename_scoring(study: Study, old: str, new: str) -> Edit:
    check_name(apply_changes(study, _removal(study, old)) if old != new else study, new)
    changes = [
        *_removal(study, old),
        SetValue(f"scoring/{new}", study.value(f"scoring/{old}", {})),
        PatchTable(f"hypnogram/{new}", study.hypnogram(old)),
        PatchTable(f"events/{new}", study.stored_events(old)),
        *(SetValue(key, new) for key in _RECORD_KEYS if getattr(study, key) == old),
    ]
    if working_name(study) == old:
        changes.append(SetValue(WORKING, {**study.value(WORKING), "name": new}))
    for name, between in _children(study, old):
        renamed = [new if parent == old else parent for parent in between]
        changes.append(SetValue(f"scoring/{name}", {"between": renamed}))
    return Edit(f"Rename the scoring '{old}' to '{new}'", changes)


def delete_scoring(study: Study, name: str) -> Edit:
    if name in (study.hypnogram_of_record, study.events_of_record):
        raise UserError("The scoring of record cannot be deleted. Make another one that first.")
    changes = _removal(study, name)
    changes += [SetValue(f"scoring/{child}", {}) for child, _ in _children(study, name)]
    if working_name(study) == name:
        changes.append(SetValue(WORKING, None))
    return Edit(f"Delete the scoring '{name}'", changes)


def make_of_record(study: Study, name: str) -> Edit:
    """Results and exports then follow it. If it has only stages, or only events, the other half
    stays as it is."""
    changes: list[Change] = [SetValue(WORKING, None)]
    halves = []
    if scored_epoch_count(study, name):
        halves.append("stages")
        changes.append(SetValue("hypnogram_of_record", name))
    if len(study.stored_events(name)):
        halves.append("events")
        changes.append(SetValue("events_of_record", name))
        if name != study.events_of_record:
            moved = study.stored_events()[_go_with_record(study.stored_events())]
            fresh = moved[~np.isin(moved.id, study.stored_events(name).id)]
            changes.append(PatchTable(f"events/{study.events_of_record}", moved[:0], moved.id))
            changes.append(PatchTable(f"events/{name}", fresh))
    if not halves:
        raise UserError(f"Nothing is scored in '{name}' yet.")
    return Edit(f"Make the {' and '.join(halves)} of '{name}' the scoring of record", changes)


def _working(study: Study, name: str, blind: bool) -> SetValue:
    hiding: dict[str, Any] = {"blind": True, "log_from": len(study.log)} if blind else {}
    return SetValue(WORKING, {"name": name, **hiding})


def _blind_text(name: str) -> str:
    return f"Start scoring '{name}' blind"


def _removal(study: Study, name: str) -> list[Change]:
    return [
        SetValue(f"scoring/{name}", None),
        PatchTable(f"hypnogram/{name}", Hypnogram(), study.hypnogram(name).epoch),
        PatchTable(f"events/{name}", Events(), study.stored_events(name).id),
    ]


def _children(study: Study, parent: str) -> list[tuple[str, tuple[str, ...]]]:
    found = [(name, parents(study, name)) for name in study.names("scoring")]
    return [(name, between) for name, between in found if parent in between]


def _is_hidden(key: str, own: str) -> bool:
    group, _, name = key.partition("/")
    return key in ("notes", "bookmarks") or (group in _GROUPS and name != own)


def _are_marks(events: Events) -> Bools:
    return np.isin(events.type, SIGNAL_MARKS)


def _go_with_record(events: Events) -> Bools:
    return _are_marks(events) | (events.status == "proposed")


def _with_marks_apart(study: Study, change: PatchTable) -> list[Change]:
    put, of_record = change.put, study.stored_events()
    assert isinstance(put, Events)
    marks, own = put[_are_marks(put)], put[~_are_marks(put)]
    drop = np.asarray(change.drop, np.int64)
    no_longer_marks = np.intersect1d(of_record.id[_are_marks(of_record)], np.r_[drop, own.id])
    return [
        PatchTable(change.key, own, np.r_[drop, marks.id]),
        PatchTable(f"events/{study.events_of_record}", marks, no_longer_marks),
    ]
