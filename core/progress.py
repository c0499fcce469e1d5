"""Progress and cancellation, without passing a callback through every function.

Slow code calls `report` now and then. Whoever runs it may listen with `listening`, and cancels
by raising `Cancelled` from the listener.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


class Cancelled(BaseException):
    """The user stopped the work. Not an Exception, so that no error handler swallows it."""


def report(fraction: float) -> None:
    """Say how much of the work is done, from 0 to 1. Raises `Cancelled` when it should stop."""
    listener = _listener.get()
    if listener is not None:
        listener(fraction)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def portion(start: float, end: float) -> Iterator[None]:
    """Make the work inside count as the part from `start` to `end` of the whole."""
    outer = _listener.get()
    with listening(outer and (lambda fraction: outer(start + (end - start) * fraction))):
        yield
