"""Runs a command in Veglia's own environment, which it makes first if need be.

    python packaging/run.py veglia demo
    python packaging/run.py pytest
    python packaging/run.py --with benchmark python -m tests.benchmarks.speed

It needs nothing but Python.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
OLDEST_PYTHON = (3, 11)

# What Qt and sound need from the system, with the Debian package that holds each.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libportaudio.so.2": "libportaudio2",
}
FONT = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Its output goes to standard error, so that the command's own stands alone."""
    return subprocess.call([str(word) for word in command], stdout=sys.stderr) == 0


def missing_packages() -> list[str]:
    missing = []
    for library, package in LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing + ([] if FONT.exists() or not shutil.which("apt-get") else ["fonts-dejavu-core"])


def install_system_packages(packages: list[str]) -> None:
    """Installs them if that needs no password, and otherwise says how."""
    if not shutil.which("apt-get"):
        say(f"Install what Debian calls {', '.join(packages)}.")
        return
    root = os.geteuid() == 0
    if root or (
        shutil.which("sudo")
        and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0
    ):
        say(f"Installing {', '.join(packages)}")
        apt = [
            *([] if root else ["sudo", "-n"]),
            "env",
            "DEBIAN_FRONTEND=noninteractive",
            "apt-get",
            "-qq",
        ]
        succeeds(*apt, "update")
        if succeeds(*apt, "install", "-y", "--no-install-recommends", *packages):
            return
    say("The window or its sound needs system libraries that are missing. Install them with:")
    say(f"    sudo apt-get update && sudo apt-get install -y {' '.join(packages)}")


def prepare_environment(extras: set[str]) -> None:
    stamp = ENVIRONMENT / "installed.txt"
    inputs = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(inputs).hexdigest()
    python = shutil.which("python", path=str(PROGRAMS))
    if python and stamp.exists() and {digest, *extras} <= set(stamp.read_text().split()):
        return
    if not (python and shutil.which("pip", path=str(PROGRAMS))):
        create = (sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
        if not succeeds(*create):  # Debian ships venv apart
            if sys.platform == "linux":
                install_system_packages(["python3-venv"])
            if not succeeds(*create):
                sys.exit(f"No environment can be made in {ENVIRONMENT}.")
    say(f"Installing Veglia's libraries in {ENVIRONMENT}. This takes a few minutes, once.")
    target = f"{ROOT}[{','.join(sorted(extras))}]" if extras else str(ROOT)
    pip = (
        PROGRAMS / "python",
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--editable",
        target,
    )
    if not succeeds(*pip, "--constraint", CONSTRAINTS):
        say("The tested versions cannot be installed for this Python. Trying others.")
        if not succeeds(*pip):
            sys.exit("The libraries cannot be installed: see pip's message above.")
    stamp.write_text(" ".join([digest, *extras]))


def main(arguments: list[str]) -> int:
    extras = set()
    while arguments[:1] == ["--with"] and arguments[1:]:
        extras.add(arguments[1])
        arguments = arguments[2:]
    if not arguments or arguments[0].startswith("-"):
        say(__doc__)
        return 2
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Veglia needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    if sys.platform == "linux" and (packages := missing_packages()):
        install_system_packages(packages)
    prepare_environment(extras if arguments[0] == "veglia" else extras | {"dev"})
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    program = shutil.which(arguments[0])
    if program is None:
        sys.exit(f"There is no command '{arguments[0]}'.")
    if os.name == "nt":  # where exec would hand the console back at once
        return subprocess.call([program, *arguments[1:]])
    os.execv(program, [program, *arguments[1:]])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
