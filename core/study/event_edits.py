"""Edits to an event set: the one of record, unless `name` says another."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.dsp import spans
from core.study.edit import Edit, PatchTable
from core.study.rows import Events
from core.study.study import Study
from core.study.wall_clock import clock_text

_STATUS_VERBS = {"accepted": "Accept", "rejected": "Reject", "proposed": "Reopen"}


def add_event(
    study: Study, type: str, start_s: float, end_s: float, name: str | None = None, **columns: Any
) -> Edit:
    """An event drawn in study time. It follows the reference, unless `recording` is given."""
    recording_id = columns.pop("recording", None) or study.recordings[0].id
    timing = _own_timing(study, recording_id, start_s, end_s)
    event = Events(type=type, source="manual", recording=recording_id, **timing, **columns)
    return Edit(f"Add {_described(study, event)}", [added_events_change(study, event, name)])


def mark_artefact(study: Study, recording_id: str, start_s: float, end_s: float) -> Edit:
    """Leave a stretch of study time out of the results from one recording's beats."""
    return add_event(study, "artefact", start_s, end_s, recording=recording_id)


def resize_event(
    study: Study, id: int, start_s: float, end_s: float, name: str | None = None
) -> Edit:
    event = study.stored_events(name).with_keys([id])
    timing = _own_timing(study, event.recording[0], start_s, end_s)
    return change_events(study, [id], name, "Resize", **timing)


def change_events(
    study: Study, ids: ArrayLike, name: str | None = None, verb: str = "Change", **columns: Any
) -> Edit:
    """Give events other values, such as a type or a text. That makes them manual work."""
    events = study.stored_events(name).with_keys(ids)
    changed = events.replaced(**({"source": "manual", "status": "accepted"} | columns))
    new_type = (
        f" to {event_name(columns['type'], columns.get('subtype', ''))}"
        if "type" in columns
        else ""
    )
    return Edit(
        f"{verb} {_described(study, events)}{new_type}", [PatchTable(_key(study, name), changed)]
    )


def review_events(study: Study, ids: ArrayLike, status: str, name: str | None = None) -> Edit:
    events = study.stored_events(name).with_keys(ids)
    change = PatchTable(_key(study, name), events.replaced(status=status))
    return Edit(f"{_STATUS_VERBS[status]} {_described(study, events)}", [change])


def delete_events(study: Study, ids: ArrayLike, name: str | None = None) -> Edit:
    """Remove events. A detected one stays as `rejected`, so that it is not proposed again."""
    events = study.stored_events(name).with_keys(ids)
    detected = events.detector != ""
    change = PatchTable(
        _key(study, name), events[detected].replaced(status="rejected"), events.id[~detected]
    )
    return Edit(f"Delete {_described(study, events)}", [change])


def added_events_change(study: Study, events: Events, name: str | None = None) -> PatchTable:
    """Add events that name their `recording` and are in its time."""
    return PatchTable(_key(study, name), _with_ids(events, study.stored_events(name)))


def proposed_events_change(
    study: Study, detector: str, found: Events, name: str | None = None
) -> PatchTable:
    """Replace a detector's proposals with `found`, each in the time of its `recording`.

    Events that a person accepted, rejected or changed stay, and none is proposed over them.
    """
    stored, placed = study.stored_events(name), study.events(name)
    replaceable = (stored.detector == detector) & (stored.status == "proposed")
    reviewed = placed[(placed.detector == detector) & (placed.status != "proposed")]
    fresh = np.ones(len(found), bool)
    for recording_id, family in set(zip(found.recording, _families(found), strict=True)):
        rows = (found.recording == recording_id) & (_families(found) == family)
        clock = study.clock(recording_id)
        settled = reviewed[_families(reviewed) == family].spans
        fresh[rows] = ~spans.touches(
            settled, clock.to_study(found.onset_s[rows]), clock.to_study(found.end_s[rows])
        )
    proposals = found[fresh].replaced(source="auto", status="proposed", detector=detector)
    return PatchTable.between(
        _key(study, name), stored[replaceable], _with_ids(proposals, stored[~replaceable])
    )


def event_name(type: str, subtype: str = "") -> str:
    """As people say it: "obstructive apnea"."""
    return f"{subtype} {type}".strip().replace("_", " ")


def _families(events: Events) -> np.ndarray:
    """Types that can stand for one another: a hypopnea retyped as an apnea is the same event."""
    breathing = np.isin(events.type, ("apnea", "hypopnea", "respiratory", "pause"))
    return np.where(breathing, "breathing", events.type)


def _with_ids(events: Events, others: Events) -> Events:
    """Ids follow from content, so detecting the same event again changes nothing."""
    taken, ids = set(others.id.tolist()), []
    for row in zip(
        events.recording, events.detector, events.type, events.onset_s.tolist(), strict=True
    ):
        digest = hashlib.blake2b(ascii([str(value) for value in row]).encode(), digest_size=6)
        id = int.from_bytes(digest.digest())
        while id in taken:
            id += 1
        taken.add(id)
        ids.append(id)
    return events.replaced(id=ids)


def _own_timing(study: Study, recording_id: str, start_s: float, end_s: float) -> dict[str, float]:
    start, end = sorted(study.clock(recording_id).to_own(time_s) for time_s in (start_s, end_s))
    return {"onset_s": start, "duration_s": end - start}


def _key(study: Study, name: str | None) -> str:
    return f"events/{name or study.events_of_record}"


def _described(study: Study, events: Events) -> str:
    if len(events) != 1:
        return f"{len(events):,} events"
    onset_s = study.clock(events.recording[0]).to_study(events.onset_s[0])
    return f"the {event_name(events.type[0], events.subtype[0])} at {clock_text(study, onset_s)}"
