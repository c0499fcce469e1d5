"""Sound made ready to draw, a page at a time, since decoding it is too slow for drawing."""

from dataclasses import dataclass

import numpy as np

from core.analysis.steps.sound import heard
from core.arrays import Floats
from core.dsp.pyramid import Pyramid, column_extremes, sample_extremes
from core.sound.spectrogram import spectrogram_db, top_hz, usual_levels
from core.study import Study, derived

COLUMNS_A_PAGE = 2048
SPECTROGRAM_COLUMNS_A_PAGE = 768


@dataclass(frozen=True, eq=False)
class Picture:
    """Evenly spaced columns from `start_s` to `end_s`, counted from the first sample."""

    start_s: float
    end_s: float
    values: Floats  # (rows, columns): least and greatest sample, or dB at rising frequencies
    top_hz: float

    def extremes(self, edges_s: Floats) -> tuple[Floats, Floats]:
        """A waveform's extremes between other edges."""
        lows, highs = self.values
        edges = np.floor((edges_s - self.start_s) / (self.end_s - self.start_s) * len(lows))
        edges = np.maximum.accumulate(edges.astype(np.int64))
        low, high = column_extremes(lows, highs, edges)
        within_one = (edges[1:] == edges[:-1]) & (edges[1:] >= 0) & (edges[1:] < len(lows))
        low[within_one], high[within_one] = self.values[:, edges[1:][within_one]]
        return low, high


@derived
def levels(study: Study, recording_id: str, index: int) -> tuple[float, float, float]:
    channel = study.channel(recording_id, index)
    return usual_levels(channel.signal, channel.rate_hz)


def waveform(study: Study, key: tuple[str, int], page_s: float, pages: range) -> Picture:
    return _picture(study, key, page_s, pages, spectral=False)


def spectrogram(study: Study, key: tuple[str, int], page_s: float, pages: range) -> Picture:
    return _picture(study, key, page_s, pages, spectral=True)


@derived
def flow(study: Study, recording_id: str, index: int) -> Pyramid:
    """The relative flow, at the detector's frame rate."""
    return Pyramid(heard(study, study.channel(recording_id, index)).relative_flow)


def _picture(
    study: Study, key: tuple[str, int], page_s: float, pages: range, spectral: bool
) -> Picture:
    values = np.hstack([_page(study, key, page_s, number, spectral) for number in pages])
    rate_hz = study.channel(*key).rate_hz
    return Picture(pages.start * page_s, pages.stop * page_s, values, top_hz(rate_hz))


@derived
def _page(study: Study, key: tuple[str, int], page_s: float, number: int, spectral: bool) -> Floats:
    channel = study.channel(*key)
    columns = SPECTROGRAM_COLUMNS_A_PAGE if spectral else COLUMNS_A_PAGE
    edges = np.rint((number + np.linspace(0, 1, columns + 1)) * page_s * channel.rate_hz)
    edges = edges.astype(np.int64)
    if spectral:
        return spectrogram_db(channel.signal, channel.rate_hz, (edges[:-1] + edges[1:]) // 2)
    return np.array(sample_extremes(channel.signal, edges), np.float32)
