"""The table reader on a night of a chest strap, beside pandas: python -m tests.benchmarks.tables"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from core.formats.source import Source

ROWS = 3_700_000


def night_text():
    count = np.arange(ROWS)
    phone = np.datetime64("2024-03-01T23:00") + (count * 1000 / 130).astype("timedelta64[ms]")
    sensor_ns = 599_616_000_000_000_000 + count * 7_692_308
    ecg_uv = np.random.default_rng(0).integers(-900, 900, ROWS)
    rows = zip(phone.astype(str).tolist(), sensor_ns.tolist(), ecg_uv.tolist(), strict=True)
    return "phone;sensor;ecg\n" + "".join(f"{a};{b};{c}\n" for a, b, c in rows)


def ours(path):
    table = Source(path).table
    return table.times(0), table.integers(1), table.numbers(2)


def peer(path):
    return pd.read_csv(path, sep=";", parse_dates=["phone"], date_format="ISO8601")


def cpu_s(read, path):
    started = time.process_time()
    read(path)
    return time.process_time() - started


def main():
    text = night_text()
    cut = text.index("\n", len(text) // 2)
    files = {"clean": text, "one short row": text[: text.rindex(";", 0, cut)] + text[cut:]}
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            path = Path(folder) / "night.txt"
            path.write_text(content)
            ours_s, peer_s = cpu_s(ours, path), cpu_s(peer, path)
            print(f"{name}: {ours_s:.1f} s of CPU, pandas {peer_s:.1f} s, {ours_s / peer_s:.2f}x")


if __name__ == "__main__":
    main()
