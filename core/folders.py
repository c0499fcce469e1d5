"""Where Veglia keeps the user's preferences, unsaved work and caches."""

import os
from pathlib import Path

import platformdirs


def user_folder(name: str) -> Path:
    """A folder, made if need be, under VEGLIA_HOME or else the system's place for user data."""
    home = os.environ.get("VEGLIA_HOME") or platformdirs.user_data_dir("veglia", appauthor=False)
    folder = Path(home) / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
