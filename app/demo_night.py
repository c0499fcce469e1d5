"""The demo night's files, kept in the user's folder so that a study saved from them opens again."""

import json
from pathlib import Path

from core import __version__
from core.folders import user_folder

WEARABLE = "demo_wearable.edf"  # left for the user to add, to see it aligned


def demo_files(hours: float, seed: int) -> list[Path]:
    """Those to open. Slow the first time."""
    from core.demo import write_demo

    folder = user_folder("demo") / f"{hours:g}h-seed{seed}-{__version__}"
    index = folder / "files.json"  # written last, so that a night cut short is written again
    try:
        paths = [folder / name for name in json.loads(index.read_bytes())]
        if all(path.exists() for path in paths):
            return paths
    except (OSError, ValueError):
        pass
    paths = [path for path in write_demo(folder, hours, seed) if path.name != WEARABLE]
    index.write_text(json.dumps([path.relative_to(folder).as_posix() for path in paths]), "ascii")
    return paths
