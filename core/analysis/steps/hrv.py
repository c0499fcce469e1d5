"""HRV of the night, of each stage and cycle, of sliding windows and of any stretch."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from core import progress
from core.analysis.outputs import Columns, columns, summary_section
from core.analysis.steps.intervals import SUSPECTS, intervals
from core.analysis.steps.scoring import sleep_cycles, stages_for_statistics
from core.arrays import Floats, Spans
from core.dsp import spans
from core.hrv.bands import Bands
from core.hrv.measures import MEASURES, Hrv, measure_hrv
from core.hrv.settings import HrvSettings
from core.study import EPOCH_S, Section, Study, derived

HRV = Section("hrv", "HRV", HrvSettings)
BANDS = Section("bands", "HRV bands", Bands)

SLIDING_MEASURES = [n for n in MEASURES if n not in ("sdann_ms", "sdnn_index_ms", "ulf_ms2")]

Row = dict[str, float]

_WINDOWS_A_BATCH = 16
_COUNTS = ("intervals", "analysed_s", "corrected_pct")
_COLUMNS = (*_COUNTS, *MEASURES)
_STAGE_GROUPS = {name: (name,) for name in ("W", "N1", "N2", "N3")} | {
    "NREM": ("N1", "N2", "N3", "NREM"),
    "R": ("R",),
}


class Scope(NamedTuple):
    """A part of the night. A `stretch` is given by its ends, in study time."""

    kind: str  # night, stage, cycle or stretch
    name: str = ""
    start_s: float = np.inf
    end_s: float = np.inf


NIGHT = Scope("night")


@dataclass(frozen=True)
class ScopeHrv:
    hrv: Hrv
    corrected_pct: float  # the share of the measured intervals that were replaced or left out

    def row(self) -> Row:
        return {
            "intervals": self.hrv.intervals,
            "analysed_s": self.hrv.duration_s,
            "corrected_pct": self.corrected_pct,
            **self.hrv.values,
        }


def scopes(study: Study) -> list[Scope]:
    """The night, each stage that it has, and each sleep cycle."""
    present = set(stages_for_statistics(study))
    return [
        NIGHT,
        *(Scope("stage", name) for name, group in _STAGE_GROUPS.items() if present & set(group)),
        *(Scope("cycle", str(number + 1)) for number in range(len(sleep_cycles(study)))),
    ]


@derived
def hrv(study: Study, recording_id: str, scope: Scope, raw: bool) -> ScopeHrv:
    """The measures of the corrected intervals or, if `raw`, of those measured."""
    within = _spans_of(study, scope)
    if within is not None:
        within = study.clock(recording_id).to_own(within)
    return _measure(study, _beats_between(study, recording_id, -np.inf, np.inf), within, raw)


@derived
def sliding_hrv(study: Study, recording_id: str) -> dict[str, Floats]:
    """`onset_s`, `duration_s` and the corrected measures of each window that fits in the night."""
    settings = HRV.of(study)
    onsets_s = np.arange(0, study.duration_s - settings.segment_s + 1, settings.slide_s)
    rows = []
    for first in range(0, len(onsets_s), _WINDOWS_A_BATCH):
        progress.report(first / len(onsets_s))
        batch_s = onsets_s[first : first + _WINDOWS_A_BATCH].tolist()
        rows += _window_rows(study, recording_id, tuple(batch_s))
    names = (*_COUNTS, *SLIDING_MEASURES)
    return {
        "onset_s": onsets_s,
        "duration_s": np.full(len(onsets_s), settings.segment_s),
        **{name: np.array([row[name] for row in rows]) for name in names},
    }


@derived
def _window_rows(study: Study, recording_id: str, onsets_s: tuple[float, ...]) -> list[Row]:
    """Kept in batches, so that an edit has only the windows near it measured again."""
    edges_s = np.add.outer(onsets_s, [0, HRV.of(study).segment_s])
    windows = study.clock(recording_id).to_own(edges_s)
    beats = _beats_between(study, recording_id, windows.min(), windows.max())
    return [_measure(study, beats, window[None], raw=False).row() for window in windows]


@derived(compare=True)
def _beats_between(study: Study, recording_id: str, start_s: float, end_s: float) -> Floats:
    """Rows of times, raw and corrected intervals, and 1 for normal, in the recording's time."""
    found = intervals(study, recording_id)
    first, stop = np.searchsorted(found.time_s, [start_s, end_s])
    return np.array([c[first:stop] for c in (found.time_s, found.rr_ms, found.nn_ms, found.normal)])


def _spans_of(study: Study, scope: Scope) -> Spans | None:
    if scope.kind == "stage":
        return (
            spans.runs(np.isin(stages_for_statistics(study), _STAGE_GROUPS[scope.name])) * EPOCH_S
        )
    if scope.kind == "cycle":
        return sleep_cycles(study)[int(scope.name) - 1 : int(scope.name)]
    return None if scope.kind == "night" else np.array([[scope.start_s, scope.end_s]])


def _measure(study: Study, beats: Floats, within: Spans | None, raw: bool) -> ScopeHrv:
    time_s, rr_ms, nn_ms, normal = beats
    bounds = np.array([[0, len(time_s)]]) if within is None else np.searchsorted(time_s, within)
    series, trusted = nn_ms, normal > 0
    if raw:  # a hole in a list of beats is no interval, however little is corrected
        longest_ms = 1000 * SUSPECTS.of(study).longest_interval_s
        series, trusted = np.where(rr_ms <= longest_ms, rr_ms, np.nan), None
    measured = sum(np.isfinite(rr_ms[first:stop]).sum() for first, stop in bounds)
    kept = sum(normal[first:stop].sum() for first, stop in bounds)
    return ScopeHrv(
        measure_hrv(time_s, series, trusted, within, HRV.of(study), BANDS.of(study)),
        float(100 * (measured - kept) / measured) if measured else np.nan,
    )


@columns("hrv", order=20)
def hrv_columns(study: Study) -> Columns:
    if study.primary is None:
        return {}
    parts = [(NIGHT, True), *((scope, False) for scope in scopes(study))]
    rows = [hrv(study, study.primary, scope, raw).row() for scope, raw in parts]
    return {
        "scope": np.array([scope.kind for scope, _ in parts], object),
        "name": np.array([scope.name for scope, _ in parts], object),
        "series": np.array(["raw" if raw else "corrected" for _, raw in parts], object),
        **{name: np.array([row[name] for row in rows]) for name in _COLUMNS},
    }


@columns("hrv_windows", order=21)
def sliding_columns(study: Study) -> Columns:
    return sliding_hrv(study, study.primary) if study.primary else {}


@summary_section("hrv", order=10)
def hrv_summary(study: Study) -> dict[str, Any]:
    recording_id = study.primary
    if recording_id is None:
        return {
            **dict.fromkeys(_COLUMNS),
            "reasons": dict.fromkeys(MEASURES, "There are no beats."),
        }

    def entry(scope: Scope, raw: bool = False) -> dict[str, Any]:
        found = hrv(study, recording_id, scope, raw)
        return {**found.row(), "reasons": found.hrv.reasons}

    parts = scopes(study)
    return {
        **entry(NIGHT),
        "raw": entry(NIGHT, raw=True),
        "by_stage": {scope.name: entry(scope) for scope in parts if scope.kind == "stage"},
        "by_cycle": [entry(scope) for scope in parts if scope.kind == "cycle"],
    }
