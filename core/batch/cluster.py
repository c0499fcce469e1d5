"""Runs a batch's work on a Dask cluster whose machines see the same files."""

import logging
import time
from collections.abc import Callable, Generator, Sequence
from typing import Any

from core import progress
from core.errors import UserError
from core.processes import POLL_S, Item, Result, WorkerDiedError

CONNECT_S = 10
WITHOUT_WORKERS_S = 120


def on_cluster(
    function: Callable[[Item], Result], items: Sequence[Item], address: str
) -> Generator[tuple[int, Result | Exception], None, None]:
    """As `in_processes`. The scheduler gives the items of a worker that dies to the others."""
    with _connected(address) as client:
        waiting = dict(enumerate(client.map(function, items, pure=False)))
        staffed = time.monotonic()
        while waiting:
            progress.report(1 - len(waiting) / len(items))
            for index in [index for index, future in waiting.items() if future.done()]:
                yield index, _result(waiting.pop(index), address)
            if _has_workers(client):
                staffed = time.monotonic()
            elif time.monotonic() - staffed > WITHOUT_WORKERS_S:
                advice = f"Start one with `dask worker {address}`, and run the batch again."
                raise UserError(f"The cluster has no workers. {advice}")
            time.sleep(POLL_S)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UserError("A cluster needs Dask: install Veglia with its `cluster` extra.") from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise UserError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`."
        ) from error


def _has_workers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.scheduler_info()["workers"])
    except (OSError, KeyError):
        return False


def _result(future: Any, address: str) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return WorkerDiedError()
    except Exception as error:
        return UserError(f"The cluster at {address} did not finish it: {error!r:.300}.")
