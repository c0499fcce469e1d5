"""The breathing rate from the respirogram's poles, against breaths that people marked.

    python -m tests.benchmarks.respirogram

Each 30 s epoch after the first minute is compared with the mean rate of its marked breaths.
"""

import numpy as np
import wfdb

from core.analysis.steps.respirogram import RESPIROGRAM
from core.analysis.steps.tvar import breathing_rate, features
from core.beats.detect import detect_beats
from tests.data import require_data
from tests.slpdb import read_rows
from tests.studies import channel, make_study

RECORDS = ("bidmc01", "bidmc02", "bidmc03", "capno0009", "capno0031")


def marked_breaths_s(folder, name, rate_hz):
    if name.startswith("capno"):
        rows = read_rows(folder / f"{name}_labels.csv")
        return np.array([float(r["time_s"]) for r in rows if r["label"] == "start_inspiration"])
    marks = [
        next(iter(row.values())) for row in read_rows(folder / f"bidmc_{name[-2:]}_Breaths.csv")
    ]
    samples = np.array([float(mark or "nan") for mark in marks])
    return samples[np.isfinite(samples)] / rate_hz


def rates_per_min(data, name, derive_from):
    """Each epoch's rate from the strongest pole, from the HF pole, and from the marks."""
    record = wfdb.rdrecord(str(data / "ppg" / name))
    signals = dict(zip(record.sig_name, np.ascontiguousarray(record.p_signal.T), strict=True))
    ecg, breath = signals.get("II", signals.get("ECG")), signals.get("RESP", signals.get("CO2"))
    study = make_study(
        beats_s=detect_beats([ecg], record.fs).time_s,
        channels=[channel("ecg", ecg, record.fs), channel("resp", breath, record.fs)],
    )
    study = RESPIROGRAM.edit(study, derive_from=derive_from).apply(study)
    marks_s = marked_breaths_s(data / "ppg", name, record.fs)
    count = np.interp(np.arange(60, 451, 30), marks_s, np.arange(len(marks_s)))
    hf_pole = 60 * features(study, "psg")["resp_pole_hz"]
    return breathing_rate(study, "psg")[2:15], hf_pole[2:15], 2 * np.diff(count)


def main():
    print("Breaths a minute: marked; then mean absolute error (epochs with a pole, of 13)")
    titles = ("channel", "its HF pole", "ECG-derived")
    print(f"{'':12}{'marked':>8}" + "".join(f"{title:>14}" for title in titles))
    errors = []
    for name in RECORDS:
        *of_channel, marked = rates_per_min(require_data(), name, "channel")
        of_ecg, _, _ = rates_per_min(require_data(), name, "ecg")
        errors.append(np.abs(np.array([*of_channel, of_ecg]) - marked))
        print(f"{name:12}{marked.mean():8.1f}" + "".join(map(cell, errors[-1])))
    for title, chosen in (("all", errors), ("but capno0031", errors[:-1])):
        print(f"{title:20}" + "".join(map(cell, np.hstack(chosen))))


def cell(errors):
    known = errors[np.isfinite(errors)]
    return f"{known.mean() if len(known) else np.nan:9.2f} ({len(known):2})"


if __name__ == "__main__":
    main()
