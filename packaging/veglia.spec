# PyInstaller's recipe. bundle.py prepares build/ and runs it.
import sys
from pathlib import Path

ROOT = Path(SPECPATH).parent
ICON = str(ROOT / "build" / "veglia.png")
PACKAGES = ("app", "core", "widgets", "resources")

# Readers, panes and the like are found by their folder, so no import names them.
modules = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
]
analysis = Analysis(
    [str(ROOT / "app" / "__main__.py")],
    pathex=[str(ROOT)],
    hiddenimports=modules,
    datas=[(str(ROOT / "resources" / name), f"resources/{name}") for name in ("icons", "models")],
    excludes=["dask", "distributed", "matplotlib", "mne", "mypy", "pytest", "tkinter", "hypothesis"],
    module_collection_mode={"core": "py"},  # numba keys its cache on the source files
)
archive = PYZ(analysis.pure)


def program(name, console):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=None if sys.platform == "linux" else ICON)


# Only a console program can print on Windows, and only a windowed one opens without a console.
programs = [program("veglia", console=True)]
if sys.platform != "linux":
    programs.append(program("veglia-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="veglia")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Veglia.app",
        icon=ICON,
        bundle_identifier="org.veglia.Veglia",
        info_plist={
            "CFBundleExecutable": "veglia-window",
            "NSHighResolutionCapable": True,
            "NSMicrophoneUsageDescription": "The live monitor listens to breathing.",
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Veglia study",
                    "CFBundleTypeExtensions": ["veglia"],
                    "CFBundleTypeRole": "Editor",
                }
            ],
        },
    )
