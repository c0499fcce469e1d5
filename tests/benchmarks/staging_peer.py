"""SleepECG's classifiers on the slpdb nights, as JSON. It needs Keras, and nothing of Veglia.

python tests/benchmarks/staging_peer.py SLPDB_FOLDER OUT.json
"""

import json
import sys
from datetime import time
from pathlib import Path

import numpy as np
import sleepecg

CLASSIFIERS = ("wrn-gru-mesa", "wrn-gru-mesa-weighted")
NAMES = {"WAKE": "W", "REM": "R", "NREM": "NREM", "UNDEFINED": "NREM"}
# They also take sex, age and the start time, which the files lack. So each gets two runs.
GUESSES = {
    "as given": {},
    "as a man of 43 at 23:00": {
        "recording_start_time": time(23),
        "subject_data": sleepecg.SubjectData(gender=sleepecg.Gender.MALE, age=43),
    },
}


def main():
    folder, out = map(Path, sys.argv[1:])
    found = {}
    for name in CLASSIFIERS:
        classifier = sleepecg.load_classifier(name, "SleepECG")
        for path in sorted(folder.glob("*_beats.csv")):
            beats_s = np.loadtxt(path, delimiter=",", skiprows=1, usecols=0)
            for guess, known in GUESSES.items():
                record = sleepecg.SleepRecord(
                    sleep_stage_duration=30, heartbeat_times=beats_s, **known
                )
                stages = sleepecg.stage(classifier, record, return_mode="str")
                nights = found.setdefault(f"{name}, {guess}", {})
                nights[path.name.removesuffix("_beats.csv")] = [NAMES[s] for s in stages]
    out.write_text(json.dumps(found), encoding="ascii")


if __name__ == "__main__":
    main()
