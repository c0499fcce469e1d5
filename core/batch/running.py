"""Runs a batch: the nights that are not finished, and then the tables of all."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from core.atomic import write_errors
from core.batch.cluster import on_cluster
from core.batch.folder import STUDIES
from core.batch.night import Night
from core.batch.tables import Outcome, refuse_foreign_tables, write_tables
from core.batch.worker import Task, finished_record, process
from core.processes import in_processes
from core.storage.lock import Lock

_UNSEEN = (
    "Its results are not there. Its files changed meanwhile, or the worker does not see the same "
    "storage under the same paths."
)


def run_batch(
    nights: Sequence[Night],
    out: Path,
    jobs: int | None = None,
    scheduler: str = "",
    finished: Callable[[Outcome], None] = lambda outcome: None,
) -> list[Outcome]:
    """The outcome of each night, in their order. `finished` is given each as it is known."""
    out = out.absolute()
    tasks = [Task(night, out / STUDIES / night.name) for night in nights]
    outcomes: dict[str, Outcome] = {}

    def note(outcome: Outcome) -> None:
        outcomes[outcome.night.name] = outcome
        finished(outcome)

    with ExitStack() as held:
        refuse_foreign_tables(out)
        with write_errors(out):
            (out / STUDIES).mkdir(parents=True, exist_ok=True)
            held.callback(Lock(out / "batch").release)
        for task in tasks:
            if record := finished_record(task):
                note(Outcome(task.night, task.folder, record, resumed=True))
        if due := [task for task in tasks if task.night.name not in outcomes]:
            results = (
                on_cluster(process, due, scheduler)
                if scheduler
                else in_processes(process, due, jobs)
            )
            for index, problem in held.enter_context(closing(results)):
                task = due[index]
                record = None if problem else finished_record(task)
                cause = "" if record else str(problem) or _UNSEEN
                note(Outcome(task.night, task.folder, record, cause))
        ordered = [outcomes[night.name] for night in nights]
        write_tables(ordered, out)
    return ordered
