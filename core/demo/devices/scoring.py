"""The night's stages, as a scoring program would export them."""

from pathlib import Path

from core.demo.edf import write_edf
from core.demo.night import EPOCH_S, Night


def write(night: Night, folder: Path) -> list[Path]:
    epochs = [(n * EPOCH_S, EPOCH_S, f"Sleep stage {s}") for n, s in enumerate(night.stages)]
    return [write_edf(folder / "demo_scoring.edf", night.start, "scoring", [], epochs)]
