"""Failures of the disk, brought about for real inside the test's own process."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

NOBODY = 65534


@contextmanager
def room_for(size_bytes):
    """The system refuses to let any file grow past this size, as a full disk does."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def public_folder():
    """Unlike `tmp_path`, one that any user can reach."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Path(name).resolve()


@contextmanager
def read_only(folder):
    """The superuser may write anywhere, so it gives up its rights meanwhile."""
    if os.name == "nt":
        pytest.skip("Windows has no read-only folders")
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)


def linked_folder(folder):
    """Another path to the same folder."""
    try:
        (folder / "link").symlink_to(folder, target_is_directory=True)
    except OSError:
        pytest.skip("Windows lets few users make links")
    return folder / "link"


def contents(folder):
    """Everything in a folder, hidden files included."""
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
