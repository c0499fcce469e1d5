"""Writing that either succeeds whole or leaves what was there."""

import errno
import glob
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.errors import InputError

_PART = ".part"
_ON_WINDOWS = os.name == "nt"
_LONGEST_WINDOWS_FOLDER = 247  # characters, unless long paths are switched on


class WriteError(InputError):
    """A file or folder that cannot be written. Another place may do."""


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    """Turn a failure of the system into a `WriteError` that names `path` and the cause."""
    try:
        yield
    except OSError as error:
        raise WriteError(path, f"It cannot be written: {cause_of(error)}.") from error


def cause_of(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full"
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "the place is read-only, or another program holds the file"
    if _ON_WINDOWS and error.filename and error.errno in (errno.ENOENT, errno.EINVAL):
        if len(os.path.abspath(error.filename)) > _LONGEST_WINDOWS_FOLDER:
            return "its path is too long for Windows"
        if error.errno == errno.EINVAL:
            return 'Windows allows none of < > : " | ? * in a name'
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO, errno.ESTALE):
        return "its folder or drive is not there"
    if error.errno in (errno.ENOTDIR, errno.EEXIST):
        return "a file stands where a folder is needed"
    return (error.strerror or str(error)).rstrip(".").lower()


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which becomes `path` if the block ends well."""
    temporary = path.with_name(f".{path.name[:60]}.{secrets.token_hex(4)}{_PART}")
    try:
        with write_errors(path):
            _check_replaceable(path)
            yield temporary
            sync(temporary)
            with suppress(OSError):  # there may be no old file, or no modes on this drive
                shutil.copymode(path, temporary)
            _replace(temporary, path)
            _sync_folder(path.parent)
    finally:
        remove(temporary)


@contextmanager
def atomic_folder(
    folder: Path, protected: Iterable[str | Path] = (), outdated: Iterable[str] = ()
) -> Iterator[Path]:
    """Yields an empty folder. If the block ends well, all its files move into `folder`.

    Otherwise `folder` stays as it was. None of the `protected` files is ever replaced. A file
    named in `outdated` is removed if no new one takes its place.
    """
    made = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    work = folder / f".veglia.{secrets.token_hex(4)}{_PART}"
    new, old = work / "new", work / "old"
    try:
        with write_errors(folder):
            new.mkdir(parents=True)
            yield new
            names = sorted(file.relative_to(new) for file in new.rglob("*") if file.is_file())
            protected = list(protected)
            for name in names:
                refuse_protected(folder / name, protected)
                with write_errors(folder / name):
                    _check_replaceable(folder / name)
                    sync(new / name)
            _swap(names, new, old, folder)
            for left in (folder / name for name in outdated if Path(name) not in names):
                if not any(same_file(left, other) for other in protected):
                    remove(left)
            _sync_folder(folder)
            made = []
    finally:
        shutil.rmtree(work, ignore_errors=True)
        for each in made:
            with suppress(OSError):
                each.rmdir()


def refuse_protected(path: Path, protected: Iterable[str | Path]) -> None:
    if any(same_file(path, other) for other in protected):
        raise WriteError(
            path, "This file was read as input, so it is not overwritten. Choose another place."
        )


def same_file(one: str | Path, other: str | Path) -> bool:
    try:
        if os.stat(one).st_ino:
            return os.path.samefile(one, other)
        # Some cloud and network drives on Windows give every file the number 0.
        return Path(one).resolve() == Path(other).resolve()
    except (OSError, ValueError):
        return False


def remove(path: Path) -> None:
    with suppress(OSError):
        _patiently(path.unlink)


def remove_leftovers(path: Path) -> None:
    """Remove what a killed process left of `atomic_file(path)`. Nobody may be writing it."""
    with suppress(OSError):
        for leftover in path.parent.glob(f".{glob.escape(path.name[:60])}.{'?' * 8}{_PART}"):
            remove(leftover)


def sync(path: Path) -> None:
    with open(path, "rb+") as file:
        os.fsync(file.fileno())


def _check_replaceable(path: Path) -> None:
    """A rename would go ahead in both of these cases, against the user's wish."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "A folder has its name")
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "Read-only")


def _swap(names: list[Path], new: Path, old: Path, folder: Path) -> None:
    moves: list[tuple[Path, Path]] = []
    try:
        for name in names:
            steps = [(folder / name, old / name), (new / name, folder / name)]
            for origin, target in steps if os.path.lexists(folder / name) else steps[1:]:
                with write_errors(folder / name):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    _replace(origin, target)
                moves.append((origin, target))
    except BaseException:
        for origin, target in reversed(moves):
            with suppress(OSError):
                _replace(target, origin)
        raise


def _replace(origin: Path, target: Path) -> None:
    _patiently(lambda: os.replace(origin, target))


def _patiently(change: Callable[[], None]) -> None:
    """Windows neither moves nor removes a file that another, such as a virus scanner, reads."""
    for wait_s in (0.02, 0.1, 0.4) if _ON_WINDOWS else ():
        with suppress(PermissionError):
            return change()
        time.sleep(wait_s)
    change()


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
