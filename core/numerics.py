"""Loads the numerical libraries before several threads need them.

Their modules import one another in circles, so two threads that start on them at once can each
get one that is half made.
"""

import importlib
import threading

_loading = threading.Lock()


def load_numerics() -> None:
    """Slow the first time."""
    with _loading:
        for name in ("scipy.signal", "scipy.ndimage", "numba"):
            importlib.import_module(name)
