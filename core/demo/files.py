"""Writes a simulated night as its devices' files, with the truth beside them."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import ModuleType

from core import progress
from core.demo.night import EPOCH_S, Night
from core.demo.simulate import simulate_night
from core.errors import InputError, UserError
from core.plugins import load_modules

REFERENCE_DEVICE = "psg"


def device_names() -> list[str]:
    """Every simulated device, the reference first."""
    return sorted(_devices(), key=lambda name: name != REFERENCE_DEVICE)


def write_demo(
    folder: str | Path, hours: float = 8, seed: int = 0, devices: Iterable[str] | None = None
) -> list[Path]:
    """Simulate a night and write it. Returns the files to open, the reference recording first."""
    return write_night(simulate_night(hours, seed), folder, devices)


def write_night(
    night: Night, folder: str | Path, devices: Iterable[str] | None = None
) -> list[Path]:
    """Write the files of `devices` (all by default), and the truth under `truth/`."""
    known, folder = device_names(), Path(folder)
    wanted = set(known if devices is None else devices)
    if unknown := sorted(wanted.difference(known)):
        raise UserError(f"The demo has no device '{unknown[0]}'. Use {', '.join(known)}.")
    paths = []
    try:
        _write_truth(night, folder / "truth")
        for done, name in enumerate(name for name in known if name in wanted):
            progress.report(done / len(wanted))
            with progress.portion(done / len(wanted), (done + 1) / len(wanted)):
                paths += _devices()[name].write(night, folder)
    except OSError as error:
        cause = f"the demo night cannot be written here ({error.strerror}). Choose another folder."
        raise InputError(folder, cause) from error
    return paths


def _devices() -> dict[str, ModuleType]:
    return {m.__name__.rpartition(".")[2]: m for m in load_modules("core.demo.devices")}


def _write_truth(night: Night, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    beats = zip(night.beat_times_s.round(6), night.beat_labels, strict=True)
    _write_table(folder / "beats.csv", ["time_s", "label"], beats)
    stages = ((number * EPOCH_S, stage) for number, stage in enumerate(night.stages))
    _write_table(folder / "stages.csv", ["onset_s", "stage"], stages)
    events = [(event.onset_s, event.duration_s, event.type, event.kind) for event in night.events]
    events += [(turn.onset_s, turn.duration_s, "turn", turn.posture) for turn in night.turns]
    events += [(start, end - start, "artefact", "") for start, end in night.noise_s]
    rows = [(round(onset, 3), round(length, 3), *names) for onset, length, *names in sorted(events)]
    _write_table(folder / "events.csv", ["onset_s", "duration_s", "type", "subtype"], rows)


def _write_table(path: Path, header: list[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
