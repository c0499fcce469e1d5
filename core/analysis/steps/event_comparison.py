"""Two sets of breathing events side by side, such as Veglia's and an imported scoring."""

from typing import Any

import numpy as np

from core.analysis.outputs import summary_section
from core.analysis.steps.breathing_events import BASIS_KEY, detected_events
from core.breathing.indices import AHI_TYPES, BREATHING_TYPES, REVIEWED_TYPES
from core.breathing.matching import Comparison, compare_events
from core.breathing.proposals import DIPS_COUNT_IN
from core.study import Events, Study, derived

DETECTED, IMPORTED, REVIEWED = "detected", "imported", "reviewed"


@derived(compare=True)
def comparable_sets(study: Study) -> dict[str, str]:
    """The key and the title of each set of breathing events that the study can give."""
    sets, events = {}, study.events()
    scored = events[np.isin(events.type, AHI_TYPES)]
    files = [r for r in study.recordings if r.id in scored.recording[scored.source == "imported"]]
    readable = not any(recording.missing for recording in study.recordings)
    if study.value(BASIS_KEY) and readable and not study.blind:
        sets[DETECTED] = "Veglia's detection"
    if files:
        sets[IMPORTED] = files[0].name if len(files) == 1 else "All imported events"
    if len(files) > 1:
        sets |= {f"{IMPORTED}/{recording.id}": recording.name for recording in files}
    if len(_accepted(study)):
        sets[REVIEWED] = "Accepted events"
    others = (name for name in study.names("events") if name != study.events_of_record)
    return sets | {f"set/{name}": f"Scoring '{name}'" for name in others}


def _types(study: Study) -> tuple[str, ...]:
    """Those that the night's AHI is made of."""
    basis = study.value(BASIS_KEY, {}).get("name")
    return (
        REVIEWED_TYPES
        if basis in DIPS_COUNT_IN
        else BREATHING_TYPES
        if basis == "sound"
        else AHI_TYPES
    )


def _scored(study: Study, name: str | None = None) -> Events:
    """A scorer's desaturations stand beside the apneas that caused them, so they are left out."""
    events = study.events(name).standing(*_types(study))
    return events[(events.type != "desaturation") | (events.detector != "")]


def _accepted(study: Study) -> Events:
    events = _scored(study)
    return events[events.status == "accepted"]


def event_set(study: Study, key: str) -> Events:
    group, _, name = key.partition("/")
    if group == DETECTED:
        return detected_events(study).standing(*_types(study))
    if group == IMPORTED:
        events = _scored(study)
        return events[(events.source == "imported") & ((events.recording == name) | (not name))]
    return _accepted(study) if group == REVIEWED else _scored(study, name)


@derived
def comparison(study: Study, tested: str, reference: str) -> Comparison:
    return compare_events(event_set(study, tested), event_set(study, reference))


@summary_section("breathing", order=31)
def agreement_with_import(study: Study) -> dict[str, Any]:
    if not {DETECTED, IMPORTED} <= comparable_sets(study).keys():
        return {}
    found = comparison(study, DETECTED, IMPORTED)
    return {
        "detection_against_import": {
            "matched": len(found.matched),
            "missed": len(found.missed),
            "extra": len(found.extra),
            "sensitivity_pct": found.sensitivity_pct,
            "precision_pct": found.precision_pct,
        }
    }
