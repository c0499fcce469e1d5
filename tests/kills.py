"""Kills a process at random moments while it edits and saves, and opens what it left.

The process says each state once `Document.commit` has returned, which is when a window shows it.
"""

import csv
import multiprocessing
import os
import random
import threading
import time
from typing import NamedTuple

from core.opening import open_files
from core.storage import drafts
from core.storage.document import Document
from core.study import Beats, Edit, PatchTable
from core.study.beat_edits import add_beat
from core.study.edits import score_epochs
from tests.command_line import veglia

KILLS_A_STUDY = 4


class Kill(NamedTuple):
    never_saved: bool
    in_a_save: bool
    edits_shown: int
    problem: str | None


def kill_and_reopen(files, folder, count, seed):
    """Each study is killed while it has never been saved, and then again and again while saving."""
    chance = random.Random(seed)
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    if forks:
        context.set_forkserver_preload([__name__, "core.storage.study_file"])
    for number in range(count):
        place = folder / f"study {number // KILLS_A_STUDY}"
        place.mkdir(exist_ok=True)
        os.environ["VEGLIA_HOME"] = str(place / "home")
        never_saved = number % KILLS_A_STUDY == 0
        reader, writer = context.Pipe(duplex=False)
        arguments = (files, place, not never_saved, chance.random(), writer)
        process = context.Process(target=_work, args=arguments)
        process.start()
        writer.close()
        shown = [reader.recv()]
        end_s = time.monotonic() + chance.uniform(0, 0.3)
        while (left_s := end_s - time.monotonic()) > 0:
            if reader.poll(left_s):
                shown.append(reader.recv())
        process.kill()
        process.join()
        try:
            while True:
                shown.append(reader.recv())
        except (EOFError, OSError):
            reader.close()
        in_a_save = any(place.glob(".*.part"))
        yield Kill(never_saved, in_a_save, len(shown), _problem(place, shown))


def _work(files, place, saves, seed, pipe):
    os.environ["VEGLIA_HOME"] = str(place / "home")
    chance, document = random.Random(seed), _reopened(place) or _started(files)
    if saves:
        threading.Thread(target=_keep_saving, args=(document, place, seed), daemon=True).start()
    while True:
        study, choice = document.study, chance.random()
        if choice < 0.2 and "Add" in (document.undo_text or ""):
            document.undo()
        else:
            taken_s = set(study.beats(study.primary).time_s.tolist())
            free_s = [quarter / 4 for quarter in range(1400) if quarter / 4 not in taken_s]
            document.commit(
                add_beat(study, study.primary, chance.choice(free_s))
                if choice < 0.6 and free_s
                else score_epochs(study, chance.randrange(12), chance.choice(["W", "N2", "R"]))
            )
        if document.study is not study:
            pipe.send(_state(document.study))
        time.sleep(0.002)


def _keep_saving(document, place, seed):
    chance = random.Random(seed)
    while True:
        document.save(place / "a.veglia")
        time.sleep(chance.uniform(0, 0.05))


def _started(files):
    document = Document.new()
    document.commit(open_files(document.study, files).edit)
    beats = PatchTable(f"beats/{document.study.primary}", Beats(time_s=range(1, 350)))
    document.commit(Edit("Import beats", [beats], automatic=True))
    return document


def _latest(place):
    if (place / "a.veglia").exists():
        return place / "a.veglia"
    return next((draft.path for draft in drafts.recoverable()), None)


def _reopened(place):
    path = _latest(place)
    return path and Document.open(path)


def _state(study):
    beats_s = study.beats(study.primary).time_s.tolist()
    return len(study.log), {*beats_s, *enumerate(study.stages().tolist())}


def _problem(place, shown):
    """What is wrong with the study, as a window opens it and as `veglia export` writes it."""
    path = _latest(place)
    if path is None:
        return "nothing is left"
    exported = veglia("export", path, "--out", place / "out")
    document = Document.open(path)
    study = document.study
    document.close()
    if exported.status or document.read_only:
        return exported.stderr if exported.status else "it is still locked"
    (edits, work), (edits_shown, work_shown) = _state(study), shown[-1]
    unshown = edits - edits_shown  # one may have reached the journal without being shown
    if unshown not in (0, 1) or len(work ^ work_shown) > 2 * unshown:
        return f"it has {edits} edits of {edits_shown} shown, and differs in {work ^ work_shown}"
    times_s = [float(cell) for cell in _column(place / "out" / "beats.csv", "time_s")]
    stages = _column(place / "out" / "epochs.csv", "stage")
    if (times_s, stages) != (study.beats(study.primary).time_s.tolist(), study.stages().tolist()):
        return "the export differs from the study"
    return None


def _column(path, name):
    with open(path, newline="", encoding="utf-8") as file:
        return [row[name] for row in csv.DictReader(file)]
