"""What a study is made of, and what its files gave cause to say."""

from collections.abc import Iterator
from typing import Any

from core.analysis.outputs import notices, summary_section
from core.study import Study
from core.study.wall_clock import clock_name, wall_time


@summary_section("study", order=0)
def study_summary(study: Study) -> dict[str, Any]:
    start = wall_time(study, 0)
    return {
        "name": study.name,
        "patient": study.patient,
        "start": start.isoformat() if start and study.value("dated", True) else None,
        "clock": clock_name(study),
        "duration_s": study.duration_s,
        "simulated": study.value("simulated", False),
        "files": [recording.name for recording in study.recordings],
        "notes": study.value("notes", ""),
    }


@notices
def recording_notices(study: Study) -> Iterator[str]:
    if study.value("simulated"):
        yield "This night is simulated: it is no real person's."
    for recording in study.recordings:
        if recording.missing:
            yield (
                f"{recording.name}: its signals cannot be read, so results that need them are "
                "empty. The beats and the scoring are whole."
            )
        start_s, end_s = study.span_of(recording.id)
        inside_s = max(0, min(end_s, study.duration_s) - max(start_s, 0))
        if inside_s < (end_s - start_s) / 2:
            yield (
                f"{recording.name}: {(end_s - start_s - inside_s) / 60:.0f} of its "
                f"{(end_s - start_s) / 60:.0f} min lie outside {study.recordings[0].name}, which "
                "sets the span of the epochs and indices. Analyse it alone, or name it first."
            )
        yield from (f"{recording.name}: {warning}" for warning in recording.warnings)
