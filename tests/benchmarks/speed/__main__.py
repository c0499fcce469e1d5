"""Speed and memory beside mne-qt-browser and NeuroKit2, in one run.

    python -m tests.benchmarks.speed [scrolling|analyzing|events|launching|stalls]... [--keep DIR]

It writes 3 GB of simulated recordings to a temporary folder, or once to DIR. Linux and macOS only.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

RUNS = 3  # after one that warms the caches; the quickest counts
PAIRS = 7  # where the difference is less than the machine's own swings; the median ratio counts


class Run(NamedTuple):
    seconds: float
    megabytes: float
    printed: dict


def run(folder, *arguments):
    home = folder / "home"
    shutil.rmtree(home, ignore_errors=True)
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "VEGLIA_HOME": str(home)}
    with open(folder / "errors.txt", "w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", *map(str, arguments)],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
    if status:
        sys.exit((folder / "errors.txt").read_text())
    last_line = output.strip().rpartition("\n")[2]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(seconds, megabytes, json.loads(last_line) if last_line.startswith("{") else {})


def side(folder, name, work, *arguments):
    return run(folder, f"tests.benchmarks.speed.{name}", work, folder, *arguments)


def quickest(measure):
    return min([measure() for _ in range(RUNS + 1)][1:], key=lambda found: found.seconds)


def compare(work, ours, other, unit, at_most):
    verdict = "holds" if ours / other <= at_most else "MISSED"
    figures = f"{ours:9.1f} {unit:<3}{other:9.1f} {unit:<3}{ours / other:8.3f}{at_most:9.3f}"
    print(f"{work:<48}{figures}  {verdict}", flush=True)


def scrolling(folder):
    ours, peer = (side(folder, name, "scrolling").printed for name in ("ours", "peers"))
    for page, times in (("30 s", 4), ("3600 s", 30)):
        compare(
            f"scroll step, {page} page (mne-qt-browser)", ours[page], peer[page], "ms", 1 / times
        )


def analyzing(folder):
    def analyze(name):
        shutil.rmtree(folder / "out", ignore_errors=True)
        return run(folder, "app", "analyze", folder / name, "--out", folder / "out")

    ours, peer = (
        quickest(lambda: analyze("8h.edf")),
        quickest(lambda: side(folder, "peers", "analyze")),
    )
    compare("analyze 8 h (NeuroKit2)", ours.seconds, peer.seconds, "s", 0.5)
    compare("  its memory", ours.megabytes, peer.megabytes, "MB", 0.5)
    long = analyze("80h.edf")
    compare("analyze 80 h (our own 8 h)", long.seconds, ours.seconds, "s", 11)
    compare("  its memory (2 GB)", long.megabytes, 2048, "MB", 1)


def events(folder):
    runs = [
        [side(folder, "ours", "events", count).printed for count in (10_000, 10)]
        for _ in range(PAIRS)
    ]
    for work, key, unit in (("opening", "open s", "s"), ("paging", "step ms", "ms")):
        pairs = [(many[key], few[key]) for many, few in runs]
        many, few = sorted(pairs, key=lambda pair: pair[0] / pair[1])[PAIRS // 2]
        compare(f"{work} with 10,000 events (our own with 10)", many, few, unit, 1.2)


def launching(folder):
    ours = quickest(lambda: side(folder, "ours", "first_trace"))
    peer = quickest(lambda: side(folder, "peers", "first_trace"))
    compare("launch to a trace of 2 GB (mne-qt-browser)", ours.seconds, peer.seconds, "s", 0.5)


def stalls(folder):
    found = [side(folder, "ours", "everything").printed for _ in range(2)][-1]
    for work in ("opening and analysing", "editing", "saving"):
        compare(f"longest stall, {work} (100 ms)", found[work], 100, "ms", 1)
    print(
        f"a frame of the demo night: {found['usual frame']:.1f} ms as it opens, at 1366x768; ",
        end="",
    )
    print(f"{found['full frame']:.1f} ms with every pane and dock, at 2560x1440")


def main():
    parts = {part.__name__: part for part in (scrolling, analyzing, events, launching, stalls)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--keep", type=Path, metavar="DIR")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (given.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        run(
            folder, "tests.benchmarks.speed.nights", folder
        )  # apart: a child's peak memory starts at ours
        print(f"{'':<48}{'Veglia':>9}{'against':>13}{'ratio':>12}{'target':>9}")
        for name in given.parts or parts:
            parts[name](folder)


if __name__ == "__main__":
    main()
