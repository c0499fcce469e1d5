"""The tables and the summary of a study, gathered from the steps that declare them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from core import __version__, progress
from core.analysis import load_steps
from core.study import Section, Study

Columns = Mapping[str, np.ndarray]  # NaN, or "" in text, where a value cannot be computed
Provider = TypeVar("Provider", bound=Callable[[Study], Any])
_Registry = dict[str, list[tuple[int, Callable[[Study], Any]]]]

_columns: _Registry = defaultdict(list)
_sections: _Registry = defaultdict(list)
_notices: list[Callable[[Study], Iterable[str]]] = []


def columns(table: str, order: int = 50) -> Callable[[Provider], Provider]:
    """Register a function that gives some columns of a table, with times in study time.

    A table whose functions give no columns at all is not written.
    """
    return _register(_columns[table], order)


def summary_section(name: str, order: int = 50) -> Callable[[Provider], Provider]:
    """Register a function that gives some entries of a section of the summary."""
    return _register(_sections[name], order)


def notices(function: Provider) -> Provider:
    """Register a function that gives warnings, as whole sentences."""
    _notices.append(function)
    return function


def table(study: Study, name: str) -> dict[str, np.ndarray]:
    found = _gather(study, _columns, name)
    if len({len(values) for values in found.values()}) > 1:
        raise ValueError(f"the columns of {name} differ in length")
    return found


def table_names() -> list[str]:
    """Of every table that a study can have."""
    load_steps()
    return _in_order(_columns)


def tables(study: Study) -> dict[str, dict[str, np.ndarray]]:
    """Every table. Run `detectors.analyse` first, so that nothing in them is stale."""
    load_steps()
    found = {}
    for done, name in enumerate(_in_order(_columns)):
        with progress.portion(done / len(_columns), (done + 1) / len(_columns)):
            progress.report(0)
            found[name] = table(study, name)
    return {name: table for name, table in found.items() if table}


def section_names() -> list[str]:
    load_steps()
    return _in_order(_sections)


def section(study: Study, name: str) -> dict[str, Any]:
    return _plain(_gather(study, _sections, name))


def warnings(study: Study) -> list[str]:
    load_steps()
    return list(dict.fromkeys(text for provide in _notices for text in provide(study)))


def summary(study: Study) -> dict[str, Any]:
    """Plain JSON values, None where one cannot be computed."""
    return {
        "version": __version__,
        **{name: section(study, name) for name in section_names()},
        "settings": {name: Section.ALL[name].json_of(study) for name in sorted(Section.ALL)},
        "warnings": warnings(study),
    }


def _register(providers: list[Any], order: int) -> Callable[[Provider], Provider]:
    def register(function: Provider) -> Provider:
        providers.append((order, function))
        providers.sort(key=lambda entry: (entry[0], entry[1].__module__))
        return function

    return register


def _in_order(registry: _Registry) -> list[str]:
    return sorted(registry, key=lambda name: (registry[name][0][0], name))


def _gather(study: Study, registry: _Registry, name: str) -> dict[str, Any]:
    load_steps()
    return {k: v for _, provide in registry.get(name, ()) for k, v in provide(study).items()}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
