"""How much of a night people have reviewed, and how much of its signals was lost."""

from collections import Counter
from typing import Any

import numpy as np

from core.analysis.outputs import summary_section
from core.analysis.steps.artefacts import excluded_spans
from core.analysis.steps.intervals import Corrections
from core.analysis.steps.oximetry import best_trend
from core.study import Events, Study
from core.study.beat_edits import removed_beats
from core.study.rows import EVENT_STATUSES, UNSCORED


@summary_section("review", order=90)
def review_summary(study: Study) -> dict[str, Any]:
    scored, events = study.hypnogram(), study.events()
    sources = Counter(scored.source[scored.stage != UNSCORED])
    by_hand, imported = sources["manual"], sources["imported"]
    events = events[events.type != "note"]
    return {
        **_beat_work(study),
        "epochs": study.epoch_count,
        "epochs_by_hand": by_hand,
        "epochs_imported": imported,
        "epochs_from_suggestions": sources.total() - by_hand - imported,
        "epochs_unscored": study.epoch_count - sources.total(),
        **{f"events_{status}": count for status, count in _by_status(events).items()},
        "events_by_type": [
            {"type": type, **_by_status(events[events.type == type])}
            for type, _ in Counter(events.type).most_common()
        ],
        "gaps_min": sum(np.diff(recording.gaps).sum() for recording in study.recordings[:1]) / 60,
        "spo2_lost_min": (
            np.isnan(best_trend(study, "spo2").values).sum() / 60
            if study.channels("spo2")
            else None
        ),
    }


def _by_status(events: Events) -> dict[str, int]:
    return {status: int(np.sum(events.status == status)) for status in EVENT_STATUSES}


def _beat_work(study: Study) -> dict[str, Any]:
    recording_id = study.primary
    if recording_id is None:
        return {}
    beats = study.beats(recording_id)
    corrections = study.value(f"corrections/{recording_id}", Corrections())
    return {
        "beats_by_hand": np.count_nonzero(beats.source == "manual"),
        "beats_removed": len(removed_beats(study, recording_id)),
        "beats_kept": np.count_nonzero(beats.reviewed),
        "corrections_accepted": len(corrections.with_keys(beats.time_s)),
        "beats_lost_min": np.diff(excluded_spans(study, recording_id)).sum() / 60,
    }
