"""Runs a function on many items in worker processes, which can be stopped and may die.

A pool from `concurrent.futures` can do neither: one dead worker breaks it for every item.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from core import progress
from core.errors import UserError

Item = TypeVar("Item")
Result = TypeVar("Result")

POLL_S = 0.2  # how soon a cancellation is noticed
_ATTEMPTS = 2


class WorkerDiedError(UserError):
    def __init__(self) -> None:
        super().__init__("Its worker process died, perhaps out of memory. Try fewer jobs at once.")


def core_count() -> int:
    """Those that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, 60)  # Windows can wait for only so many at once


def in_processes(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int | None = None
) -> Generator[tuple[int, Result | Exception], None, None]:
    """Each item's index and its result or error, as they finish. Reports progress.

    `jobs` is every core unless given; with 1, the work is done in this process.
    """
    if jobs == 1:
        for index, item in enumerate(items):
            progress.report(index / len(items))
            with progress.portion(index / len(items), index / len(items)):
                result = _attempt(function, item)
            yield index, result
        return
    waiting = deque((index, 1) for index in range(len(items)))
    workers = [_Worker() for _ in range(min(jobs or core_count(), len(items)))]
    done = 0
    try:
        while done < len(items):
            for worker in workers:
                if waiting and worker.task is None:
                    task = waiting.popleft()
                    worker.give(task, function, items[task[0]])
            progress.report(done / len(items))
            busy = {worker.pipe: worker for worker in workers if worker.task}
            for pipe in wait(list(busy), POLL_S):
                (index, attempt), result = busy[pipe].take()
                if isinstance(result, WorkerDiedError) and attempt < _ATTEMPTS:
                    waiting.append((index, attempt + 1))
                else:
                    done += 1
                    yield index, result
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        self.task: tuple[int, int] | None = None
        self.pipe: Any = None
        self._process: Any = None

    def give(self, task: tuple[int, int], function: Callable[[Any], Any], item: Any) -> None:
        if self._process is None:
            # A fork would copy the window's threads and locks, and Windows has none.
            context = multiprocessing.get_context("spawn")
            self.pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            self._process = process
            theirs.close()
        self.task = task
        with suppress(OSError):  # it has died, as `take` will find
            self.pipe.send((function, item))

    def take(self) -> tuple[tuple[int, int], Any]:
        assert self.task
        task, self.task = self.task, None
        try:
            return task, self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return task, WorkerDiedError()

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self.pipe.close()
            self._process = None


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_attempt(*pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt(function: Callable[[Any], Any], item: Any) -> Any:
    try:
        return function(item)
    except Exception as error:
        return error
