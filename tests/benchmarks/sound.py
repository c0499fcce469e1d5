"""Breath detection on real recordings: rate, cycles, pauses in noise, the alarm, and speed.

Run as `python -m tests.benchmarks.sound [rate] [pauses] [alarm] [speed] [--tuning]`. The
detector was tuned on the patients not in HELD_OUT, and --tuning gives the figures for those.
"""

import csv
import sys
import tempfile
import time
import tracemalloc
from collections import Counter
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from core.dsp.filters import band_pass
from core.sound.detect import detect
from core.sound.monitor.watch import MonitorSettings, Watch
from core.sound.settings import SoundSettings
from tests.data import require_data

METHODS = {name: SoundSettings(method=name) for name in ("veglia", "energy")}
RATE_HZ = 4000
SNRS_DB = (20, 12, 6)
HELD_OUT = ("107", "111", "122", "140", "151", "169", "196")


def recordings(tuning):
    folder = require_data() / "breath-sounds"
    with open(folder / "expected.csv", newline="") as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        if (row["file"][:3] in HELD_OUT) != tuning:
            path = folder / row["file"]
            cycles = np.loadtxt(path.with_suffix(".txt"))[:, :2]
            yield path, float(row["breaths_per_min"]), cycles


def heart_files():
    return sorted((require_data() / "breath-sounds" / "heart-only").glob("*.wav"))


def rate(tuning):
    for name, settings in METHODS.items():
        good, matched, marked, heard, errors = [], 0, 0, 0, []
        snores = 0
        for path, expected, cycles in recordings(tuning):
            result = detect(*soundfile.read(path), settings)
            snores += len(result.snores)
            found = result.breaths_per_min or np.nan
            good.append(abs(found - expected) <= 3)
            if not good[-1] and name == "veglia":
                print(f"  {path.name}: {found:.1f} for {expected}")
            onsets = result.breaths[:, 0]
            onsets = onsets[(onsets > cycles[0, 0] - 0.5) & (onsets < cycles[-1, 1])]
            marked, heard = marked + len(cycles), heard + len(onsets)
            if len(onsets):
                distance = np.abs(onsets[:, None] - cycles[:, 0]).min(axis=0)
                matched += np.sum(distance <= 0.5)
                errors.extend(distance)
        hearts = [detect(*soundfile.read(path), settings).breaths_per_min for path in heart_files()]
        print(
            f"{name}: rate within 3/min on {sum(good)} of {len(good)}; {heard} breaths for "
            f"{marked} marked, {matched / marked:.0%} of marked onsets within 0.5 s (precision "
            f"{matched / heard:.0%}, median distance {np.median(errors):.2f} s); "
            f"a rate for {sum(h is not None for h in hearts)} of {len(hearts)} heart-only files; "
            f"{snores} false snores"
        )


@cache
def at_bench_rate(path):
    samples, rate_hz = soundfile.read(path)
    return resample_poly(samples - samples.mean(), RATE_HZ, rate_hz)


def whole_cycles(path, cycles):
    return at_bench_rate(path)[int(cycles[1, 0] * RATE_HZ) : int(cycles[-1, 0] * RATE_HZ)]


def breath_band_rms(samples):
    return np.std(band_pass(samples, RATE_HZ, 100, 1500, 4))


