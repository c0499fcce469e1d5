"""Training examples: pieces of labelled ECG with everything done to them that a night can do."""

from dataclasses import replace

import numpy as np
from scipy import fft

from core.beats.own_beat import TAPS, matched, usual_beat
from core.beats.working_lead import FRAME, STRETCH, WORKING_HZ, local_gain, stretch_slopes
from core.dsp import spans
from core.dsp.filters import band_pass
from tests.benchmarks.labelled_ecg import noise_level, qrs_heights, read_half, read_noises
from tests.training.invented_ecg import invent_record, log_uniform

SIZE = 8 * STRETCH
_TIME_S = np.arange(SIZE) / WORKING_HZ
_HZ = fft.rfftfreq(SIZE, 1 / WORKING_HZ)
_FRAME_S = _TIME_S.reshape(-1, FRAME).mean(axis=1)


class Examples:
    def __init__(self, data, half, rng, for_judge):
        """The judge's examples are noisier, and come with the lead's own beat."""
        self.rng, self.for_judge = rng, for_judge
        self.last_template = np.zeros(TAPS)
        self.real = [
            _scaled(replace(record, leads=_low_passed(record.leads, record.rate_hz)))
            for record in read_half(data, half)
        ]
        self.invented = [_scaled(invent_record(rng)) for _ in range(2500)]
        self.noises = {
            name: _low_passed(noise, 360) / noise_level(noise, 360)[:, None]
            for name, noise in read_noises(data, half).items()
        }
        # Where the cardiologists' beats are hard to find: drawn more often.
        self.hard = [(record, time_s) for record in self.real for time_s in _odd_beats(record)]

    def batch(self, count, leads):
        """The network's inputs, then each frame's share of a beat, lack of ECG and weight."""
        clean_share = 0.3 if self.for_judge else 0.45
        examples = [self._example(leads, self.rng.random() < clean_share) for _ in range(count)]
        samples, templates, *targets = (
            np.array(part, np.float32) for part in zip(*examples, strict=True)
        )
        gain = local_gain(stretch_slopes(samples))
        gain *= log_uniform(self.rng, 0.75, 1.33, (count, leads, 1)).astype(np.float32)
        own = np.zeros_like(samples)
        if self.for_judge:
            own = matched(samples.reshape(count, leads, -1, STRETCH), templates[:, :, None])
        return samples, gain, own.reshape(samples.shape), *targets

    def _example(self, leads, clean):
        rng = self.rng
        ecg, beats_s, scored = self._piece(leads)
        absent = np.zeros(SIZE, bool)
        if rng.random() < 0.09:
            absent = self._stretch(3) | (rng.random() < 0.4)
        shared, snr_db = self._envelope(), rng.uniform(-11 if self.for_judge else -7, 18)
        templates = []
        for lead in ecg:
            lead -= lead[::16].mean()
            pure = lead.copy()
            if rng.random() < 0.3:
                lead *= np.where(self._stretch(1), log_uniform(rng, 0.07, 4), 1)
            if rng.random() < 0.3:
                lead *= np.exp(self._drift(rng.integers(3, 16)) * rng.uniform(0, 0.5))
            lost = absent | (self._stretch(2) if leads > 1 and rng.random() < 0.12 else False)
            lead[lost] = 0
            if lost.any():
                where = lost if rng.random() < 0.7 else 1
                lead += self._noise(empty=True) * log_uniform(rng, 0.005, 2) * where
            if not clean and rng.random() < 0.9:
                own = rng.random() < 0.35
                level = 10 ** (-(rng.uniform(-9, 24) if own else snr_db + rng.normal(0, 2)) / 20)
                lead += self._noise() * level / np.sqrt(8) * (self._envelope() if own else shared)
            if rng.random() < 0.6:
                lead += rng.normal(0, log_uniform(rng, 0.002, 0.05), SIZE)
            lead[:], pure = self._recorded(np.array([lead, pure])) * rng.choice([1, -1])
            templates.append(self._template(lead, pure, beats_s, lost.all()))
        if leads > 1 and rng.random() < 0.06:
            ecg[0, self._stretch(2)] = 0
        if rng.random() < 0.08:  # a gap or the file's end, bridged as the reader does
            gap = self._stretch(0.3)
            gap[rng.choice([0, -1])] = False
            for lead in ecg:
                lead[gap] = np.interp(_TIME_S[gap], _TIME_S[~gap], lead[~gap])
            absent = absent | gap
        beats_s = beats_s[np.interp(beats_s, _TIME_S, absent) < 0.5]
        apart = np.abs(_FRAME_S[:, None] - beats_s) * WORKING_HZ / FRAME
        beat = np.maximum(1 - apart, 0).sum(axis=1)
        return ecg, templates, beat, absent[FRAME // 2 :: FRAME], scored

    def _template(self, lead, pure, beats_s, empty):
        """The lead's usual beat as the scout might have found it: mostly right, at times not."""
        rng = self.rng
        choice = rng.random() * (0.2 if empty else 1)
        if choice < 0.04 or not self.for_judge:
            return np.zeros(TAPS)
        if choice < 0.07:
            return self.last_template
        if choice < 0.13:  # the steepest moments, whatever they are
            slope = np.diff(lead, prepend=lead[0]).reshape(-1, 128)
            at = slope.argmax(axis=1) + np.arange(0, SIZE, 128) + rng.integers(-3, 4)
            return usual_beat(lead, at)
        at = beats_s * WORKING_HZ + rng.normal(0, 0.8) + rng.normal(0, 0.6, len(beats_s))
        if choice < 0.15:  # on the P or T wave
            at += rng.choice([-0.18, 0.28]) * WORKING_HZ
        template = usual_beat(pure, np.rint(at).astype(int))
        # The body may have turned since.
        skew, blend, scale = rng.normal(0, 0.12 if rng.random() < 0.8 else 0.55, 3)
        changed = template + skew * (np.roll(template, 1) - np.roll(template, -1))
        changed += blend * self.last_template
        self.last_template = template
        return changed * np.exp(scale)

    def _piece(self, leads):
        """Leads at a new speed and rhythm, with their beats and the frames that are labelled."""
        rng = self.rng
        choice, speed = rng.random(), log_uniform(rng, 0.75, 1.35)
        if choice < 0.2:
            record, centre_s = self.hard[rng.integers(len(self.hard))]
            start_s = centre_s - rng.uniform(2, 12)
        else:
            records = self.real if choice < 0.68 else self.invented
            record, start_s = records[rng.integers(len(records))], None
        latest_s = record.leads.shape[1] / record.rate_hz - 1.4 * _TIME_S[-1] - 1
        start_s = rng.uniform(0, latest_s) if start_s is None else np.clip(start_s, 0, latest_s)
        source_s = start_s + _TIME_S * speed
        near = record.beats_s[slice(*np.searchsorted(record.beats_s, [start_s - 1, start_s + 25]))]
        if len(near) > 1 and rng.random() < 0.3:  # slow the heart, and leave its complexes be
            resting = np.interp(source_s, near, np.arange(len(near))) % 1
            pace = np.exp(-np.abs(rng.uniform(0, 1.3) + self._drift(12) * rng.uniform(0, 0.5)))
            taken_s = np.cumsum(np.where((resting > 0.5) & (resting < 0.78), 1 / pace, 1))
            source_s = np.interp(np.arange(SIZE), taken_s - taken_s[0], source_s)
        ecg = _sampled(record.leads, source_s * record.rate_hz)
        near = near[(near > source_s[0]) & (near < source_s[-1])]
        beats_s = np.interp(near, source_s, _TIME_S)
        if rng.random() < 0.4:
            turn = rng.uniform(0, np.pi) + np.array([0, rng.uniform(0.5, 2.6)])
            ecg = np.column_stack([np.cos(turn), np.sin(turn)]) @ ecg
            at = np.rint(beats_s * WORKING_HZ).astype(int)[:, None] + np.arange(-7, 8)
            if len(at):
                ecg /= (
                    np.median(np.ptp(ecg.take(at, 1, mode="clip"), axis=2), axis=1)[:, None] + 0.05
                )
        elif rng.random() < 0.4:
            ecg = ecg[::-1]
        if record.name != "invented" and rng.random() < 0.2:  # taller T waves
            after_s = _TIME_S - np.r_[-9, beats_s][np.searchsorted(beats_s, _TIME_S)]
            wave = np.exp(
                -0.5 * ((after_s - rng.uniform(0.2, 0.32)) / rng.uniform(0.035, 0.06)) ** 2
            )
            ecg = ecg + rng.normal(0, 0.55, (2, 1)) * wave
        scored = ~spans.contains(record.flutter, source_s[FRAME // 2 :: FRAME])
        return ecg[:leads].copy(), beats_s, scored

    def _drift(self, knots):
        return np.interp(_TIME_S, np.linspace(0, _TIME_S[-1], knots), self.rng.normal(size=knots))

    def _stretch(self, shortest_s):
        centre_s, length_s = self.rng.uniform(0, _TIME_S[-1]), log_uniform(self.rng, shortest_s, 16)
        return np.abs(_TIME_S - centre_s) < length_s / 2

    def _envelope(self):
        choice = self.rng.random()
        if choice < 0.5:
            return 1
        return self._stretch(0.4) * 1.4 if choice < 0.8 else np.exp(0.7 * self._drift(12) - 0.3)

    def _noise(self, empty=False):
        """Noise of level 1. Where there is no ECG it may also be a regular wave."""
        rng = self.rng
        choice = rng.random()
        if empty and rng.random() < 0.2:
            phase = _TIME_S * log_uniform(rng, 0.2, 3) + self._drift(8) * rng.uniform(0, 0.3)
            if choice < 0.3:
                return np.sign(np.sin(2 * np.pi * phase))
            orders = np.arange(1, rng.integers(2, 5))[:, None]
            return (np.sin(2 * np.pi * phase * orders + rng.normal() * orders) / orders**1.5).sum(0)
        if choice < (0.5 if empty else 0.72):
            name = rng.choice(["em", "em", "em", "em", "ma", "ma", "bw"])
            noise, turn = self.noises[name], rng.uniform(0, 2 * np.pi)
            at = _TIME_S * 360 * log_uniform(rng, 0.7, 1.5)
            at = at[:: rng.choice([1, 1, 1, -1])] + rng.uniform(0, noise.shape[1] - at[-1] - 2)
            if rng.random() < 0.5:
                return _sampled(noise, at)[rng.integers(2)] * rng.choice([1, -1])
            return np.array([np.cos(turn), np.sin(turn)]) @ _sampled(noise, at)
        if choice < 0.88:
            colour = (_HZ + 0.3) ** -rng.uniform(-0.3, 1.3)
            if rng.random() < 0.4:
                centre_hz = log_uniform(rng, 2, 40)
                colour = 1 / (1 + ((_HZ - centre_hz) / centre_hz / log_uniform(rng, 0.02, 1)) ** 2)
            noise = fft.irfft(fft.rfft(rng.normal(size=SIZE)) * colour)
            return noise / noise_level(noise, WORKING_HZ) * 0.8
        pops = np.zeros(SIZE)  # spikes, and steps that decay
        count = int(log_uniform(rng, 1, 30))
        pops[rng.integers(SIZE, size=count)] = rng.normal(0, 8, count)
        decay = np.exp(-_TIME_S / log_uniform(rng, 0.002, 2))
        return fft.irfft(fft.rfft(pops) * fft.rfft(decay)) + rng.normal(0, 0.02, SIZE)

    def _recorded(self, rows):
        """Signals after a recorder's limits and filters, and the detector's own low-pass."""
        rng = self.rng
        if rng.random() < 0.07:
            rows = np.clip(rows, -log_uniform(rng, 0.3, 2), log_uniform(rng, 0.3, 2))
        response = 1 / (1 + (_HZ / rng.uniform(35, 42)) ** 16) + 0j
        if rng.random() < 0.2:
            response /= 1 + (_HZ / rng.uniform(14, 35)) ** 8
        trend = rows[:, :1] + (rows[:, -1:] - rows[:, :1]) * _TIME_S / _TIME_S[-1]
        kept = 1
        if rng.random() < 0.3:
            kept = 0
            response *= (1j * _HZ / (1j * _HZ + log_uniform(rng, 0.3, 6))) ** rng.integers(1, 3)
        return fft.irfft(fft.rfft(rows - trend) * response) + kept * trend


def _low_passed(rows, rate_hz):
    return np.array([band_pass(row, rate_hz, None, 55) for row in rows])


def _scaled(record):
    return replace(record, leads=(record.leads / qrs_heights(record)[:, None]).astype(np.float32))


def _odd_beats(record, most=120):
    """Some of the beats that are not of the record's commonest kind."""
    symbols, counts = np.unique(record.symbols, return_counts=True)
    odd_s = record.beats_s[record.symbols != symbols[counts.argmax()]]
    return odd_s[:: 1 + len(odd_s) // most]


def _sampled(rows, at):
    whole = at.astype(int)
    before, after = rows.take(whole, axis=1), rows.take(whole + 1, axis=1)
    return before + (after - before) * (at - whole)
