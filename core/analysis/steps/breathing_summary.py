"""The AHI and the oximetry figures, from the events as they stand."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from core.analysis.outputs import notices, summary_section
from core.analysis.steps.airflow import BREATHING
from core.analysis.steps.breathing_events import BASIS_KEY, DETECTOR
from core.analysis.steps.oximetry import best_trend, spo2_baseline_pct, spo2_dips
from core.analysis.steps.posture import COUNTING, postures
from core.analysis.steps.scoring import in_bed
from core.arrays import Floats, Ints, Spans
from core.breathing import indices
from core.breathing.indices import AHI_TYPES, BREATHING_TYPES, REVIEWED_TYPES, CountedTime
from core.breathing.matching import pair_up
from core.breathing.oximetry import SPO2_LAG_S, Dips
from core.breathing.proposals import DIPS_COUNT_IN
from core.dsp import spans
from core.study import Events, Study, derived

_METHODS = {
    "imported": "the imported scoring; Veglia's proposals count once they are accepted",
    "manual": "events scored by hand",
    "flow": "airflow, by the AASM rules",
    "effort": "an estimate from breathing effort, without airflow",
    "desaturations": "an estimate from desaturations",
    "sound": "an estimate from pauses in the breath sounds",
    "beats": "an estimate from the heartbeats",
    "pulse": "an estimate from the pulse pattern alone, which arousals also cause",
    "spo2": "an estimate from desaturations under the night's baseline",
    "both": "an estimate from the pulse pattern confirmed by SpO2",
}
_TELLING_HOURS = 2  # the least on which a split night is diagnosed
_OXIMETRY_KEYS = (
    "odi3",
    "odi4",
    "odi3_from_mean",
    "t90_pct",
    "t90_min",
    "spo2_mean_pct",
    "spo2_nadir_pct",
    "hypoxic_burden_pct_min_per_h",
)


class Tally(NamedTuple):
    basis: str | None  # a key of _METHODS; None if nothing tells of breathing events
    time: CountedTime
    standing: Events  # accepted or proposed, in the counted time
    counted: Events  # those of them in the AHI


@derived
def tally(study: Study) -> Tally:
    detection = study.value(BASIS_KEY)
    events = study.events().standing(*BREATHING_TYPES)
    scored = study.events()[np.isin(study.events().type, AHI_TYPES)]
    basis = detection["name"] if detection else "manual" if len(scored) else None
    if ((scored.source == "imported") & (scored.status != "proposed")).any():
        basis = "imported"
    if detection and basis != "imported":
        time = _counted_time(study, spans.merge(detection["valid_s"]))
    else:
        time = _scored_time(study)
    if basis != "sound":  # beside a better signal, silence alone is no apnea until someone agrees
        events = events[(events.type != "pause") | (events.status == "accepted")]
    events_in_wake = COUNTING.of(study).events_in_wake
    events = indices.without_repeats(events)
    if basis in DIPS_COUNT_IN:
        events = indices.with_desaturations(events, study.events().standing("desaturation"))
    standing = indices.within(events, time, events_in_wake)
    counted = standing[standing.status == "accepted"] if basis == "imported" else standing
    return Tally(basis, time, standing, counted)


def _counted_time(study: Study, valid_s: Spans) -> CountedTime:
    off_s, on_s = study.lights
    night_s = np.array([[0.0, study.duration_s]])
    lights_s = np.array([[off_s or 0.0, np.inf if on_s is None else on_s]])
    valid_s = indices.common(valid_s, night_s)
    return indices.counted_time(valid_s, study.stages(), in_bed(study), lights_s)


def _scored_time(study: Study) -> CountedTime:
    """A scorer saw the whole of the staged night. A list of events alone has no known length."""
    time = _counted_time(study, np.array([[0.0, study.duration_s]]))
    if time.of_sleep:
        return time
    recorded = [
        study.clock(r.id).to_study(spans.complement(r.gaps, 0, r.duration_s))
        for r in study.recordings
    ]
    return _counted_time(study, spans.merge(*recorded))


@summary_section("breathing", order=30)
@derived
def breathing_summary(study: Study) -> dict[str, Any]:
    return _event_figures(study) | _oximetry_figures(study)


def _event_figures(study: Study) -> dict[str, Any]:
    basis, time, standing, counted = tally(study)
    hours = time.hours if basis else 0.0
    ahi = indices.per_hour(len(counted), hours)
    accepted = int(np.count_nonzero(standing.status == "accepted"))
    everything = study.events()
    rejected = np.isin(everything.type, REVIEWED_TYPES) & (everything.status == "rejected")
    typed = hours if basis in ("imported", "manual", "flow", "effort") else 0.0

    def breakdown(groups: dict[str, Spans]) -> dict[str, Any]:
        return indices.breakdown(counted, time, groups) if hours else {}

    return {
        "ahi": ahi,
        "ahi_class": indices.ahi_class(ahi),
        "ahi_basis": basis,
        "ahi_method": _METHODS[basis] if basis else None,
        "ahi_is_estimate": basis and basis not in ("imported", "manual", "flow"),
        "hours": hours or None,
        "hours_of": time.name if basis else None,
        "signals": study.value(BASIS_KEY, {}).get("signals", []),
        "events_counted": len(counted) if basis else None,
        "events_accepted": accepted,
        "events_proposed": len(standing) - accepted,
        "events_rejected": int(rejected.sum()),
        "ahi_accepted": indices.per_hour(accepted, hours),
        "ahi_proposed": indices.per_hour(len(standing) - accepted, hours),
        "apnea_index": indices.per_hour(int(np.sum(counted.type == "apnea")), typed),
        "hypopnea_index": indices.per_hour(int(np.sum(counted.type == "hypopnea")), typed),
        "longest_event_s": counted.duration_s.max() if len(counted) else None,
        "by_type": indices.count_by_type(counted),
        "by_stage": breakdown(indices.stage_groups(study.stages()) if time.of_sleep else {}),
        "by_position": breakdown(postures(study)),
        "by_hour": breakdown(indices.hour_groups(study.duration_s)),
    }


@derived
def standing_dips(study: Study) -> Dips:
    """The dips of SpO2, without those whose own row was rejected."""
    events, dips = study.events(), spo2_dips(study)
    refused = events[(events.status == "rejected") & (events.detector == DETECTOR)]
    refused = refused[np.char.startswith(refused.evidence.astype(str), "SpO2")]
    return dips.where(np.delete(np.arange(len(dips.onset_s)), _dips_of(refused, dips)[1]))


def _oximetry_figures(study: Study) -> dict[str, Any]:
    spo2, pulse, dips = best_trend(study, "spo2"), best_trend(study, "pulse"), standing_dips(study)
    time, counted = _counted_time(study, spo2.valid_s), tally(study)
    ends_s = _breathing_resumes_s(counted.counted, dips) if counted.basis else None
    pulse_s = _counted_time(study, pulse.valid_s).spans_s
    pulse_bpm = pulse.values[spans.contains(pulse_s, np.arange(float(len(pulse.values))))]
    return {
        **dict.fromkeys(_OXIMETRY_KEYS),
        **indices.oximetry_figures(spo2.values, dips, time, ends_s),
        "spo2_baseline_pct": spo2_baseline_pct(study) if time.hours else None,
        "pulse_mean_bpm": float(pulse_bpm.mean()) if len(pulse_bpm) else None,
        "spo2_hours": time.hours or None,
        "spo2_hours_of": time.name if time.hours else None,
    }


def _dips_of(events: Events, dips: Dips) -> tuple[Ints, Ints]:
    """The rows of events that were made from dips, and of those dips."""
    onsets_s = events.onset_s + np.where(events.type == "respiratory", SPO2_LAG_S, 0)
    return pair_up(np.column_stack([onsets_s] * 2), np.column_stack([dips.onset_s * 1.0] * 2), 8)


def _breathing_resumes_s(events: Events, dips: Dips) -> Floats:
    is_dip = events.type == "desaturation"
    ends_s = events[is_dip].end_s - SPO2_LAG_S
    rows, their_dips = _dips_of(events[is_dip], dips)
    ends_s[rows] = dips.nadir_s[their_dips] - SPO2_LAG_S
    return np.r_[events[~is_dip].end_s, ends_s]


@notices
def breathing_notices(study: Study) -> Iterator[str]:
    figures, settings = breathing_summary(study), BREATHING.of(study)
    detection = study.value(BASIS_KEY, {})
    if settings.mode not in ("auto", "off") and not detection:
        yield (
            f"No breathing events were sought: breathing.mode is {settings.mode}, and the night "
            "has no valid signal for that. Set it to auto."
        )
    if figures["ahi"] is not None and (
        figures["ahi_is_estimate"] or figures["hours_of"] != "sleep"
    ):
        yield f"The AHI is per hour of {figures['hours_of']}. Basis: {figures['ahi_method']}."
        if figures["hours"] < _TELLING_HOURS:
            minutes = 60 * figures["hours"]
            yield f"The AHI rests on {minutes:.3g} min, too little to stand for a night."
    if figures["ahi_basis"] == "desaturations":
        lower = figures["odi3_from_mean"]
        if indices.ahi_class(lower) != indices.ahi_class(figures["odi3"]):
            yield (
                "The class depends on how desaturations are measured. The ODI 3% is "
                f"{figures['odi3']:.1f} from the peak before each, which the AHI follows, and "
                f"{lower:.1f} ({indices.ahi_class(lower)}) from the mean of the two minutes before."
            )
    if figures["ahi"] is None and figures["ahi_basis"]:
        yield "There is no AHI: there are no hours of sleep or of valid recording to divide by."
    if figures["ahi_basis"] in ("flow", "effort"):
        if not detection["with_spo2"]:
            yield (
                "Without SpO2, hypopneas are unconfirmed falls of "
                f"{settings.unconfirmed_fall_pct:g}% or more."
            )
        elif settings.desaturation_pct < 4 and not len(study.events().standing("arousal")):
            yield (
                "Arousals confirm hypopneas only when they are scored by hand or imported. This "
                "night has none, so hypopneas without a desaturation are not counted."
            )
    if study.channels("spo2") and not len(best_trend(study, "spo2").valid_s):
        label = best_trend(study, "spo2").label
        yield f"{label} holds no valid SpO2: the probe was off, or it is not in percent."
    if any(name.startswith("code ") for name in figures["by_position"]):
        yield "Positions are shown by their codes. Name them with --set ahi.position_codes=..."
