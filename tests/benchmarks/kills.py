"""Kills a process that edits and saves, at 200 random moments: python -m tests.benchmarks.kills"""

import tempfile
from pathlib import Path

from core.demo import write_demo
from tests.kills import kill_and_reopen

KILLS = 200


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = write_demo(folder, 0.1, 1, devices=["psg", "scoring"])[:2]
        kills = list(kill_and_reopen(files, folder, KILLS, seed=2))
    problems = [(number, kill.problem) for number, kill in enumerate(kills, 1) if kill.problem]
    print(f"{len(kills)} kills after {sum(kill.edits_shown for kill in kills):,} edits")
    print(f"{sum(kill.never_saved for kill in kills)} of a study that was never saved")
    print(f"{sum(kill.in_a_save for kill in kills)} in the middle of writing a file")
    print(f"{len(problems)} lost an edit or did not open")
    for number, problem in problems:
        print(f"  kill {number}: {problem}")
    return int(bool(problems))


if __name__ == "__main__":
    raise SystemExit(main())
