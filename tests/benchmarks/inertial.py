"""A Shimmer's night of 3.7 million rows, beside pandas: python -m tests.benchmarks.inertial"""

import tempfile
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.demo.inertial import Roll
from tests.files import edf_file, opened
from tests.inertial import START, readings, shimmer_text

RATE_HZ, HOURS, LOOP_S = 128, 8, 1200


def write_night(path):
    """Twenty minutes with two turns, over and over, with time stamps that run on."""
    loop = readings([Roll(300, 3, 90), Roll(900, 12, -90)], LOOP_S, RATE_HZ)
    rows = shimmer_text(loop, RATE_HZ).split("\r\n")[:-1]
    first_ms, readings_text = float(rows[3].split(",")[0]), [r.split(",", 1)[1] for r in rows[3:]]
    with path.open("w", newline="") as file:
        file.write("\r\n".join([*rows[:3], ""]))
        for start_s in range(0, HOURS * 3600, LOOP_S):
            stamps_ms = first_ms + 1000 * (start_s + np.arange(len(readings_text)) / RATE_HZ)
            file.writelines(map("{},{}\r\n".format, stamps_ms.tolist(), readings_text))


def timed(title, work, peer_s=None):
    started = time.process_time()
    result = work()
    cpu_s = time.process_time() - started
    print(f"{title}: {cpu_s:.1f} s of CPU" + (f", {cpu_s / peer_s:.2f}x pandas" if peer_s else ""))
    return result, cpu_s


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "night.csv"
        write_night(path)
        psg = edf_file(Path(folder), seconds=HOURS * 3600, start=START - timedelta(minutes=5))
        print(f"{RATE_HZ * HOURS * 3600:,} rows, {path.stat().st_size / 1e6:.0f} MB")
        _, peer_s = timed("pandas reads it", lambda: len(pd.read_csv(path, skiprows=[0, 2])))
        timed("Open it alone", lambda: opened(path), peer_s)
        study, _ = timed("Open it beside a PSG", lambda: opened(psg, path), peer_s)
        found, _ = timed("Turns and features", lambda: outputs.section(analyse(study), "motility"))
        print(f"{found['number_turns']} of {2 * HOURS * 3600 // LOOP_S} turns")


if __name__ == "__main__":
    main()
