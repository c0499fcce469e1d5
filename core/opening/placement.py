"""Where a file's header puts it on a study's time axis."""

from datetime import UTC, datetime
from pathlib import Path

from core.errors import AmbiguousInputError, InputError
from core.study import Clock, Contents, Study
from core.study.wall_clock import DAY_S, seconds_of_day, wall_time

PLACEMENTS = {"clock": "By its own clock", "start": "From the start of the recording"}
_ZONE_DOUBT = (
    "One clock gives UTC and the other no zone, so this file may lie whole hours off. "
    "Set the time zone (--set time.zone=Europe/Rome) before adding it, or align it."
)


def place(study: Study, path: Path, contents: Contents, placement: str) -> tuple[Clock, list[str]]:
    """A first clock for a file that joins a study, and what the user should know about it."""
    if placement not in ("", *PLACEMENTS):
        raise InputError(path, f"placement cannot be '{placement}'. Use {' or '.join(PLACEMENTS)}.")
    reference, start = wall_time(study, 0), contents.start
    if start is None or placement == "start" or not study.recordings:
        return Clock(), []
    if reference is None:
        return _without_reference_clock(study, start, is_scoring=not contents.duration_s)

    if start.tzinfo and reference.tzinfo:
        start = start.astimezone(reference.tzinfo)
        by_date_s = start.timestamp() - reference.timestamp()
    else:
        by_date_s = (start.replace(tzinfo=None) - reference.replace(tzinfo=None)).total_seconds()
    first_s, last_s = _extent(contents)
    # The same time of day on whichever date brings the two closest.
    by_hour_s = seconds_of_day(start) - seconds_of_day(reference)
    by_hour_s -= round((by_hour_s + (first_s + last_s - study.duration_s) / 2) / DAY_S) * DAY_S
    dated = contents.dated and study.value("dated", True)

    def apart_s(offset_s: float) -> float:
        return max(offset_s + first_s - study.duration_s, -(offset_s + last_s))

    offset_s = by_date_s if dated else by_hour_s
    is_scoring = not contents.duration_s
    if apart_s(offset_s) <= 0 or (
        apart_s(offset_s) < DAY_S / 2 and (not is_scoring or placement == "clock")
    ):
        doubtful = not is_scoring and {start.tzinfo, reference.tzinfo} == {UTC, None}
        return Clock.linear(offset_s, method="header"), [_ZONE_DOUBT] * doubtful

    clocks = f"It starts at {_text(start, dated)} and the recording at {_text(reference, dated)}"
    if apart_s(by_hour_s) <= 0:
        return Clock.linear(by_hour_s, method="header"), [
            f"{clocks}. It is placed by its time of day: check that it is the same night."
        ]
    if is_scoring:
        cause = f"{clocks}, so they do not overlap. Is it this night's?"
        raise AmbiguousInputError(path, cause, "placement", {"start": PLACEMENTS["start"]})
    return Clock(), [f"{clocks}, so its header clock is not used."]


def _without_reference_clock(
    study: Study, start: datetime, is_scoring: bool
) -> tuple[Clock, list[str]]:
    """Scorings that have clocks keep their distance from each other, at least."""
    if not is_scoring:
        return Clock(), []
    for other in study.recordings:
        if other.start and not other.duration_s:
            apart_s = seconds_of_day(start) - seconds_of_day(other.start)
            apart_s = (apart_s + DAY_S / 2) % DAY_S - DAY_S / 2
            return Clock.linear(study.clock(other.id).to_study(apart_s), method="header"), []
    return Clock(), [
        f"The recording has no start time. It is taken to begin with this, at {start:%H:%M:%S}."
    ]


def _extent(contents: Contents) -> tuple[float, float]:
    stages, events = contents.stages, contents.events
    if contents.duration_s:
        return 0.0, contents.duration_s
    if len(stages):
        return stages.onset_s.min(), (stages.onset_s + stages.duration_s).max()
    return (events.onset_s.min(), events.end_s.max()) if len(events) else (0.0, 0.0)


def _text(moment: datetime, dated: bool) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S}" if dated else f"{moment:%H:%M:%S}"
