"""The pulse detector on labelled pulse waves and against the ECG, beside NeuroKit2."""

import csv
import time

import numpy as np

from core.alignment.matching import match_beats, nearest
from core.beats.detect import detect_beats
from core.beats.pulse import detect_pulses
from core.dsp import spans
from core.formats import read_file
from tests.data import require_data

TOLERANCE_S = 0.1


def channel_of(path, kind):
    channel = next(c for c in read_file(path).channels if c.kind == kind)
    return np.asarray(channel.signal[:], float), channel.rate_hz


def labelled(data, name):
    """The rater's pulse peaks, and the artefacts that are left out of the score."""
    with (data / "ppg" / f"{name}_labels.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    peaks, starts, ends = (
        np.array([float(row["time_s"]) for row in rows if row["label"] == label])
        for label in ("pulse_peak", "pleth_artifact_start", "pleth_artifact_end")
    )
    return peaks, spans.merge(np.column_stack([starts, ends]))


def f1(truth_s, found_s, left_out=spans.NO_SPANS):
    truth_s, found_s = (times[~spans.contains(left_out, times)] for times in (truth_s, found_s))
    return 2 * len(match_beats(truth_s, found_s, TOLERANCE_S)[0]) / (len(truth_s) + len(found_s))


def neurokit(wave, rate_hz):
    import neurokit2

    cleaned = neurokit2.ppg_clean(wave, sampling_rate=rate_hz)
    return neurokit2.ppg_findpeaks(cleaned, sampling_rate=rate_hz)["PPG_Peaks"] / rate_hz


DETECTORS = {"Veglia": lambda *wave: detect_pulses(*wave).time_s, "NeuroKit2": neurokit}


def main(data):
    for name in ("capno0009", "capno0031"):
        wave, (truth_s, artefacts) = (
            channel_of(data / "ppg" / f"{name}.hea", "ppg"),
            labelled(data, name),
        )
        scores = (
            f"{who} {f1(truth_s, find(*wave), artefacts):.4f}" for who, find in DETECTORS.items()
        )
        print(f"{name}, F1 against the rater:", *scores)
    for name in ("bidmc01", "bidmc02", "bidmc03"):
        path, scores = data / "ppg" / f"{name}.hea", []
        ecg, rate_hz = channel_of(path, "ecg")
        r_peaks_s = detect_beats([ecg], rate_hz).time_s
        for who, find in DETECTORS.items():
            found_s = find(*channel_of(path, "ppg"))
            lag_s = np.median(found_s - r_peaks_s[nearest(r_peaks_s, found_s - 0.3)])
            scores.append(f"{who} {f1(r_peaks_s + lag_s, found_s):.4f}")
        print(f"{name}, F1 against the R-peaks:", *scores)
    wave, rate_hz = channel_of(data / "ppg" / "bidmc01.hea", "ppg")
    night = np.tile(wave, 60)
    for who, find in DETECTORS.items():
        started = time.process_time()
        find(night, rate_hz)
        print(f"8 h at {rate_hz:g} Hz, {who}: {time.process_time() - started:.2f} s")


if __name__ == "__main__":
    main(require_data())
