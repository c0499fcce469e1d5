"""WFDB annotation files of beats, stages and events, with a header that lists no signals."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from core.errors import UserError
from core.export.format import Format
from core.export.marks import Mark, event_marks, stage_marks
from core.export.material import Material
from core.formats.event_names import BEAT_SYMBOLS
from core.study import Study

RECORD = "study"
RATE_WITHOUT_ECG_HZ = 1000.0

_SYMBOLS = {"normal": "N", "ectopic": "V", "artefact": "Q"}
_COMMENT = '"'
_MAX_NOTE_BYTES = 255


def write(material: Material, folder: Path) -> None:
    beats = material.beats[material.beats.time_s >= 0]
    stages = stage_marks(material)
    events = [m for m in event_marks(material, bare_notes=True) if m.onset_s + m.duration_s >= 0]
    if not (len(beats) or stages or events):
        raise UserError("The study has no beats, stages or events. Choose another format.")
    rate_hz = _rate_hz(material.study)
    if len(beats):
        symbols = [
            symbol if BEAT_SYMBOLS.get(symbol) == label else _SYMBOLS[label]
            for symbol, label in zip(beats.symbol.tolist(), beats.label.tolist(), strict=True)
        ]
        _annotate(folder, "atr", rate_hz, np.rint(beats.time_s * rate_hz), symbols)
    for extension, marks in (("st", stages), ("evt", events)):
        if marks:
            # Readers take a comment at sample 0 for a definition, and hide it.
            samples = np.rint([mark.onset_s * rate_hz for mark in marks]).clip(min=1)
            notes = [_note(mark, with_duration=marks is events) for mark in marks]
            _annotate(folder, extension, rate_hz, samples, [_COMMENT] * len(marks), notes)
    (folder / f"{RECORD}.hea").write_text(_header(material, rate_hz), encoding="ascii")


def _rate_hz(study: Study) -> float:
    """That of the reference's ECG, so that the sample numbers fit its own record."""
    leads = study.channels("ecg", study.recordings[0].id)
    return round(leads[0].rate_hz, 6) if leads else RATE_WITHOUT_ECG_HZ


def _annotate(
    folder: Path,
    extension: str,
    rate_hz: float,
    samples: np.ndarray,
    symbols: Sequence[str],
    notes: Sequence[str] | None = None,
) -> None:
    import wfdb

    wfdb.wrann(
        RECORD,
        extension,
        samples.astype(np.int64),
        symbols,
        aux_note=notes,
        fs=rate_hz,
        write_dir=str(folder),
    )
    # NumPy, which the library writes with, can pass over a full disk in silence.
    if len(wfdb.rdann(str(folder / RECORD), extension).sample) != len(samples):
        raise OSError(f"{RECORD}.{extension} came back incomplete")


def _note(mark: Mark, with_duration: bool) -> str:
    """UTF-8, a character a byte, as the library takes it."""
    duration_s = mark.duration_s + min(mark.onset_s, 0)
    ending = f" ({duration_s:.3f} s)" if with_duration and duration_s > 0 else ""
    label = " ".join(mark.label.split()).encode()[: _MAX_NOTE_BYTES - len(ending)]
    return (label.decode(errors="ignore") + ending).encode().decode("latin-1")


def _header(material: Material, rate_hz: float) -> str:
    line = f"{RECORD} 0 {rate_hz:.12g} {math.ceil(material.study.duration_s * rate_hz)}"
    if start := material.start:
        line += f" {start.time().isoformat()}" + (f" {start:%d/%m/%Y}" if material.dated else "")
    return f"{line}\n" + ("# Simulated\n" if material.study.value("simulated") else "")


FORMAT = Format(
    "wfdb", "WFDB annotations", 6, write, lambda: [f"{RECORD}.{e}" for e in ("atr", "st", "evt")]
)
