"""The labelled ECGs and recorded noises that the beat detector is trained and scored on."""

from dataclasses import dataclass, replace

import numpy as np
import wfdb

from core.beats.detect import detect_beats
from core.dsp import spans

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
MATCH_S = 0.15
NOISES = ("em", "ma", "bw")

# De Chazal's split, with two paced records each. 202 joins 201, which is the same person.
HALVES = {
    "a": "101 102 106 107 108 109 112 114 115 116 118 119 "
    "122 124 201 202 203 205 207 208 209 215 220 223",
    "b": "100 103 104 105 111 113 117 121 123 200 210 212 "
    "213 214 217 219 221 222 228 230 231 232 233 234",
}


@dataclass(frozen=True)
class Record:
    name: str
    leads: np.ndarray  # one row a lead
    rate_hz: float
    beats_s: np.ndarray
    symbols: np.ndarray
    flutter: np.ndarray  # spans that are not scored


def read_record(path):
    signals, labels = wfdb.rdrecord(str(path)), wfdb.rdann(str(path), "atr")
    symbols, time_s = np.array(labels.symbol), labels.sample / signals.fs
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    flutter = np.column_stack([time_s[symbols == "["], time_s[symbols == "]"]])
    ecg = [name not in ("PLETH", "CO2") for name in signals.sig_name]
    leads = np.ascontiguousarray(signals.p_signal.T[ecg])
    return Record(path.name, leads, signals.fs, time_s[is_beat], symbols[is_beat], flutter)


def detect_held_out(record, leads=None, settings=None):
    """What the detector finds with only the networks that never saw this person."""
    seen_by = [half for half, names in HALVES.items() if record.name[:3] in names.split()]
    halves = [half for half in HALVES if half not in seen_by]
    return detect_beats(record.leads[:leads], record.rate_hz, settings, halves)


def excerpt(record, start_s, end_s):
    inside = (record.beats_s >= start_s) & (record.beats_s < end_s)
    leads = record.leads[:, round(start_s * record.rate_hz) : round(end_s * record.rate_hz)]
    beats_s, flutter = record.beats_s[inside] - start_s, record.flutter - start_s
    return Record(record.name, leads, record.rate_hz, beats_s, record.symbols[inside], flutter)


def read_half(data, half):
    return [read_record(data / "mitdb" / name) for name in HALVES[half].split()]


def read_noises(data, half):
    """The first (a) or last (b) 15 minutes of each noise, two channels at 360 Hz."""
    whole = {name: wfdb.rdrecord(str(data / "nstdb" / name)).p_signal.T for name in NOISES}
    return {
        name: np.array_split(noise, 2, axis=1)["ab".index(half)] for name, noise in whole.items()
    }


def qrs_heights(record):
    """Each lead's median peak-to-peak QRS amplitude."""
    half = round(0.05 * record.rate_hz)
    at = np.rint(record.beats_s * record.rate_hz).astype(int)[:, None] + np.arange(-half, half + 1)
    return np.median(np.ptp(record.leads.take(at, axis=1, mode="clip"), axis=2), axis=1)


def noise_level(noise, rate_hz):
    """The RMS about the mean of each second, so that slow drift does not count."""
    size = round(rate_hz)
    seconds = noise[..., : noise.shape[-1] // size * size].reshape(*noise.shape[:-1], -1, size)
    return np.sqrt(seconds.var(axis=-1).mean(axis=-1))


def with_noise(record, noise, snr_db):
    """The record with noise throughout. The signal's power is its QRS height squared over 8."""
    gain = qrs_heights(record) / np.sqrt(8) / noise_level(noise, record.rate_hz)
    added = noise.take(np.arange(record.leads.shape[1]), axis=1, mode="wrap")
    return replace(record, leads=record.leads + added * gain[:, None] * 10 ** (-snr_db / 20))


def errors(record, found_s):
    """The times of the missed beats and of the false ones, matched one to one."""
    truth, found = (
        t[~spans.contains(record.flutter, t)].tolist() for t in (record.beats_s, found_s)
    )
    missed, false, i = [], [], 0
    for beat_s in truth:
        while i < len(found) and found[i] < beat_s - MATCH_S:
            false.append(found[i])
            i += 1
        if i < len(found) and found[i] <= beat_s + MATCH_S:
            i += 1
        else:
            missed.append(beat_s)
    return missed, false + found[i:]
