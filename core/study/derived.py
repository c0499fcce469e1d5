"""Results derived from a study, computed again only when something that they read has changed.

A `@derived` function takes a study and hashable arguments. While it runs, each part of the study
that it reads and each derived function that it calls is noted. Its result is reused for any
later state of that study in which all of those are still the same objects.
"""

import functools
import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar, cast, overload

import numpy as np

if TYPE_CHECKING:
    from core.study.study import Study

Function = TypeVar("Function", bound=Callable[..., Any])
Read = tuple[Callable[["Study"], object], object]  # how to read it again, and what it was

RESULTS_KEPT = 128  # a function; more than the channels or recordings that a window shows

_reads: ContextVar[list[Read] | None] = ContextVar("derived_reads", default=None)


@dataclass
class _Result:
    lock: threading.RLock = field(default_factory=threading.RLock)
    reads: list[Read] | None = None
    value: Any = None
    state: tuple[object, object] = (None, None)  # the parts and signals that it last held for


class Cache:
    """The latest results, shared by all the states of one study and by all threads."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._results: dict[object, OrderedDict[Hashable, _Result]] = defaultdict(OrderedDict)

    def slot(self, function: object, arguments: Hashable) -> _Result:
        with self._lock:
            results = self._results[function]
            if arguments not in results:
                results[arguments] = _Result()
                if len(results) > RESULTS_KEPT:
                    results.popitem(last=False)
            results.move_to_end(arguments)
            return results[arguments]


def note_read(read_again: Callable[["Study"], object], value: object) -> None:
    reads = _reads.get()
    if reads is not None:
        reads.append((read_again, value))


@overload
def derived(function: Function, /) -> Function: ...
@overload
def derived(*, compare: bool) -> Callable[[Function], Function]: ...
def derived(function: Any = None, /, *, compare: bool = False) -> Any:
    """Remember a function's result. Callers share it, so nobody may change it.

    With `compare`, a new result that equals the last one counts as unchanged, which spares
    everything derived from it. Use that for small results read from parts that change often.
    """
    if function is None:
        return functools.partial(derived, compare=compare)

    @functools.wraps(function)
    def remembered(study: "Study", *args: Hashable, **kwargs: Hashable) -> object:
        result = study.cache.slot(function, (args, tuple(kwargs.items())))
        with result.lock:
            if not _still_holds(result, study):
                value, reads = _run(lambda: function(study, *args, **kwargs))
                if not (compare and result.reads is not None and _equal(value, result.value)):
                    result.value = value
                result.reads = reads
            result.state = study.parts, study.signals
            value = result.value
        note_read(lambda later: remembered(later, *args, **kwargs), value)
        return value

    return cast(Any, remembered)


def _run(compute: Callable[[], object]) -> tuple[object, list[Read]]:
    outer = _reads.get()
    reads: list[Read] = []
    token = _reads.set(reads)
    try:
        return compute(), reads
    except Exception:
        if outer is not None:
            outer.extend(reads)  # a caller that handles the error depends on its cause
        raise
    finally:
        _reads.reset(token)


def _still_holds(result: _Result, study: "Study") -> bool:
    if result.reads is None:
        return False
    if result.state[0] is study.parts and result.state[1] is study.signals:
        return True
    token = _reads.set(None)
    try:
        return all(read_again(study) is value for read_again, value in result.reads)
    except Exception:
        return False  # the function itself may handle the error, or no longer make that call
    finally:
        _reads.reset(token)


def _equal(new: Any, old: Any) -> bool:
    if isinstance(new, np.ndarray) and isinstance(old, np.ndarray):
        return np.array_equal(new, old, equal_nan=new.dtype.kind == old.dtype.kind == "f")
    return type(new) is type(old) and bool(new == old)
