"""Nights with beats and the experts' apnea minutes, from two databases."""

from typing import NamedTuple

import numpy as np

from tests.slpdb import read_rows

_BREATHING_NOTES = {"H", "HA", "OA", "X", "CA", "CAA"}


class LabelledNight(NamedTuple):
    name: str
    beats_s: np.ndarray
    apnea: np.ndarray  # for each minute: 1, 0, or NaN where it was not scored


def apnea_ecg_night(data, name):
    import wfdb

    record = str(data / "apnea-ecg" / name)
    beats, labels = wfdb.rdann(record, "qrs"), wfdb.rdann(record, "apn")
    beats_s = beats.sample[np.array(beats.symbol) == "N"] / 100  # the others mark artefacts
    apnea = np.full(labels.sample[-1] // 6000 + 1, np.nan)
    apnea[labels.sample // 6000] = np.array(labels.symbol) == "A"
    return LabelledNight(name, beats_s, apnea)


def apnea_ecg_nights(data):
    return [apnea_ecg_night(data, path.stem) for path in sorted(data.glob("apnea-ecg/*.apn"))]


def notes_breathing(epoch):
    return not _BREATHING_NOTES.isdisjoint(epoch["notes"].split())


def slpdb_apnea_nights(data):
    """A minute is apnea if either of its epochs has a note of an apnea or a hypopnea."""
    nights = []
    for path in sorted(data.glob("slpdb/*_beats.csv")):
        name = path.name.removesuffix("_beats.csv")
        epochs = read_rows(path.with_name(f"{name}_stages.csv"))
        minute = np.array([float(row["onset_s"]) // 60 for row in epochs], int)
        apnea = np.full(minute.max() + 1, np.nan)
        np.fmax.at(apnea, minute, list(map(notes_breathing, epochs)))
        beats_s = np.array([float(row["time_s"]) for row in read_rows(path)])
        nights.append(LabelledNight(name, beats_s, apnea))
    return nights
