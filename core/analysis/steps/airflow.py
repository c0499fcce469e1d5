"""Falls in airflow, from the best respiration sensors that a night has."""

from dataclasses import dataclass

import numpy as np

from core.analysis.steps.oximetry import channel_artefacts
from core.arrays import Spans
from core.breathing import airflow, excursion
from core.breathing.excursion import Excursion
from core.breathing.indices import hours_of
from core.breathing.sensors import Sensors, choose_sensors
from core.breathing.settings import BreathingSettings
from core.dsp import spans
from core.study import Channel, Section, Study, derived

BREATHING = Section("breathing", "Breathing events", BreathingSettings)

_MOST_FLOWS = 3


@dataclass(frozen=True)
class Ventilation:
    """In study time."""

    reductions: list[airflow.Reduction]
    valid_s: Spans
    recording: str
    labels: tuple[str, ...]


@derived
def ventilation(study: Study, basis: str) -> Ventilation | None:
    """From airflow, or for `effort` from the belts alone; of the recording that has the most."""
    found = []
    for recording_id in dict.fromkeys(channel.recording for channel in study.channels("resp")):
        channels = study.channels("resp", recording_id)
        measured = _measure(study, choose_sensors(channels), basis)
        if measured is not None:
            found.append((channels[0].preferred, hours_of(measured.valid_s), measured))
    return max(found, key=lambda entry: entry[:2])[2] if found else None


def _measure(study: Study, sensors: Sensors, basis: str) -> Ventilation | None:
    settings = BREATHING.of(study)
    if not (sensors.flows if basis == "flow" else sensors.belts):
        return None
    belts = _working(study, sensors.belts)
    used = list(belts)
    if basis == "flow":
        flows = _working(study, sensors.flows[:_MOST_FLOWS], share=0.8)
        if not flows:
            return None
        pressure = _working(study, [flows[0], sensors.pressure or flows[0]], share=0.8)[-1]
        for_apneas, for_hypopneas = (_excursion(study, *c.key) for c in (flows[0], pressure))
        used = [flows[0], pressure, *belts]
    elif belts:
        summed = airflow.summed_belts([_excursion(study, *belt.key) for belt in belts])
        for_apneas = for_hypopneas = excursion.measure_excursion(summed, settings.longest_s)
    else:
        return None
    # A lone belt that stands in for airflow falls with it by definition, so it tells no kind.
    witnesses = belts if basis == "flow" or len(belts) > 1 else []
    efforts = [_excursion(study, *belt.key) for belt in witnesses]
    clock = study.clock(used[0].recording)
    reductions = [
        found._replace(onset_s=clock.to_study(found.onset_s), end_s=clock.to_study(found.end_s))
        for found in airflow.find_reductions(for_apneas, for_hypopneas, efforts, settings)
    ]
    labels = tuple(dict.fromkeys(channel.label for channel in used))
    valid_s = spans.merge(clock.to_study(for_apneas.valid_s))
    return Ventilation(reductions, valid_s, used[0].recording, labels)


def _working(study: Study, channels: list[Channel], share: float = 0.5) -> list[Channel]:
    """Those whose signal lasts at least this share of the longest."""
    hours = [hours_of(_excursion(study, *channel.key).valid_s) for channel in channels]
    return [c for c, own in zip(channels, hours, strict=True) if own and own >= share * max(hours)]


@derived
def _excursion(study: Study, recording_id: str, index: int) -> Excursion:
    channel = study.channel(recording_id, index)
    samples = excursion.resampled(channel.signal, channel.rate_hz, channel.start_s)
    marked = channel_artefacts(study, recording_id, index)
    if len(marked):
        own_s = np.arange(len(samples)) / excursion.RATE_HZ
        samples[spans.contains(marked, study.clock(recording_id).to_study(own_s))] = np.nan
    return excursion.measure_excursion(samples, BREATHING.of(study).longest_s)
