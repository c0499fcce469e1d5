"""Postures against the labels of twelve sessions: `python -m tests.benchmarks.posture`."""

import numpy as np

from core.analysis.steps.trunk import mark_posture, sensor_postures
from core.dsp import spans
from tests.data import require_data
from tests.files import opened

LABELS = np.array(["", *np.repeat(["supine", "prone", "left", "right"], 3)])
UNSETTLED_ROWS = 20  # at the start of each label, as the data's authors have it


def labelled(path, marks=("supine",)):
    """The true and the found posture of each settled row, after one click for each mark."""
    study = opened(path, rate="1")
    codes = study.channels("position")[0].signal[:].astype(int)
    starts = np.flatnonzero(np.diff(codes, prepend=0))
    since = np.arange(len(codes)) - np.repeat(starts, np.diff(starts, append=len(codes)))
    truth, settled = LABELS[codes], since >= UNSETTLED_ROWS
    for posture in marks:
        first_run = np.flatnonzero(codes == codes[truth == posture][0])
        time_s = float(first_run[len(first_run) * 2 // 3])
        study = mark_posture(study, posture, time_s, time_s).apply(study)
    found = np.full(len(codes), "", object)
    for posture, stretches in sensor_postures(study).items():
        found[spans.contains(stretches, np.arange(len(codes)) + 0.5)] = posture
    return truth[settled], found[settled]


def sessions(data):
    return sorted((data / "inertial" / "postures").glob("session*.csv"))


def main():
    for marks in (("supine",), ("supine", "left")):
        results = [labelled(path, marks) for path in sessions(require_data())]
        truth, found = map(np.concatenate, zip(*results, strict=True))
        print(f"Marked {' and '.join(marks)}: {np.mean(truth == found):.1%} of {len(truth)} rows")
        print("  by session:", *(f"{np.mean(t == f):.0%}" for t, f in results))
        for name in dict.fromkeys(truth):
            names, counts = np.unique(found[truth == name], return_counts=True)
            print(f"  {name}:", *(f"{c} {n}" for n, c in zip(names, counts, strict=True)))


if __name__ == "__main__":
    main()
