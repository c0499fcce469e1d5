"""Breaths, pauses, snores and dead input, from a file or a live input alike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Bools, Floats, Spans
from core.dsp import spans
from core.dsp.signal import Signal, blocks
from core.errors import UserError
from core.sound import energy, rhythm
from core.sound.frames import FRAME_HZ, LOWEST_RATE_HZ, Framer, Frames
from core.sound.hearing import hear
from core.sound.settings import SoundSettings
from core.sound.sounds import find_sounds

_PIECE_FRAMES = 60 * rhythm.STEP_FRAMES
_MARGIN_FRAMES = 5 * rhythm.STEP_FRAMES
_SHORTEST_SNORE_FRAMES, _SURE_SNORE_FRAMES, _SNORING_FRAMES = 8, 12, 15 * FRAME_HZ
_SNORE_FLATNESS = 0.21
SHORTEST_DEAD_S = 3.0

_TRACE = np.dtype(
    [("score", "f4"), ("flow", "f4"), ("low_db", "f2"), ("period_s", "f2")]
    + [(flag, "?") for flag in ("voiced", "flat", "faint", "gap")]
)


@dataclass(frozen=True)
class SoundResult:
    """Times are seconds from the first sample."""

    duration_s: float
    sounds: Spans  # each stretch in which air is heard
    breaths: Spans  # in and out together
    pauses: Spans
    no_signal: Spans
    snores: Spans
    gaps: Spans  # nothing was recorded
    flow: Floats  # at FRAME_HZ: the sound above the background, NaN without a signal

    @property
    def breaths_per_min(self) -> float | None:
        return rhythm.breaths_per_min(self.breaths[:, 0])

    @cached_property
    def relative_flow(self) -> Floats:
        """`flow` over the peak of the median breath; NaN if no breath was heard."""
        peaks = self._peaks(self.flow)
        return self.flow / (float(np.median(peaks)) or np.nan if len(peaks) else np.nan)

    @property
    def breath_flows(self) -> Floats:
        return self._peaks(self.relative_flow)

    def _peaks(self, flow: Floats) -> Floats:
        first = round(self.duration_s * FRAME_HZ) - len(flow)
        frames = np.rint(self.breaths.ravel() * FRAME_HZ).astype(int) - first
        return np.maximum.reduceat(np.r_[np.nan_to_num(flow), 0], frames)[::2].astype(float)


class BreathDetector:
    """Takes sound in blocks of any size. Its result does not depend on where they were cut.

    `full_scale` is the largest value that the input can take, if known. Without it only a constant
    input counts as dead. With `memory_s`, results cover only about that much of the latest sound,
    and cost the same however long it runs.
    """

    def __init__(
        self,
        rate_hz: float,
        settings: SoundSettings,
        full_scale: float | None = 1.0,
        memory_s: float | None = None,
    ) -> None:
        if rate_hz < LOWEST_RATE_HZ:
            raise UserError(
                f"Sound at {rate_hz:g} Hz holds too little of the breath sounds. "
                f"It takes at least {LOWEST_RATE_HZ:g} Hz."
            )
        self._settings = settings
        self._dead_rms = (full_scale or 0) * 10 ** (settings.dead_dbfs / 20)
        self._memory_frames = memory_s and int(memory_s * FRAME_HZ)
        self._framer = Framer(rate_hz)
        self._energy = energy.EnergyDetector(rate_hz) if settings.method == "energy" else None
        self._windows: list[Bools] = [np.empty(0, bool)]
        self._frames = self._framer.push(np.empty(0))
        self._lead_in = 0  # how many of the frames are only kept as context
        self._forgotten = 0
        self._traces: list[np.ndarray] = []

    def push(self, samples: Floats) -> None:
        self._frames += self._framer.push(samples)
        if self._energy:
            self._windows.append(self._energy.push(samples))
        if self._memory_frames:
            self._forget(len(self._frames) - self._memory_frames)
            return
        while len(self._frames) >= (end := self._lead_in + _PIECE_FRAMES) + _MARGIN_FRAMES:
            self._traces.append(
                self._trace(self._frames[: end + _MARGIN_FRAMES])[self._lead_in : end]
            )
            self._frames, self._lead_in = self._frames[end - _MARGIN_FRAMES :], _MARGIN_FRAMES

    def result(self) -> SoundResult:
        """What has been heard so far. Its last seconds may change as more sound arrives."""
        trace = np.concatenate([*self._traces, self._trace(self._frames)[self._lead_in :]])
        duration_s = len(trace) / FRAME_HZ
        if self._energy:
            sounds = energy.breath_clusters(np.concatenate(self._windows))
            sounds = breaths = spans.merge(np.minimum(sounds, duration_s), within=0.3)
        else:
            sounds, breaths = _find_breaths(trace, self._settings)
        gaps = spans.runs(trace["gap"]) / FRAME_HZ
        dead = _dead_stretches(trace, breaths)
        silences = spans.complement(spans.merge(sounds, dead, gaps), 0, duration_s)
        flow = trace["flow"].copy()
        for start, stop in np.rint(spans.merge(dead, gaps) * FRAME_HZ).astype(int):
            flow[start:stop] = np.nan
        shift_s = self._forgotten / FRAME_HZ
        return SoundResult(
            duration_s + shift_s,
            sounds + shift_s,
            breaths + shift_s,
            at_least(silences, self._settings.pause_s) + shift_s,
            dead + shift_s,
            _snores(trace["voiced"]) + shift_s,
            gaps + shift_s,
            flow,
        )

    def _forget(self, frames: int) -> None:
        frames -= frames % rhythm.STEP_FRAMES  # keeps the grid that a whole file would have
        if frames > 0:
            self._frames, self._forgotten = self._frames[frames:], self._forgotten + frames
            windows = round(frames * energy.WINDOW_HZ / FRAME_HZ)
            self._windows = [np.concatenate(self._windows)[windows:]]

    def _trace(self, frames: Frames) -> np.ndarray:
        from scipy.ndimage import median_filter

        trace = np.zeros(len(frames), _TRACE)
        if not len(frames):
            return trace
        heard = hear(frames, self._framer.widths_hz)
        trace["score"], trace["flow"] = heard.score, heard.flow
        trace["low_db"] = heard.excess_db[:4].mean(axis=0)
        periods_s = rhythm.local_periods_s(heard.excess_db)
        trace["period_s"] = np.repeat(periods_s, rhythm.STEP_FRAMES)[: len(frames)]
        loud = heard.excess_db[:4].max(axis=0) > self._settings.snore_db
        trace["voiced"] = loud & (
            median_filter(np.nan_to_num(frames.flatness), 7) < _SNORE_FLATNESS
        )
        trace["flat"], trace["faint"] = frames.swing == 0, frames.swing <= self._dead_rms
        trace["gap"] = ~np.isfinite(frames.swing)
        return trace


def detect(
    sound: Signal, rate_hz: float, settings: SoundSettings, full_scale: float | None = 1.0
) -> SoundResult:
    detector = BreathDetector(rate_hz, settings, full_scale)
    for _, samples in blocks(sound, 1 << 19):
        detector.push(samples)
    return detector.result()


def _find_breaths(trace: np.ndarray, settings: SoundSettings) -> tuple[Spans, Spans]:
    """The single sounds, and the breaths that they make up."""
    score = np.where(trace["gap"] | trace["flat"], 0, trace["score"])
    runs = find_sounds(score / settings.threshold)
    if not len(runs):
        return spans.NO_SPANS, spans.NO_SPANS
    sounds = runs / FRAME_HZ

    # A breath tends to start after the longer silence, and on the chest with the louder sound.
    periods_s = trace["period_s"][runs[:, 0]].astype(float)
    silence = np.minimum((sounds[:, 0] - np.r_[0, sounds[:-1, 1]]) / periods_s, 0.3)
    low = np.r_[trace["low_db"], 0].astype(np.float32)
    rise_db = np.maximum.reduceat(low, runs.ravel())[::2] - low[runs[:, 0]]
    appeal = 2 * silence + 0.3 * np.log1p(rise_db / 3)
    return sounds, rhythm.group_breaths(sounds, periods_s, appeal)


def _snores(voiced: Bools) -> Spans:
    """A short or broken buzz is a spoken syllable, unless a long, unbroken one is near."""
    runs = spans.runs(voiced).astype(float)
    sure = at_least(runs, _SURE_SNORE_FRAMES)
    snoring = spans.merge(sure + np.array([-_SNORING_FRAMES, _SNORING_FRAMES]))
    buzzes = at_least(spans.merge(runs, within=6), _SHORTEST_SNORE_FRAMES)
    return buzzes[spans.touches(snoring, *buzzes.T)] / FRAME_HZ


def _dead_stretches(trace: np.ndarray, breaths: Spans) -> Spans:
    """A very quiet recording in which breaths are heard is alive."""
    alive = spans.merge(breaths, spans.runs(~trace["faint"]) / FRAME_HZ)
    return at_least(spans.complement(alive, 0, len(trace) / FRAME_HZ), SHORTEST_DEAD_S)


def at_least(stretches: Spans, length: float) -> Spans:
    return stretches[stretches[:, 1] - stretches[:, 0] >= length - 1e-9]
