"""Builds the desktop bundle, which needs no Python, in dist/.

python packaging/run.py --with bundle python packaging/bundle.py
"""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD = ROOT / "build"
ICON = ROOT / "resources" / "icons" / "veglia.svg"


def draw_icon(path: Path) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtGui import QGuiApplication, QIcon

    application = QGuiApplication([])
    QIcon(str(ICON)).pixmap(512, 512).save(str(path))
    application.shutdown()


def bundled_distributions() -> list[metadata.Distribution]:
    """Everything that Veglia needs at run time, however indirectly."""
    found: dict[str, metadata.Distribution] = {}
    waiting = ["veglia"]
    while waiting:
        distribution = metadata.distribution(waiting.pop())
        if found.setdefault(distribution.name.lower(), distribution) is distribution:
            needs = map(Requirement, distribution.requires or ())
            waiting += [n.name for n in needs if not n.marker or n.marker.evaluate({"extra": ""})]
    return [found[name] for name in sorted(found)]


def collect_licences(folder: Path) -> None:
    """Each library's own licence files, beside the list and the credits."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    shutil.copy(ROOT / "docs" / "licences.md", folder / "README.md")
    for distribution in bundled_distributions():
        for file in distribution.files or ():
            if file.name.upper().startswith(("LICEN", "COPYING", "NOTICE")) and file.suffix not in (
                ".py",
                ".pyc",
            ):
                copy = (
                    folder
                    / f"{distribution.name}-{distribution.version}"
                    / "-".join(file.parts[1:])
                )
                copy.parent.mkdir(exist_ok=True)
                shutil.copy(str(file.locate()), copy)
    # Qt's wheels lack the texts of the LGPL and the GPL that it refers to.
    for text in Path("/usr/share/common-licenses").glob("*GPL-3"):
        shutil.copy(text, folder)


def main() -> None:
    BUILD.mkdir(exist_ok=True)
    draw_icon(BUILD / "veglia.png")
    collect_licences(BUILD / "licences")
    command = [
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level",
        "WARN",
        str(HERE / "veglia.spec"),
    ]
    subprocess.run(command, cwd=ROOT, check=True)
    bundle = ROOT / "dist" / "veglia"
    shutil.copytree(BUILD / "licences", bundle / "licences", dirs_exist_ok=True)
    if sys.platform == "linux":
        for file in (*(HERE / "linux").iterdir(), ICON):
            shutil.copy(file, bundle)
    print(f"The bundle is in {bundle.parent}")


if __name__ == "__main__":
    main()
