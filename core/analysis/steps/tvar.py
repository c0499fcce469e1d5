"""The time-varying models of a recording's tachogram and respirogram, and the epoch features."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from core.analysis.outputs import Columns, columns, notices, summary_section
from core.analysis.steps.hrv import BANDS
from core.analysis.steps.intervals import intervals
from core.analysis.steps.movement import movement_at
from core.analysis.steps.respirogram import respirogram
from core.arrays import Floats
from core.hrv.series import window_means
from core.study import EPOCH_S, Section, Study, derived
from core.tvar.features import FEATURES, epoch_features, why_empty
from core.tvar.fit import prepare
from core.tvar.model import Tvar, model_series
from core.tvar.order import OrderCriteria, order_criteria, white_share
from core.tvar.settings import SERIES_NAMES, Series, TvarSettings

TVAR = Section("tvar", "Time-varying model", TvarSettings)


@derived
def tvar(study: Study, recording_id: str, series: Series) -> Tvar:
    """The model of the tachogram ("rr") or the respirogram ("resp"), in the recording's time."""
    time_s, nn_ms, breathing, movement = _inputs(study, recording_id, series)
    settings = TVAR.of(study)
    if series == "resp" and respirogram(study, recording_id).from_ecg:
        settings = replace(
            settings, resp_order=settings.ecg_resp_order, resp_gate_sd=settings.rr_gate_sd
        )
    return model_series(
        time_s, nn_ms, settings, BANDS.of(study), respirogram=breathing, movement=movement
    )


@derived
def criteria(study: Study, recording_id: str, series: Series) -> OrderCriteria:
    settings = TVAR.of(study)
    return order_criteria(prepare(*_inputs(study, recording_id, series), settings), settings)


@derived
def features(study: Study, recording_id: str) -> dict[str, Floats]:
    """The 15 features of each of the study's epochs, from this recording's beats."""
    return epoch_features(
        *_epochs_s(study, recording_id),
        intervals(study, recording_id).nn_ms,
        tvar(study, recording_id, "rr"),
        tvar(study, recording_id, "resp"),
    )


@derived
def breathing_rate(study: Study, recording_id: str) -> Floats:
    """Breaths a minute in each epoch, from the respirogram's strongest pole.

    The QRS amplitude has slow waves of its own, so an ECG-derived rate keeps to the HF band.
    """
    model = tvar(study, recording_id, "resp")
    hz = model.hf_hz if respirogram(study, recording_id).from_ecg else model.breathing_hz()
    return 60 * window_means(model.time_s, hz, *_epochs_s(study, recording_id))


def _inputs(
    study: Study, recording_id: str, series: Series
) -> tuple[Floats, Floats, Floats | None, Floats | None]:
    found = intervals(study, recording_id)
    if series == "rr":
        return found.time_s, found.nn_ms, None, None
    moving = movement_at(study, recording_id, found.time_s)
    return found.time_s, found.nn_ms, respirogram(study, recording_id).values, moving


def _epochs_s(study: Study, recording_id: str) -> tuple[Floats, Floats]:
    edges_s = study.clock(recording_id).to_own(np.arange(study.epoch_count + 1) * EPOCH_S)
    return edges_s[:-1], edges_s[1:]


def _modelled(study: Study, recording_id: str) -> dict[Series, Tvar]:
    """The models of the series that the recording has."""
    models: dict[Series, Tvar] = {"rr": tvar(study, recording_id, "rr")}
    if respirogram(study, recording_id).channel is not None:
        models["resp"] = tvar(study, recording_id, "resp")
    return models


@columns("epochs", order=60)
def feature_columns(study: Study) -> Columns:
    if study.primary is None:
        return {name: np.full(study.epoch_count, np.nan) for name in FEATURES}
    epochs_s = _epochs_s(study, study.primary)
    return features(study, study.primary) | {
        f"{series}_pole_missing": why_empty(*epochs_s, tvar(study, study.primary, series))
        for series in SERIES_NAMES
    }


@columns("epochs", order=61)
def breathing_rate_column(study: Study) -> Columns:
    if study.primary is None:
        return {"resp_rate_per_min": np.full(study.epoch_count, np.nan)}
    return {"resp_rate_per_min": breathing_rate(study, study.primary)}


@columns("beats", order=21)
def pole_columns(study: Study) -> Columns:
    found = {}
    for series in SERIES_NAMES:
        model = tvar(study, study.primary, series) if study.primary else None
        found[f"{series}_pole_modulus"] = model.hf_modulus if model else np.empty(0)
        found[f"{series}_pole_hz"] = model.hf_hz if model else np.empty(0)
    return found


@summary_section("tvar", order=11)
def tvar_summary(study: Study) -> dict[str, Any]:
    if study.primary is None:
        return {}
    summary: dict[str, Any] = {"respirogram_source": respirogram(study, study.primary).source}
    for series, model in _modelled(study, study.primary).items():
        moduli = features(study, study.primary)[f"{series}_pole_modulus"]
        summary[SERIES_NAMES[series]] = {
            "order": model.order,
            "white_pct": 100 * white_share(model.errors),
            "epochs_with_pole_pct": 100 * np.isfinite(moduli).mean() if len(moduli) else None,
            "reason": model.why_empty or None,
        }
    return summary


@notices
def tvar_notices(study: Study) -> Iterator[str]:
    if study.primary is None or not len(study.beats(study.primary)):
        return
    for series, model in _modelled(study, study.primary).items():
        if model.why_empty:
            yield f"The {SERIES_NAMES[series]}'s time-varying model is empty: {model.why_empty}."


@notices
def breathing_outside_the_band(study: Study) -> Iterator[str]:
    if study.primary is None:
        return
    rates = breathing_rate(study, study.primary)
    rates, bands = rates[np.isfinite(rates)], BANDS.of(study)
    slowest, fastest = 60 * bands.lf_to_hz, 60 * bands.hf_to_hz
    if len(rates) and not slowest <= np.median(rates) <= fastest:
        yield (
            f"Breathing is about {np.median(rates):.0f} a minute, outside the HF band "
            f"({slowest:.0f}-{fastest:.0f} a minute), so HF and the HF pole miss it. "
            "Move the band with bands.lf_to_hz and bands.hf_to_hz."
        )
