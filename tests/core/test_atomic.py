"""What only Windows does, acted out."""

import errno
import os
from pathlib import Path

import pytest

from core import atomic


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(atomic, "_ON_WINDOWS", True)


def refusing_once(function):
    refusals = [PermissionError(errno.EACCES, "Used by another process")]

    def attempt(*arguments):
        if refusals:
            raise refusals.pop()
        return function(*arguments)

    return attempt


def test_a_virus_scanner_only_delays_replacing_and_removing(windows, tmp_path, monkeypatch):
    path = tmp_path / "night.veglia.journal"
    monkeypatch.setattr(os, "replace", refusing_once(os.replace))
    with atomic.atomic_file(path) as temporary:
        temporary.write_bytes(b"edits")
    assert path.read_bytes() == b"edits"
    monkeypatch.setattr(Path, "unlink", refusing_once(Path.unlink))
    atomic.remove(path)
    assert not path.exists()


def test_files_differ_on_a_drive_that_numbers_them_all_zero(tmp_path, monkeypatch):
    study, source = tmp_path / "night.veglia", tmp_path / "night.edf"
    study.touch()
    source.touch()
    stat = os.stat

    def unnumbered(*arguments, **options):
        mode, _, *rest = stat(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", unnumbered)
    assert not atomic.same_file(study, source)
    assert atomic.same_file(source, tmp_path / ".." / tmp_path.name / source.name)


@pytest.mark.parametrize(
    ("code", "name", "cause"),
    [
        (errno.ENOENT, "deep/" * 60, "too long"),
        (errno.ENOENT, "/gone/night.csv", "not there"),
        (errno.EINVAL, "/night?.csv", "allows none"),
    ],
)
def test_a_path_that_windows_refuses_is_explained(windows, code, name, cause):
    assert cause in atomic.cause_of(OSError(code, os.strerror(code), name))
