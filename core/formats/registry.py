"""Picks the reader for a file by its content, and checks what the reader returns."""

import stat
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from core.errors import InputError, UserError, unreadable
from core.formats import limits
from core.formats.source import Source
from core.formats.text import quoted
from core.plugins import load_modules
from core.study.contents import Contents

_SHARED_OPTIONS = {
    "rate": "Samples a second, for a file that does not say.",
    "date_order": "dmy, mdy or ymd, for a date such as 01/02/2024.",
    "encoding": "The code page of text that is not Unicode, such as cp1250.",
    "sheet": "The sheet to read from a workbook that has several.",
    "stage_codes": "The stages that codes 0, 1, 2, ... stand for, as W,N1,N2,N3,R or 0=W,1=R,...",
}


class UnforeseenDamageError(InputError):
    """A reader failed without naming a cause. The fuzzer counts this as a fault."""


@dataclass(frozen=True)
class Reader:
    """A module in `core.formats.readers` offers one of these as `READER`."""

    name: str  # as users call the format
    accepts: Callable[[Source], bool]  # quick: looks only at the head, or at the table's names
    read: Callable[[Source], Contents]
    options: Mapping[str, str] = field(default_factory=dict)  # name: help
    priority: int = 0  # higher is asked first; readers of tables in general are below 0


@cache
def readers() -> tuple[Reader, ...]:
    found = (module.READER for module in load_modules("core.formats.readers"))
    return tuple(sorted(found, key=lambda reader: -reader.priority))


def read_options() -> dict[str, str]:
    return _SHARED_OPTIONS | {n: text for r in readers() for n, text in r.options.items()}


def read_file(path: Path, options: Mapping[str, str] | None = None) -> Contents:
    """What a file holds. Any file that cannot be used raises an `InputError` with the cause."""
    path = Path(path)
    with naming_faults(path):
        return read_source(Source(path.absolute(), options or {}))


@contextmanager
def naming_faults(path: Path) -> Iterator[None]:
    """Whatever goes wrong in reading the file becomes an `InputError` with the cause."""
    try:
        _check_readable(path)
        yield
    except InputError as error:
        if error.path == path.absolute():
            error.path = path  # as the user wrote it
        raise
    except UserError:
        raise
    except OSError as error:
        raise unreadable(path, error) from error
    except (BadZipFile, zlib.error, EOFError, NotImplementedError) as error:  # of a zip's member
        raise InputError(path, f"The zip archive is damaged ({error}). Copy it again.") from None
    except MemoryError:
        raise InputError(path, "There is not enough memory to read it.") from None
    except Exception as error:  # damage that no reader foresaw is still the file's, not a crash
        cause = f"It seems damaged, or is laid out in an unknown way ({error!r:.200})."
        raise UnforeseenDamageError(path, cause) from error


def read_source(source: Source) -> Contents:
    reader = next((reader for reader in readers() if reader.accepts(source)), None)
    if reader is None:
        raise source.error(_unknown_cause(source))
    contents = reader.read(source)
    _check_limits(source.path, contents)
    return replace(
        contents,
        warnings=tuple(dict.fromkeys((*source.warnings, *contents.warnings))),
        assumptions=(*source.assumptions, *contents.assumptions),
    )


def _check_readable(path: Path) -> None:
    if not path.exists() and Path(f"{path}.hea").is_file():
        raise InputError(path, f"There is no such file. For the WFDB record, name {path.name}.hea.")
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise InputError(path, "This is a folder. Choose the files in it.")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(path, "This is not an ordinary file. Save the data to one first.")
    if not status.st_size:
        raise InputError(path, "The file is empty. Export or copy it again.")


def _unknown_cause(source: Source) -> str:
    if source.text_head and not source.text_head.strip():
        return "The file is empty: it holds only blank lines."
    names = ", ".join(sorted((reader.name for reader in readers()), key=str.casefold))
    columns = ", ".join(quoted(name, 20) for name in source.table.names[:8] if name)
    if source.text_head and len(source.text_head.strip().splitlines()) == 1:
        return "It holds one line, and no rows of data. Export it again."
    if columns:
        return (
            f"None of its columns ({columns}) is known. A beats table needs time_s, a stages "
            "table onset_s and stage, and an events table onset_s and type."
        )
    return f"Its format is not one that Veglia reads: {names}."


def _check_limits(path: Path, contents: Contents) -> None:
    limits.check_count(path, len(contents.channels), limits.MAX_CHANNELS, "channels")
    limits.check_count(path, len(contents.beats), limits.MAX_BEATS, "beats")
    limits.check_count(path, len(contents.events), limits.MAX_EVENTS, "events")
    for channel in contents.channels:
        limits.check_rate(path, channel.rate_hz)
        missing = np.diff(contents.gaps).sum() * channel.rate_hz
        limits.check_count(path, missing, limits.MAX_GAP_SAMPLES, "samples missing in its gaps")
    stages, events = contents.stages, contents.events
    for times_s in (
        [contents.duration_s, contents.lights_off_s or 0, contents.lights_on_s or 0],
        [channel.end_s for channel in contents.channels],
        contents.beats.time_s,
        np.r_[stages.onset_s, stages.onset_s + stages.duration_s, events.onset_s, events.end_s],
    ):
        limits.check_duration(path, np.abs(times_s).max(initial=0))
