"""The breaths that a study keeps, and the edits to them."""

import math

import numpy as np

from core.arrays import Bools, Floats, Texts
from core.dsp import spans
from core.errors import UserError
from core.study import Edit, PatchTable, Study, derived
from core.study.rows import SOURCES, Stretches
from core.study.table import Column, Table
from core.study.wall_clock import clock_text


class HeardBreaths(Stretches, Table):
    """Breaths in their own recording's time."""

    onset_s: Floats
    duration_s: Floats
    relative_flow: Floats  # 1 is the recording's median breath
    source: Texts
    deleted: Bools  # kept, so that it is not detected again

    COLUMNS = {  # noqa: RUF012
        "onset_s": Column(np.float64, math.nan),
        "duration_s": Column(np.float64, 0.0),
        "relative_flow": Column(np.float64, math.nan),
        "source": Column("U9", "manual", SOURCES),
        "deleted": Column(bool, False),
    }


_NONE = HeardBreaths()
_SHORTEST_S, _USUAL_S, _LONGEST_S = 0.1, 2.5, 30.0


@derived
def standing_breaths(study: Study, recording_id: str) -> HeardBreaths:
    stored = _stored(study, recording_id)
    return stored[~stored.deleted]


def usual_breath_s(study: Study, recording_id: str, start_s: float) -> float:
    """How long a breath added at an own time would be: as the others, but short of the next."""
    standing = standing_breaths(study, recording_id)
    usual_s = float(np.median(standing.duration_s)) if len(standing) else _USUAL_S
    return float((standing.onset_s[standing.onset_s > start_s] - start_s).min(initial=usual_s))


def detected_breaths_change(study: Study, recording_id: str, found: HeardBreaths) -> PatchTable:
    """Replace the detected breaths, except where a person has drawn, moved or deleted one."""
    stored = _stored(study, recording_id)
    manual = stored.source == "manual"
    fresh = found[~spans.touches(stored[manual].spans, found.onset_s, found.end_s)]
    return PatchTable.between(_key(recording_id), stored[~manual], fresh.replaced(source="auto"))


def draw_breath(
    study: Study, recording_id: str, start_s: float, end_s: float, moved_s: float | None = None
) -> Edit:
    """Mark a stretch of own time as one breath, in place of any that lie mostly inside it.

    `moved_s` is the onset of a breath that this one replaces wherever it lies.
    """
    start_s, end_s = sorted((start_s, end_s))
    start_s, end_s = max(start_s, 0), min(end_s, study.recording(recording_id).duration_s)
    if not _SHORTEST_S <= end_s - start_s <= _LONGEST_S:
        raise UserError(
            f"A breath lasts from {_SHORTEST_S:g} to {_LONGEST_S:g} s, and lies within its sound."
        )
    standing = standing_breaths(study, recording_id)
    replaced = standing[_mostly_inside(standing, start_s, end_s) | (standing.onset_s == moved_s)]
    drawn = HeardBreaths(onset_s=start_s, duration_s=end_s - start_s)
    change = PatchTable(_key(recording_id), HeardBreaths.joined(drawn, _struck_out(replaced)))
    verb = "Add a" if moved_s is None else "Resize the"
    return Edit(f"{verb} breath at {_time_text(study, recording_id, start_s)}", [change])


def delete_breaths(study: Study, recording_id: str, start_s: float, end_s: float) -> Edit:
    """Delete the breaths that lie mostly in a stretch of own time, or the one at an instant."""
    standing = standing_breaths(study, recording_id)
    around = (standing.onset_s <= start_s) & (end_s <= standing.end_s)
    gone = standing[around | _mostly_inside(standing, start_s, end_s)]
    if not len(gone):
        raise UserError("There is no breath here to delete.")
    what = f"{len(gone):,} breaths"
    if len(gone) == 1:
        what = f"the breath at {_time_text(study, recording_id, gone.onset_s[0])}"
    return Edit(f"Delete {what}", [PatchTable(_key(recording_id), _struck_out(gone))])


def _mostly_inside(breaths: HeardBreaths, start_s: float, end_s: float) -> Bools:
    inside_s = np.minimum(breaths.end_s, end_s) - np.maximum(breaths.onset_s, start_s)
    return inside_s > breaths.duration_s / 2


def _struck_out(breaths: HeardBreaths) -> HeardBreaths:
    return breaths.replaced(source="manual", deleted=True)


def _stored(study: Study, recording_id: str) -> HeardBreaths:
    return study.value(_key(recording_id), _NONE)


def _key(recording_id: str) -> str:
    return f"breaths/{recording_id}"


def _time_text(study: Study, recording_id: str, own_s: float) -> str:
    return clock_text(study, study.clock(recording_id).to_study(own_s))
