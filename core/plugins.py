"""Finds the modules of a package, so that a new reader, result or pane is one new file."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType


@cache
def load_modules(package: str) -> tuple[ModuleType, ...]:
    """Import every module and subpackage directly in `package`, in the order of their names."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return tuple(
        importlib.import_module(f"{package}.{name}") for name in sorted(m.name for m in found)
    )
