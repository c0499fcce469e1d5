"""The time-varying model in the forms that the window draws, in study time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.analysis.steps.respirogram import respirogram
from core.analysis.steps.scoring import stages_for_statistics
from core.analysis.steps.tvar import criteria, features, tvar
from core.arrays import Floats, Ints, Texts
from core.hrv.series import ratio
from core.study import EPOCH_S, Study, derived
from core.study.rows import STAGES, UNSCORED
from core.tvar.fit import Status
from core.tvar.model import Tvar
from core.tvar.order import OrderCriteria, white_share
from core.tvar.settings import Series

MAP_DECADES = 4

_REACH_S = 2.5  # a time further than this from every beat is in a gap
_TRAIL_BEATS = 1500
_MAP_ROWS = 64
_POWER_STEP = 4  # beats; the model remembers some 67, so nothing is lost from view


class Trend:
    """One value every `step` beats, whose mean around any times is quick to take."""

    def __init__(self, time_s: Floats, values: Floats, step: int = 1) -> None:
        known = np.isfinite(values)
        self._time_s, self._least_reach_s = time_s, 0.5 + step
        self._sums = np.r_[0, np.where(known, values, 0).cumsum()]
        self._counts = np.r_[0, known.cumsum()].astype(float)

    def means(self, time_s: Floats, reach_s: float) -> Floats:
        reach_s = max(reach_s, self._least_reach_s)
        first, stop = np.searchsorted(self._time_s, [time_s - reach_s, time_s + reach_s])
        return ratio(self._sums[stop] - self._sums[first], self._counts[stop] - self._counts[first])


class BeatSpectrum(NamedTuple):
    frequency_hz: Floats
    density: Floats


@dataclass(frozen=True)
class ModelView:
    model: Tvar
    time_s: Floats  # of its beats
    from_ecg: bool
    modulus: Trend
    hz: Trend
    brightest: float  # a density to scale plots by: all the usual power within 0.01 Hz
    least_modulus: float  # that all but a few beats reach

    @property
    def top_hz(self) -> float:
        return max(0.5, 1.2 * self.model.bands.hf_to_hz)

    def beats_at(self, time_s: Floats) -> Ints:
        """The beat nearest to each time, or -1 in a gap."""
        if not len(self.time_s):
            return np.full(len(time_s), -1)
        after = np.searchsorted(self.time_s, time_s).clip(max=len(self.time_s) - 1)
        before = np.maximum(after - 1, 0)
        beats = np.where(time_s - self.time_s[before] < self.time_s[after] - time_s, before, after)
        return np.where(np.abs(self.time_s[beats] - time_s) <= _REACH_S, beats, -1)

    def beat_at(self, time_s: float) -> tuple[int, Status]:
        beat = int(self.beats_at(np.array([time_s]))[0])
        return beat, Status(self.model.status[beat]) if beat >= 0 else Status.NO_DATA

    def spectrum(self, beat: int) -> BeatSpectrum:
        edges_hz = np.linspace(0, self.top_hz, 201)
        density = self.model.spectra(np.array([beat]), edges_hz)[0]
        return BeatSpectrum((edges_hz[1:] + edges_hz[:-1]) / 2, density)


@derived
def pole_trajectories(study: Study, recording_id: str, series: Series) -> ModelView:
    model = tvar(study, recording_id, series)
    time_s = np.maximum.accumulate(study.clock(recording_id).to_study(model.time_s))
    from_ecg = series == "resp" and respirogram(study, recording_id).from_ecg
    modulus, hz = Trend(time_s, model.hf_modulus), Trend(time_s, model.hf_hz)
    brightest = 1.0 if model.why_empty else float(np.nanmedian(model.power)) / 0.01
    moduli = model.hf_modulus[np.isfinite(model.hf_modulus)]
    least = float(np.percentile(moduli, 2)) if len(moduli) else 0.6
    return ModelView(model, time_s, from_ecg, modulus, hz, brightest, least)


@derived
def band_powers(study: Study, recording_id: str) -> dict[str, Trend]:
    """The tachogram's LF, HF and LF/HF, as common logarithms."""
    view = pole_trajectories(study, recording_id, "rr")
    beats = slice(None, None, _POWER_STEP)
    _, lf, hf = np.log10(np.maximum(view.model.band_powers(beats), 1e-3)).T
    logarithms = {"LF": lf, "HF": hf, "LF/HF": lf - hf}
    return {name: Trend(view.time_s[beats], each, _POWER_STEP) for name, each in logarithms.items()}


@dataclass(frozen=True)
class TimeFrequency:
    start_s: float
    end_s: float
    top_hz: float
    levels: Floats  # (frequencies from the top, times): 0-1 over MAP_DECADES; NaN without a result


def time_frequency_map(
    study: Study, recording_id: str, series: Series, start_s: float, end_s: float, columns: int
) -> TimeFrequency:
    """The spectrum at evenly spaced times, on one scale for the whole night."""
    view = pole_trajectories(study, recording_id, series)
    beats = view.beats_at(start_s + (np.arange(columns) + 0.5) * (end_s - start_s) / columns)
    levels = np.full((columns, _MAP_ROWS), np.nan)
    if not view.model.why_empty:
        distinct, column_of = np.unique(beats[beats >= 0], return_inverse=True)
        density = view.model.spectra(distinct, np.linspace(0, view.top_hz, _MAP_ROWS + 1))
        decades = np.log10(np.maximum(density[column_of] / view.brightest, 1e-12))
        levels[beats >= 0] = np.clip(1 + decades / MAP_DECADES, 0, 1)
    return TimeFrequency(start_s, end_s, view.top_hz, levels.T[::-1])


@dataclass(frozen=True)
class Trails:
    time_s: Floats
    poles: np.ndarray  # (beats, order), complex
    stage: Texts
    every_beat: bool  # otherwise they are a sample, too far apart to be joined


def pole_trails(
    study: Study, recording_id: str, series: Series, start_s: float, end_s: float
) -> Trails:
    view = pole_trajectories(study, recording_id, series)
    first, stop = np.searchsorted(view.time_s, [start_s, end_s]).tolist()
    step = (stop - first) // _TRAIL_BEATS + 1
    time_s = view.time_s[first:stop:step]
    stages = np.r_[study.stages(), [UNSCORED]]
    epochs = np.clip(time_s // EPOCH_S, -1, len(stages) - 1).astype(int)
    return Trails(time_s, view.model.poles[first:stop:step], stages[epochs], step == 1)


class Box(NamedTuple):
    """Tukey's box: the whiskers reach the last values within 1.5 quartile ranges."""

    epochs: int
    low: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high: float


def feature_by_stage(study: Study, recording_id: str, feature: str) -> dict[str, Box]:
    values, stages = features(study, recording_id)[feature], stages_for_statistics(study)
    boxes = {}
    for stage in STAGES:
        sample = values[(stages == stage) & np.isfinite(values)]
        if stage != UNSCORED and len(sample):
            lower, median, upper = np.percentile(sample, [25, 50, 75])
            reach = 1.5 * (upper - lower)
            near = sample[(sample >= lower - reach) & (sample <= upper + reach)]
            boxes[stage] = Box(len(sample), near.min(), lower, median, upper, near.max())
    return boxes


class ModelOrder(NamedTuple):
    order: int  # in use
    criteria: OrderCriteria
    white_share: float


def model_order(study: Study, recording_id: str, series: Series) -> ModelOrder:
    model = tvar(study, recording_id, series)
    return ModelOrder(model.order, criteria(study, recording_id, series), white_share(model.errors))
