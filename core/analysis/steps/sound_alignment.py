"""A sound finds its clock by its envelope, against respiration or another sound."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.alignment.correlation import moving_mean
from core.alignment.series import Feature, Series
from core.analysis.steps.alignment import SeriesPair, series_source
from core.analysis.steps.sound import heard, sound_channel
from core.breathing.sensors import choose_sensors
from core.sound.frames import FRAME_HZ
from core.study import Channel, Study

# Sound and sensor are not quite in phase, so a header that is within a second is the better clock.
ENVELOPE = Feature("breath sounds", 5.0, 10.0, (120.0, 40.0, 20.0), 0.5, 0.5, delay_s=1.0)


@series_source
def breath_sound_series(study: Study, reference_id: str, other_id: str) -> Iterator[SeriesPair]:
    theirs, own = (sound_channel(study, id) for id in (reference_id, other_id))
    if own:
        for speed in _air_speeds(study, reference_id):
            yield ENVELOPE, speed, _envelope(study, own)
    if theirs:
        for speed in _air_speeds(study, other_id):
            yield ENVELOPE, _envelope(study, theirs), speed
    if theirs and own:
        yield ENVELOPE, _envelope(study, theirs), _envelope(study, own)


def _envelope(study: Study, channel: Channel) -> Series:
    return Series(np.sqrt(heard(study, channel).flow), FRAME_HZ, channel.start_s + 0.5 / FRAME_HZ)


def _air_speeds(study: Study, recording_id: str) -> Iterator[Series]:
    """Air is heard whichever way it moves. A belt gives volume, whose slope is the flow."""
    sensors = choose_sensors(study.channels("resp", recording_id))
    flows = [sensors.pressure] if sensors.pressure else sensors.flows[:1]
    for channel in (*flows, *sensors.belts):
        series = Series.of(channel, ENVELOPE)
        if len(series.values) < ENVELOPE.trend_s * series.rate_hz:
            continue
        flow = moving_mean(series.values, int(0.4 * series.rate_hz) | 1)
        if channel in flows:
            flow = flow - moving_mean(flow, int(3 * ENVELOPE.trend_s * series.rate_hz))
        else:
            flow = np.gradient(flow)
        yield replace(series, values=np.abs(flow))
