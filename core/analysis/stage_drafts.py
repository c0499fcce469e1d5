"""The suggested stages as a draft of the hypnogram: to draw, to step through and to accept."""

from dataclasses import dataclass

import numpy as np

from core.analysis.accepting import accept_stages
from core.analysis.steps.staging import STAGING, caution, suggested_stages
from core.arrays import Bools, Floats, Ints, Spans, Texts
from core.dsp import spans
from core.errors import UserError
from core.study import EPOCH_S, Edit, Study, derived
from core.study.rows import UNSCORED


@dataclass(frozen=True)
class Draft:
    stage: Texts  # one an epoch, "" where there is no suggestion
    confidence: Floats
    confident: Bools
    sure_spans: dict[str, Spans]  # by stage
    doubtful_spans: dict[str, Spans]
    reason: str  # why it is empty
    caution: str

    def percent(self, epoch: int) -> int:
        """Rounded down, so that a doubtful epoch never reads as the threshold."""
        return int(100 * self.confidence[epoch] + 1e-6)

    def text(self, epoch: int) -> str:
        return f"Epoch {epoch + 1}: {self.stage[epoch]} suggested ({self.percent(epoch)}%)"


@derived
def stage_draft(study: Study) -> Draft:
    found = suggested_stages(study)
    stages, confidence = found.for_scoring()
    confident = confidence >= STAGING.of(study).confident_from
    sure, doubtful = (
        {stage: spans.runs(among & (stages == stage)) * EPOCH_S for stage in set(stages) - {""}}
        for among in (confident, ~confident)
    )
    return Draft(stages, confidence, confident, sure, doubtful, found.reason, caution(study))


def doubtful_epochs(study: Study, draft: Draft) -> Ints:
    """Those that still wait for a stage."""
    epochs = _open_epochs(study, draft)
    return epochs[~draft.confident[epochs]]


def accept_draft(study: Study, draft: Draft, epochs: Ints | None = None) -> Edit:
    """Score these epochs as suggested; without any, all the confident ones. Scoring is kept."""
    wanted = np.flatnonzero(draft.confident) if epochs is None else epochs
    wanted = np.intersect1d(wanted, _open_epochs(study, draft))
    if not len(wanted):
        which = "confident suggestion" if epochs is None else "suggestion here"
        raise UserError(draft.reason or f"There is no {which} for an unscored epoch.")
    return accept_stages(study, wanted, draft.stage[wanted], "the heartbeat")


def _open_epochs(study: Study, draft: Draft) -> Ints:
    """Those with a suggestion and no stage, unless a person chose to leave them so."""
    scored = study.hypnogram()
    taken = scored.epoch[(scored.stage != UNSCORED) | (scored.source == "manual")]
    return np.setdiff1d(np.flatnonzero(draft.stage[: study.epoch_count] != ""), taken)
