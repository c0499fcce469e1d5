"""The long run of the fuzzer: python -m tests.benchmarks.fuzz [RUNS_A_READER] [SEED]"""

import shutil
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

from core.formats.registry import readers
from tests.data import data_folder
from tests.fuzzing import fuzz, seeds_by_reader


def main(runs=500, seed=1):
    warnings.simplefilter("error", RuntimeWarning)
    folder = Path(tempfile.mkdtemp(prefix="veglia-fuzz-"))
    seeds, faults = seeds_by_reader(folder, data_folder()), 0
    for number, reader in enumerate(readers()):
        samples = seeds.get(reader.name, [])
        print(f"{reader.name}: {len(samples)} samples", flush=True)
        (folder / str(number)).mkdir()
        for path, fault in fuzz(folder / str(number), samples, runs * bool(samples), seed):
            frames = traceback.extract_tb(fault.__traceback__)
            ours = [f"{f.name}:{f.lineno}" for f in frames if "core" in Path(f.filename).parts]
            print(f"  {ours[-1:]} {fault!r:.120} {path}", flush=True)
            faults += 1
    print(f"{faults} faults in {runs * len(seeds):,} damaged files")
    if not faults:
        shutil.rmtree(folder)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
