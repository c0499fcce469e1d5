"""Suggested stages. They are results, and become scoring only when somebody accepts them."""

import base64
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from core.analysis.outputs import Columns, columns, notices, summary_section
from core.analysis.steps.intervals import intervals
from core.analysis.steps.movement import epoch_movement, suggested_wake
from core.analysis.steps.respirogram import respirogram
from core.analysis.steps.tvar import breathing_rate, features
from core.arrays import Bools, Floats
from core.atomic import cause_of
from core.errors import InputError, UserError
from core.staging.inputs import FEWEST_EPOCHS, Inputs, night_inputs
from core.staging.measures import Measures, epoch_measures, readable_epochs, unsteadiness
from core.staging.model import (
    LARGEST_BYTES,
    THREE_CLASSES,
    StagingModel,
    Suggestions,
    shipped_model,
)
from core.staging.settings import StagingSettings
from core.study import EPOCH_S, Section, SetValue, Study, derived

_COPY = "model_copy"
_NIGHT_H = (1, 14)


class _StagingSection(Section[StagingSettings]):
    """A chosen model is copied into the study, which then gives the same results anywhere."""

    def change(self, study: Study, values: Mapping[str, object]) -> SetValue:
        stored = super().change(study, values).value
        if not stored["model"]:
            return SetValue(self.key, stored)
        if "model" not in values:
            return SetValue(self.key, stored | {_COPY: _model_copy(study)})
        path = Path(stored["model"]).expanduser().absolute()
        copy = base64.b64encode(read_model(path).to_bytes()).decode("ascii")
        return SetValue(self.key, stored | {"model": str(path), _COPY: copy})


STAGING = _StagingSection("staging", "Suggested stages", StagingSettings)


def read_model(path: Path) -> StagingModel:
    try:
        with path.open("rb") as file:
            return StagingModel.from_bytes(file.read(LARGEST_BYTES))
    except OSError as error:
        cause = f"The staging model cannot be read: {cause_of(error)}."
        raise InputError(path, cause) from error
    except UserError as error:
        raise InputError(path, str(error)) from error


@derived(compare=True)
def _model_copy(study: Study) -> str:
    return study.value(STAGING.key, {}).get(_COPY, "")


@derived
def staging_model(study: Study) -> StagingModel:
    copy = _model_copy(study)
    return StagingModel.from_bytes(base64.b64decode(copy)) if copy else shipped_model()


@derived
def staging_measures(study: Study) -> Measures | None:
    """None without enough beats."""
    if study.primary is None:
        return None
    found = intervals(study, study.primary)
    time_s = np.maximum.accumulate(study.clock(study.primary).to_study(found.time_s))
    readable = readable_epochs(time_s, found.nn_ms, study.epoch_count)
    if readable.sum() < FEWEST_EPOCHS:
        return None
    tvar = features(study, study.primary)
    return epoch_measures(time_s, found.nn_ms, found.normal, tvar, readable)


def staging_inputs(study: Study) -> Inputs | None:
    """They never depend on the scoring."""
    measures = staging_measures(study)
    if measures is None:
        return None
    return night_inputs(measures, _lights_out(study), _moving(study), _unsteadiness(study))


def _lights_out(study: Study) -> Bools:
    (off_s, on_s), middle_s = study.lights, (np.arange(study.epoch_count) + 0.5) * EPOCH_S
    return (middle_s >= (off_s or 0)) & (middle_s < (np.inf if on_s is None else on_s))


def _moving(study: Study) -> Floats | None:
    if not STAGING.of(study).use_movement or np.isnan(epoch_movement(study)).all():
        return None
    return np.where(np.isnan(epoch_movement(study)), np.nan, suggested_wake(study))


def _unsteadiness(study: Study) -> Floats | None:
    if not STAGING.of(study).use_respiration or study.primary is None:
        return None
    source = respirogram(study, study.primary)
    if source.channel is None or source.from_ecg:
        return None
    rate_per_min = breathing_rate(study, study.primary)
    return unsteadiness(rate_per_min / 60) if np.isfinite(rate_per_min).any() else None


@derived
def suggested_stages(study: Study) -> Suggestions:
    inputs = staging_inputs(study)
    if inputs is None:
        minutes = FEWEST_EPOCHS * EPOCH_S / 60
        reason = f"Suggestions need {minutes:.0f} minutes of beats whose rhythm varies."
        return Suggestions.none(study.epoch_count, reason)
    try:
        return staging_model(study).suggest(inputs)
    except UserError as error:
        return Suggestions.none(study.epoch_count, str(error))


def caution(study: Study) -> str:
    """Why the confidence may not hold for this recording, or nothing."""
    readable = suggested_stages(study).stage != ""
    hours = np.count_nonzero(readable & _lights_out(study)) * EPOCH_S / 3600
    if not readable.any() or _NIGHT_H[0] <= hours <= _NIGHT_H[1]:
        return ""
    if hours < _NIGHT_H[0]:
        return "Unreliable: made for a night, not for under an hour."
    return "Unreliable: made for one night. Set the lights around it."


@columns("epochs", order=10)
def suggestion_columns(study: Study) -> Columns:
    found = suggested_stages(study)
    depth = {"suggested_depth": found.depth} if (found.depth != "").any() else {}
    return {"suggested_stage": found.stage, "suggested_confidence": found.confidence, **depth}


@summary_section("staging", order=48)
def staging_summary(study: Study) -> dict[str, Any]:
    found, settings = suggested_stages(study), STAGING.of(study)
    if found.reason:
        return {}
    sensors = {"movement": _moving(study), "respiration": _unsteadiness(study)}
    confidence = found.confidence[found.stage != ""]
    return {
        "model": Path(settings.model).name or "shipped",
        "model_kappa": staging_model(study).card.get("kappa"),
        "signals": ["beats", *(name for name, values in sensors.items() if values is not None)],
        "suggested_min": {
            stage: np.count_nonzero(found.stage == stage) * EPOCH_S / 60 for stage in THREE_CLASSES
        },
        "confident_pct": 100 * np.mean(confidence >= settings.confident_from),
        "caution": caution(study) or None,
    }


@notices
def staging_notices(study: Study) -> Iterator[str]:
    if STAGING.of(study).model and (reason := suggested_stages(study).reason):
        yield f"No stages are suggested. {reason}"
    scored = study.hypnogram()
    if accepted := np.count_nonzero(scored.source == "auto"):
        yield (
            f"The hypnogram holds accepted suggestions ({accepted:,} of {len(scored):,} epochs), "
            "and every figure by stage rests on them."
        )
