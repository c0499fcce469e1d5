"""Tells that a file has changed, without reading it."""

from pathlib import Path

from core.storage.journal import journal_path


def file_stamp(path: Path) -> str:
    """Empty if there is no such file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_size}@{status.st_mtime_ns}"


def study_stamp(path: Path) -> str:
    """It changes with every edit, saved or only in the journal."""
    return f"{file_stamp(path)} {file_stamp(journal_path(path))}"
