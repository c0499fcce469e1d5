"""Spreads blocks of numpy work over a few threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from core import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 3  # more would mostly wait for Python's lock


def map_blocks(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results in order, with progress and cancel. `work` must read no study."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS), "veglia-block")
    try:
        results: list[Result] = []
        for future in [pool.submit(work, item) for item in items]:
            progress.report(len(results) / len(items))
            results.append(future.result())
        return results
    finally:
        pool.shutdown(cancel_futures=True)
