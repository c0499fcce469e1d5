"""HRV in the forms that the window draws."""

from dataclasses import dataclass

from core.analysis.steps.hrv import BANDS, Scope, ScopeHrv, hrv
from core.analysis.steps.intervals import intervals
from core.hrv.bands import Bands
from core.hrv.poincare import Poincare
from core.study import Study


@dataclass(frozen=True)
class RawAndCorrected:
    recording_id: str
    scope: Scope
    raw: ScopeHrv
    corrected: ScopeHrv
    poincare: Poincare  # of the raw intervals, so that the beats that need editing show
    bands: Bands


def heart_rate_variability(study: Study, recording_id: str, scope: Scope) -> RawAndCorrected:
    found, raw = intervals(study, recording_id), hrv(study, recording_id, scope, True)
    later = raw.hrv.pairs
    poincare = Poincare(
        found.rr_ms[later - 1],
        found.rr_ms[later],
        found.time_s[later - 1],
        found.normal[later - 1] & found.normal[later],
    )
    corrected = hrv(study, recording_id, scope, False)
    return RawAndCorrected(recording_id, scope, raw, corrected, poincare, BANDS.of(study))
