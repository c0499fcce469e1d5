"""What a module in `writers` offers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from core.export.material import Material


@dataclass(frozen=True)
class Format:
    name: str  # as `--format` takes it
    title: str
    order: int  # in lists
    # Fills an empty folder. No file's name comes from the study, so none can lead out of it.
    write: Callable[[Material, Path], None]
    # The files that only some studies give, so that one of an earlier export does not stay behind.
    optional_files: Callable[[], Iterable[str]] = tuple
