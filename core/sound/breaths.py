"""The breaths that a study keeps, and the edits to them."""

import math

import numpy as np

from core.arrays import Bools, Floats, Spans, Texts
from core.dsp import spans
from core.study import Edit, PatchTable, Study
from core.study.rows import SOURCES
from core.study.table import Column, Table
from core.study.wall_clock import clock_text


class HeardBreaths(Table):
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

    @property
    def end_s(self) -> Floats:
        return self.onset_s + self.duration_s

    @property
    def spans(self) -> Spans:
        return spans.merge(np.column_stack([self.onset_s, self.end_s]))


_NONE = HeardBreaths()


def standing_breaths(study: Study, recording_id: str) -> HeardBreaths:
    stored = _stored(study, recording_id)
    return stored[~stored.deleted]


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
    standing = standing_breaths(study, recording_id)
    inside_s = spans.covered(np.array([[start_s, end_s]]), standing.onset_s, standing.end_s)
    replaced = standing[(inside_s > standing.duration_s / 2) | (standing.onset_s == moved_s)]
    drawn = HeardBreaths(onset_s=start_s, duration_s=end_s - start_s)
    change = PatchTable(_key(recording_id), HeardBreaths.joined(drawn, _struck_out(replaced)))
    verb = "Add a" if moved_s is None else "Resize the"
    return Edit(f"{verb} breath at {_time_text(study, recording_id, start_s)}", [change])


def delete_breaths(study: Study, recording_id: str, onsets_s: Floats) -> Edit:
    gone = standing_breaths(study, recording_id).with_keys(onsets_s)
    what = f"{len(gone):,} breaths"
    if len(gone) == 1:
        what = f"the breath at {_time_text(study, recording_id, gone.onset_s[0])}"
    return Edit(f"Delete {what}", [PatchTable(_key(recording_id), _struck_out(gone))])


def _struck_out(breaths: HeardBreaths) -> HeardBreaths:
    return breaths.replaced(source="manual", deleted=True)


def _stored(study: Study, recording_id: str) -> HeardBreaths:
    return study.value(_key(recording_id), _NONE)


def _key(recording_id: str) -> str:
    return f"breaths/{recording_id}"


def _time_text(study: Study, recording_id: str, own_s: float) -> str:
    return clock_text(study, study.clock(recording_id).to_study(own_s))