def disturbance(kind, size, rng):
    """Noise whose loudest stretch has unit power in the breath band."""
    hiss, t = rng.standard_normal(size), np.arange(size) / RATE_HZ
    if kind == "change":
        turn = rng.integers(size // 4, 3 * size // 4)
        rumble = band_pass(hiss, RATE_HZ, None, 400)
        quiet = 0.25 * hiss[turn:] / breath_band_rms(hiss)
        return np.r_[rumble[:turn] / breath_band_rms(rumble), quiet][:: rng.choice([-1, 1])]
    noise = hiss
    if kind == "hum":
        mains = rng.choice([50, 60]) + rng.uniform(-0.1, 0.1)
        noise = sum(np.sin(2 * np.pi * k * mains * t + k * k) / k for k in range(1, 8)) + hiss / 100
    if kind == "heart":
        noise = np.resize(at_bench_rate(rng.choice(heart_files())), size)
    return noise / breath_band_rms(noise)


def silenced(path, cycles, rng):
    """Three minutes of whole cycles with two abrupt pauses, and noise throughout."""
    whole = whole_cycles(path, cycles)
    for kind, snr_db in product(("hiss", "hum", "heart", "change"), SNRS_DB):
        truth = [
            (at + rng.uniform(0, 10), rng.uniform(10, most)) for at, most in ((20, 30), (85, 60))
        ]
        sound = np.resize(whole, 180 * RATE_HZ)
        for start, length in truth:
            sound[int(start * RATE_HZ) : int((start + length) * RATE_HZ)] = 0
        noise = disturbance(kind, len(sound), rng) * breath_band_rms(whole)
        yield kind, snr_db, sound + noise / 10 ** (snr_db / 20), truth


def faded(path, _cycles, rng):
    """A check on `silenced`: other noises, soft edges, and a third of the files only 20 to 30 s."""
    recording = at_bench_rate(path)
    kinds = ("white", "pink", "brown", "pause only", "swell", "buzz", "thumps", "heart")
    for kind, snr_db in product(kinds, SNRS_DB):
        short = rng.random() < 1 / 3
        length = rng.uniform(10.5, 12 if short else 60)
        start, after = rng.uniform(*((5, 9) if short else (15, 50)), 2)
        t = np.arange(int(start + length + after) * RATE_HZ) / RATE_HZ
        sound = np.resize(np.roll(recording, rng.integers(len(recording))), len(t))
        outside_s = np.maximum(start - t, t - start - length)
        gate = np.clip(outside_s / rng.choice([1e-4, 0.05, 0.5]) + 0.5, 0, 1)
        # Low noises are set against the whole sound, rumble included, which is harsher.
        level = np.std if kind in ("buzz", "thumps", "heart") else breath_band_rms
        noise = other_noise(kind, t, rng)
        noise *= level(sound) / level(noise) / 10 ** (snr_db / 20)
        if kind == "pause only":
            noise *= 1 - gate
        yield kind, snr_db, sound * gate + noise, [(start, length)]


def other_noise(kind, t, rng):
    white = rng.standard_normal(len(t))
    if kind == "heart":
        return np.resize(at_bench_rate(rng.choice(heart_files())), len(t))
    if kind == "buzz":
        tones = (rng.uniform(0.1, 1) * np.sin(2 * np.pi * hz * t) for hz in (50, 100, 150, 250))
        return sum(tones) + white / 100
    if kind == "thumps":
        cycle_s = rng.uniform(0.6, 1.1)
        first, second = ((t - delay_s) % cycle_s - 0.1 for delay_s in (0, 0.3))
        beat = np.exp(-((first / 0.03) ** 2)) * np.sin(2 * np.pi * 50 * first)
        beat += 0.7 * np.exp(-((second / 0.02) ** 2)) * np.sin(2 * np.pi * 80 * second)
        return beat / beat.std() + white / 100
    hz = np.fft.rfftfreq(len(t), 1 / RATE_HZ).clip(min=20)
    noise = np.fft.irfft(np.fft.rfft(white) / hz ** {"white": 0, "brown": 1}.get(kind, 0.5))
    if kind == "swell":
        turn_s = rng.uniform(0, t[-1]) + np.array([0, rng.choice([0.01, 2, 10])])
        noise *= 10 ** (np.interp(t, turn_s, rng.permutation([-12, 0])) / 20)
    return noise


def pauses(tuning):
    for make in (silenced, faded):
        print(make.__name__)
        count_pauses(make, tuning)


def count_pauses(make, tuning):
    rng = np.random.default_rng(0)
    tally = Counter()
    for path, _, cycles in recordings(tuning):
        for kind, snr_db, sound, truth in make(path, cycles, rng):
            for name, settings in METHODS.items():
                found = detect(sound, RATE_HZ, settings, None).pauses
                hits = sum(
                    any(abs(a - start) <= 3 and abs(b - a - length) <= 3 for a, b in found)
                    for start, length in truth
                )
                false = sum(not any(a < s + n and b > s for s, n in truth) for a, b in found)
                for group in ("all", kind, f"{snr_db} dB", f"patient {path.stem[:3]}"):
                    tally.update({(name, group, "made"): len(truth), (name, group, "hit"): hits})
                    tally.update({(name, group, "false"): false})
    for group in sorted({key[1] for key in tally}):
        figures = (
            f"{name} {tally[name, group, 'hit']}/{tally[name, group, 'made']} found, "
            f"{tally[name, group, 'false']} false"
            for name in METHODS
        )
        print(f"{group:>26}: {'; '.join(figures)}")


def alarm(tuning):
    """A pause of 35 s under hiss at 20 dB, given to the monitor five times a second."""
    rng, late_s = np.random.default_rng(0), []
    for path, _, cycles in recordings(tuning):
        sound = np.resize(whole_cycles(path, cycles), 80 * RATE_HZ)
        hiss = disturbance("hiss", len(sound), rng) * breath_band_rms(sound) / 10
        sound[40 * RATE_HZ : 75 * RATE_HZ] = 0
        watch = Watch(RATE_HZ, MonitorSettings(), METHODS["veglia"])
        for block in np.split(sound + hiss, 400):
            watch.push(block)
        late_s.append([round(raised.raised_s - 70, 1) for raised in watch.reading.alarms])
    on_time = sum(len(late) == 1 and abs(late[0]) <= 2 for late in late_s)
    print(f"one alarm, within 2 s of the limit, on {on_time} of {len(late_s)}: {late_s}")


def speed(_tuning):
    """An hour at 44.1 kHz, read from a file."""
    from core.formats.sound_file import SoundSamples

    samples, rate_hz = soundfile.read(require_data() / "breath-sounds/102_1b1_Ar_sc_Meditron.wav")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hour.wav"
        with soundfile.SoundFile(path, "w", rate_hz, 1, "PCM_16") as file:
            for _ in range(180):
                file.write(samples)
        for name, settings in METHODS.items():
            detect(samples, rate_hz, settings)
            started = time.process_time()
            detect(SoundSamples(path), rate_hz, settings)
            print(
                f"{name}: {3600 / (time.process_time() - started):.0f} times faster than it plays"
            )
        tracemalloc.start()
        detect(SoundSamples(path), rate_hz, METHODS["veglia"])
        print(f"veglia: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most")


if __name__ == "__main__":
    parts = (rate, pauses, alarm, speed)
    for part in [part for part in parts if part.__name__ in sys.argv] or parts:
        part("--tuning" in sys.argv)
