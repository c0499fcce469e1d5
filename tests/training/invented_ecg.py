"""Random ECGs with shapes and rhythms that 47 people do not cover."""

import numpy as np

from core.dsp.spans import NO_SPANS
from tests.benchmarks.labelled_ecg import Record

RATE_HZ = 250
DURATION_S = 45
_AROUND_S = np.arange(-125, 200) / RATE_HZ


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def invent_record(rng):
    rr_s = log_uniform(rng, 0.5, 2.0) if rng.random() < 0.8 else rng.uniform(0.26, 0.5)
    fibrillating = rng.random() < 0.15
    beats_s, kinds, blocked_s = _rhythm(rng, rr_s, fibrillating)
    qt_s = np.clip(0.27 * np.sqrt(rr_s) * rng.uniform(0.75, 1.35), 0.13, 0.45)
    pr_s = rng.uniform(0.11, 0.3) * min(1, rr_s + 0.3)
    widths = [rng.uniform(1.5, 3) if rng.random() < 0.2 and rr_s > 0.45 else rng.uniform(0.55, 1.4)]
    widths += list(rng.uniform(1.5, 3.6, 2))
    paced, dissociated = rng.random() < 0.07, rng.random() < 0.08
    time_s = np.arange(DURATION_S * RATE_HZ) / RATE_HZ
    atrial_s = np.r_[beats_s[kinds == 0], blocked_s] - pr_s
    if dissociated:
        atrial_s = np.arange(0, DURATION_S, rng.uniform(0.55, 1))

    leads = np.zeros((2, len(time_s)))
    for lead in leads:
        breathing = 1 + rng.uniform(0, 0.3) * np.sin(time_s * rng.uniform(1, 2.5))
        for kind, width in enumerate(widths):
            shape = _complex(rng, width, qt_s, paced and not kind)
            size = log_uniform(rng, 0.35, 3.5) if kind else 1
            lead += _repeated(size * shape, beats_s[kinds == kind]) * breathing
        if fibrillating:
            phase = np.cumsum(rng.uniform(4, 8) + rng.normal(0, rng.uniform(0, 12), len(time_s)))
            phase *= 2 * np.pi / RATE_HZ
            lead += log_uniform(rng, 0.02, 0.25) * (np.sin(phase) + 0.35 * np.sin(2 * phase))
        else:
            p_height = log_uniform(rng, 0.04, 0.4) if rng.random() < 0.92 else rng.uniform(0.4, 1.2)
            p_wave = _wave(0, rng.uniform(0.016, 0.032)) - rng.random() ** 2 * _wave(0.04, 0.02)
            lead += _repeated(rng.choice([1, 1, -1]) * p_height * p_wave, atrial_s)
    return Record("invented", leads, RATE_HZ, beats_s, np.where(kinds, "V", "N"), NO_SPANS)


def _rhythm(rng, rr_s, fibrillating):
    """The beats, the shape of each (0 is the usual one), and the beats that were blocked."""
    swing, cycle = rng.uniform(0, 0.5) ** 2, rng.uniform(0.15, 2)
    jitter = rng.uniform(0.12, 0.3) if fibrillating else log_uniform(rng, 0.003, 0.05)
    ectopy, block = rng.choice([0, 0, 0.05, 0.2, 0.9]), rng.choice([0] * 8 + [0.05, 0.3])
    beats, blocked, now_s = [], [], rng.random()
    while now_s < DURATION_S:
        step_s = max(0.25, rr_s * np.exp(swing * np.sin(cycle * now_s) + rng.normal(0, jitter)))
        if rng.random() < block:
            for _ in range(rng.choice([1, 1, 1, 2, rng.integers(2, 9)])):
                blocked += [now_s] * int(block > 0.1 or rng.random() < 0.4)
                now_s += step_s
        beats.append((now_s, 0))
        if rng.random() < ectopy and rr_s > 0.45:
            kind, early_s = rng.choice([0, 1, 1, 1, 2]), max(0.28, step_s * rng.uniform(0.38, 0.85))
            run = rng.choice([1] * 8 + [2, rng.integers(3, 10)])
            beats += [(now_s + early_s * (i + 1), kind) for i in range(run)]
            between = run == 1 and step_s - early_s > 0.38 and rng.random() < 0.3
            now_s += step_s if between else early_s * run + step_s * rng.uniform(1, 1.5)
        else:
            now_s += step_s
    time_s, kinds = np.array([beat for beat in beats if beat[0] < DURATION_S]).T
    return time_s, kinds.astype(int), blocked


def _wave(at_s, width_s):
    return np.exp(-0.5 * ((_AROUND_S - at_s) / width_s) ** 2)


def _complex(rng, width, qt_s, paced):
    """A QRS complex of height 1 and its T wave; `width` is 1 for a usual complex."""
    qrs = _wave(0, 0.01 * width)
    for at_s, share in ((-0.024, 0.5), (0.025, 1.1), (0.05, 0.7 * rng.choice([0, 0, -1]))):
        height = share * rng.random() ** 1.5 * rng.choice([-1] * 5 + [1])
        at_s *= width**0.7 * rng.uniform(0.7, 1.2)
        qrs += height * _wave(at_s, 0.01 * width * rng.uniform(0.6, 1.3))
    qrs /= np.ptp(qrs)
    t_width_s = max(rng.uniform(0.12, 0.24) * qt_s, 0.02 * width)
    qt_s += 0.02 * (width - 1)
    t_wave = _wave(qt_s, t_width_s * np.where(qt_s > _AROUND_S, rng.uniform(1, 1.5), 1))
    t_wave += rng.normal(0, 0.25) * _wave(qt_s / 2, qt_s / 4)
    t_wave += rng.normal(0, 0.12) * _wave(qt_s + 0.16, 0.04)
    t_height = log_uniform(rng, 0.08, 1.6 if width < 1.5 else 0.8)
    shape = qrs + t_wave * t_height * rng.choice([1, -1])
    if paced:
        for at_s in (-0.03 * width, -0.03 * width - 0.17)[: rng.integers(1, 3)]:
            shape += rng.normal(0, 1.5) * _wave(at_s, 0.003)
    return shape * rng.choice([1, -1])


def _repeated(shape, time_s):
    size, before = DURATION_S * RATE_HZ, np.searchsorted(_AROUND_S, 0)
    samples = np.zeros(size + len(shape))
    for at in np.rint(time_s * RATE_HZ).astype(int):
        if 0 <= at < size:
            samples[at : at + len(shape)] += shape
    return samples[before : before + size]
