"""How far each frame's sustained sound stands above the background.

Every step looks only a few seconds either way, so a night can be taken a piece at a time.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.dsp.signal import bridge_gaps
from core.dsp.spans import runs
from core.sound.frames import FRAME_HZ, Frames

LONGEST_SOUND_S = 5.0  # whatever lasts longer is background
_SILENCE = 1e-20
_DROPOUT_FRAMES = 10
_LEAKAGE = 3e-6  # of the loudest band, into the others

# What a heartbeat brings with it between its two sounds (murmur, rubbing), band by band, in dB
# against its peak in the lowest band.
_HEART_WAKE_DB = np.array([-12, -18, -24, -31, -52, -60, -60, -60, -60], np.float32)
_HEART_SHARE = (0.07, 0.11)  # of the time in thumps: from hardly a heart to surely one


@dataclass(frozen=True)
class Hearing:
    excess_db: Floats  # (bands, frames): above each band's own floor
    score: Floats  # the excess in standard deviations of steady noise
    flow: Floats  # RMS of the sound above the floor, in the signal's unit


def hear(frames: Frames, widths_hz: Floats) -> Hearing:
    """Remove what is too short for a breath (heart, clicks) and what is too long (noise, hum).

    The floor is a morphological opening. Unlike a running mean it follows a step in the background
    at once, and it does not sink into a silence until the noise there counts as sound.
    """
    from scipy.ndimage import correlate1d, grey_opening, maximum_filter1d, rank_filter

    power = _bridge_dropouts(frames)
    sustained = np.array([rank_filter(band, 2, 7) for band in power])
    spread = _spread(power, widths_hz)
    # Only outliers are replaced: a mean keeps the precision that faint breathing under hiss needs.
    outliers = power > (1 + 22 * spread) * sustained
    clicks = maximum_filter1d(outliers.sum(axis=0) > len(power) / 2, 3)
    steady = np.where(outliers, (1 + 7 * spread) * sustained, power)
    steady[:, clicks] = np.minimum(power, (1 + 2 * spread) * sustained)[:, clicks]
    weights = np.hanning(17)[1:-1]
    sound = correlate1d(steady, weights / weights.sum())
    # An opening runs along the troughs of the noise, so it is lifted towards their middle.
    background = grey_opening(sound, (1, _odd(LONGEST_SOUND_S))) * np.exp(spread)
    masked = _heart_wake(power[0], sustained[0], len(power)) + _LEAKAGE * background.max(axis=0)

    score = _best_score(np.log((sound + masked) / (background + masked)), spread)
    flow = np.sqrt(np.maximum(sound - background, 0).sum(axis=0))
    # Once a sound is known to be there, its rhythm is clearer less smoothed and less masked.
    sharp = correlate1d(sustained, np.ones(3) / 3) + masked / 5
    excess_db = 10 * np.log10(sharp / grey_opening(sharp, (1, _odd(LONGEST_SOUND_S))))
    return Hearing(excess_db, score, flow)


def _spread(power: Floats, widths_hz: Floats) -> Floats:
    """The standard deviation that noise alone gives the log of the smoothed power.

    It follows from a band's width, unless the noise fills only part of the band and so flickers.
    """
    from scipy.ndimage import uniform_filter1d

    level = np.log(power)
    flicker = np.minimum(np.abs(np.diff(level, prepend=level[:, :1])), 1.5)
    by_width = (1.8 / np.sqrt(widths_hz)).astype(np.float32)[:, None]
    return np.maximum(by_width, 0.34 * uniform_filter1d(flicker, _odd(5.0)))


def _best_score(excess: Floats, spread: Floats) -> Floats:
    """Breath may be in one band, as in a chest under hiss, or faintly in many neighbours."""
    bands = len(excess)
    sums = np.zeros((2, bands + 1, excess.shape[1]), np.float32)
    for band in range(bands):
        weight = 1 / spread[band] ** 2
        sums[:, band + 1] = sums[:, band] + [excess[band] * weight, weight]
    score = np.zeros(excess.shape[1], np.float32)
    for count in {1, 2, min(4, bands), bands}:
        total, weight = sums[:, count:] - sums[:, :-count]
        score = np.maximum(score, (total / np.sqrt(weight)).max(axis=0))
    return score


def _bridge_dropouts(frames: Frames) -> Floats:
    """A gap or a lost buffer must not pass for the quiet between two breaths."""
    from scipy.ndimage import correlate1d

    power = frames.power + np.float32(_SILENCE)
    unknown = ~np.isfinite(power).all(axis=0)
    for start, stop in runs(frames.swing == 0):
        if stop - start < _DROPOUT_FRAMES:
            unknown[max(start - 1, 0) : stop + 1] = True
    if unknown.any():
        # The mean of the frames around it: a single frame at its edge may be high by chance.
        near = np.ones(15, np.float32)
        count = correlate1d((~unknown).astype(np.float32), near)
        around = correlate1d(np.where(unknown, 0, power), near) / np.where(count > 3, count, np.nan)
        bridged = np.exp([bridge_gaps(band) for band in np.log(around)])
        power = np.where(unknown, bridged, power)
    return power


def _heart_wake(low: Floats, sustained: Floats, bands: int) -> Floats:
    """The power, in each band, that a heart this loud could account for.

    Crackles, rubbing and speech thump too, but for less of the time than a heart does.
    """
    from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

    thumps = low > 10 * sustained
    recurring = minimum_filter1d(maximum_filter1d(low * thumps, _odd(2.0)), _odd(3.0))
    recurring = maximum_filter1d(recurring, _odd(3.0))
    share = uniform_filter1d(thumps.astype(np.float32), _odd(10.0))
    recurring *= np.interp(share, _HEART_SHARE, (0.05, 1))
    return 10 ** (_HEART_WAKE_DB[:bands, None] / 10) * recurring


def _odd(duration_s: float) -> int:
    return int(duration_s * FRAME_HZ) | 1
