"""Where the real recordings are, for tests and benchmarks."""

import os
from pathlib import Path


def data_folder():
    """The folder that VEGLIA_DATA names, or None."""
    folder = os.environ.get("VEGLIA_DATA")
    return Path(folder).resolve() if folder and Path(folder).is_dir() else None


def require_data():
    """For benchmarks, which cannot run without the recordings."""
    folder = data_folder()
    if folder is None:
        raise SystemExit("Set VEGLIA_DATA to the folder of real recordings.")
    return folder
