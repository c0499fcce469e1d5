"""Veglia's own folders, and the names that a file or folder may have on any system."""

import os
import re
from pathlib import Path

import platformdirs

_NOT_IN_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$')
_WINDOWS_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
_SYSTEM_FOLDERS = re.compile(
    r"(?i)\..*|__MACOSX|\$RECYCLE\.BIN|System Volume Information|lost\+found"
)


def user_folder(name: str) -> Path:
    """A folder, made if need be, under VEGLIA_HOME or else the system's place for user data."""
    home = os.environ.get("VEGLIA_HOME") or platformdirs.user_data_dir("veglia", appauthor=False)
    folder = Path(home) / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def portable_name(name: str) -> str:
    """The name in a form that every system takes for a file or a folder."""
    name = _NOT_IN_NAMES.sub("_", name[:100]) or "night"
    return f"_{name}" if _WINDOWS_DEVICES.fullmatch(name) else name


def is_system_folder(name: str) -> bool:
    """One that users do not see, as at the top of a drive. It may hold what they deleted."""
    return bool(_SYSTEM_FOLDERS.fullmatch(name))
