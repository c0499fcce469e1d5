"""Two scorings side by side, and the consensus that settles where they differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.analysis.outputs import notices, summary_section
from core.breathing.indices import BREATHING_TYPES
from core.breathing.matching import Comparison, compare_events
from core.sleep.agreement import StageAgreement, compare_stages
from core.study import EPOCH_S, Edit, Events, Hypnogram, PatchTable, SetValue, Study, derived
from core.study.event_edits import event_name
from core.study.rows import UNSCORED
from core.study.scorings import (
    free_name,
    new_scoring,
    parents,
    scored_events,
    scoring_names,
    work_on,
)
from core.study.wall_clock import clock_text


@dataclass(frozen=True)
class Disagreement:
    onset_s: float
    duration_s: float
    said: tuple[str, str]  # by the first and by the second scoring
    epoch: int | None = None
    event_ids: tuple[int | None, int | None] = (None, None)


@derived
def stage_agreement(study: Study, first: str, second: str) -> StageAgreement:
    return compare_stages(study.stages(first), study.stages(second))


@derived
def event_agreement(study: Study, first: str, second: str) -> dict[str, Comparison]:
    """For each kind of event that both scored. The first scoring is the reference."""
    ours, theirs = scored_events(study, first), scored_events(study, second)
    return {
        kind: compare_events(theirs[_kinds(theirs) == kind], ours[_kinds(ours) == kind])
        for kind in sorted(set(_kinds(ours)) & set(_kinds(theirs)) - {"note"})
    }


@derived
def disagreements(study: Study, first: str, second: str) -> list[Disagreement]:
    """In the order of the night."""
    ours, theirs = study.stages(first), study.stages(second)
    found = [
        Disagreement(epoch * EPOCH_S, EPOCH_S, (str(ours[epoch]), str(theirs[epoch])), epoch)
        for epoch in stage_agreement(study, first, second).differing.tolist()
    ]
    for compared in event_agreement(study, first, second).values():
        a, b = compared.partners, compared.matched
        unlike = (a.type != b.type) | (
            (a.subtype != b.subtype) & (a.subtype != "") & (b.subtype != "")
        )
        found += map(_about_events, a[unlike].rows(), b[unlike].rows())
        found += (_about_events(event, None) for event in compared.missed.rows())
        found += (_about_events(None, event) for event in compared.extra.rows())
    return sorted(found, key=lambda item: item.onset_s)


def consensus_of(study: Study, first: str, second: str) -> str | None:
    names = study.names("scoring")
    return next((name for name in names if {*parents(study, name)} == {first, second}), None)


@derived
def unsettled(study: Study, first: str, second: str) -> list[Disagreement]:
    """Those on which their consensus has neither a stage nor an event, accepted or rejected."""
    found, name = disagreements(study, first, second), consensus_of(study, first, second)
    if name is None:
        return found
    stages, ids = study.stages(name), set(study.stored_events(name).id.tolist())
    return [
        item
        for item in found
        if (
            ids.isdisjoint(item.event_ids) if item.epoch is None else stages[item.epoch] == UNSCORED
        )
    ]


def start_consensus(study: Study, first: str, second: str) -> Edit:
    """Work on their consensus. A new one holds all that they do not dispute."""
    if name := consensus_of(study, first, second):
        return work_on(study, name)
    name, disputes = free_name(study, "consensus"), disagreements(study, first, second)
    ours, theirs = study.hypnogram(first), study.hypnogram(second)
    # Where they agree, N2 says more than NREM; where one is silent, the other stands.
    vague = np.isin(ours.stage, ("NREM", UNSCORED))
    stages = ours.patched(
        theirs[(theirs.stage != UNSCORED) & ~np.isin(theirs.epoch, ours.epoch[~vague])], ()
    )
    stages = stages[~np.isin(stages.epoch, stage_agreement(study, first, second).differing)]

    a, b = scored_events(study, first), scored_events(study, second)
    disputed = [item.event_ids[0] for item in disputes if item.event_ids[0] is not None]
    theirs_alone = ~np.isin(_kinds(b), list(event_agreement(study, first, second)))
    events = (
        study.stored_events(second)
        .with_keys(b.id[theirs_alone])
        .patched(study.stored_events(first).with_keys(np.setdiff1d(a.id, disputed)), ())
    )
    changes = [
        *new_scoring(study, name).changes,
        SetValue(f"scoring/{name}", {"between": [first, second]}),
        PatchTable(f"hypnogram/{name}", stages),
        PatchTable(f"events/{name}", events),
    ]
    return Edit(f"Start a consensus of '{first}' and '{second}'", changes)


def settle(study: Study, first: str, second: str, item: Disagreement, side: int) -> Edit:
    """Put what the first (0) or the second (1) said in their consensus. Both stay as they are."""
    started, pair = start_consensus(study, first, second), (first, second)
    name = consensus_of(started.apply(study), first, second)
    if item.epoch is not None:
        what = f"epoch {item.epoch + 1}"
        stage = Hypnogram(epoch=item.epoch, stage=item.said[side], source="manual")
        change = PatchTable(f"hypnogram/{name}", stage)
    else:
        what = f"the event at {clock_text(study, item.onset_s)}"
        owner = side if item.event_ids[side] is not None else 1 - side
        event = study.stored_events(pair[owner]).with_keys(np.array([item.event_ids[owner]]))
        change = PatchTable(
            f"events/{name}", event if owner == side else event.replaced(status="rejected")
        )
    return Edit(
        f"Settle {what} as {item.said[side]}, with '{pair[side]}'", [*started.changes, change]
    )


def comparison_figures(study: Study, first: str, second: str) -> dict[str, Any]:
    """Plain JSON values. `confusion` is by the first's stage, then the second's."""
    stages = stage_agreement(study, first, second)
    return {
        "first": first,
        "second": second,
        "kappa": stages.kappa,
        "agreement_pct": stages.agreement_pct,
        "epochs_compared": stages.epochs,
        "epochs_scored_once": stages.scored_once,
        "confusion": {
            stage: dict(zip(stages.stages, row, strict=True))
            for stage, row in zip(stages.stages, stages.confusion.tolist(), strict=True)
        },
        "events": [
            {
                "kind": kind,
                "both": len(compared.matched),
                "first_only": len(compared.missed),
                "second_only": len(compared.extra),
            }
            for kind, compared in event_agreement(study, first, second).items()
        ],
        "disagreements": len(disagreements(study, first, second)),
        "unsettled": len(unsettled(study, first, second)),
    }


@summary_section("scorers", order=80)
def scorers_summary(study: Study) -> dict[str, Any]:
    names = scoring_names(study)
    pairs = [(a, b) for place, a in enumerate(names) for b in names[place + 1 :]]
    return {"comparisons": [comparison_figures(study, *pair) for pair in pairs]} if pairs else {}


@notices
def consensus_notices(study: Study) -> Iterator[str]:
    for name in dict.fromkeys((study.hypnogram_of_record, study.events_of_record)):
        if (pair := parents(study, name)) and (left := len(unsettled(study, *pair))):
            yield (
                f"The consensus '{name}' has disagreements that are not settled ({left:,}). "
                "Their epochs are unscored, and their events do not count."
            )


def _kinds(events: Events) -> np.ndarray:
    return np.where(np.isin(events.type, BREATHING_TYPES), "breathing", events.type).astype(object)


def _about_events(*events: dict[str, Any] | None) -> Disagreement:
    shown = next(filter(None, events))
    first, second = (event_name(e["type"], e["subtype"]) if e else "no event" for e in events)
    ours, theirs = (event["id"] if event else None for event in events)
    return Disagreement(
        shown["onset_s"], shown["duration_s"], (first, second), None, (ours, theirs)
    )
