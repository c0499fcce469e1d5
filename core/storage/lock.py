"""Keeps two programs from changing one study.

The lock is the system's own, on a file beside the study, so it ends with its process. The file
only says who holds it.
"""

import errno
import os
import platform
import sys
from contextlib import suppress
from pathlib import Path

from core.atomic import WriteError, remove
from core.study.edit import system_user

_LOCKED_BYTE = 4096  # past the text, which Windows would otherwise hide from others


class InUseError(WriteError):
    def __init__(self, path: Path, holder: str) -> None:
        super().__init__(path, f"It is open elsewhere, by {holder}. Close it there first.")
        self.holder = holder
        self.args = (path, holder)


class Lock:
    """Raises `InUseError` if another holds it, and `OSError` if it cannot be made."""

    def __init__(self, study_path: Path) -> None:
        self._path = study_path.with_name(f"{study_path.name}.lock")
        while True:
            self._descriptor = _open(self._path)
            if not _take(self._descriptor):
                holder = os.read(self._descriptor, 200).decode(errors="replace").strip()
                os.close(self._descriptor)
                raise InUseError(study_path, holder or "another program")
            if _is_still_there(self._descriptor, self._path):
                break
            os.close(self._descriptor)
        with suppress(OSError):  # it holds on a full disk too
            os.ftruncate(self._descriptor, 0)
            holder = f"{system_user()} on {platform.node()}"
            os.write(self._descriptor, holder.encode(errors="replace"))

    def release(self) -> None:
        if sys.platform != "win32":
            remove(self._path)
        with suppress(OSError):
            os.close(self._descriptor)
        if sys.platform == "win32":
            with suppress(OSError):  # it fails, as it should, if another has opened it by now
                self._path.unlink()


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
    except PermissionError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY)  # another user's


def _is_still_there(descriptor: int, path: Path) -> bool:
    """The last holder may have just removed the file."""
    if sys.platform == "win32":  # which removes no open file, and may number one in two ways
        return True
    try:
        return os.path.samestat(os.fstat(descriptor), os.stat(path))
    except FileNotFoundError:
        return False


def _take(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            finally:
                os.lseek(descriptor, 0, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # On a drive without locks, a save still notices that another has saved before it.
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True
