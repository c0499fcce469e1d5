"""Writes a simulated device's EDF+ file, labelled as simulated."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Floats


class Trace(NamedTuple):
    label: str
    unit: str
    rate_hz: float
    samples: Floats
    limits: tuple[float, float]


def write_edf(
    path: Path,
    start: datetime,
    device: str,
    traces: Sequence[Trace],
    annotations: Iterable[tuple[float, float | None, str]] = (),
    record_s: float = 10,
) -> Path:
    """`device` is one word. Traces last a whole number of records and clip at their limits."""
    import edfio

    signals = [
        edfio.EdfSignal(
            np.clip(trace.samples, *trace.limits, dtype=float),
            trace.rate_hz,
            label=trace.label,
            transducer_type="Simulated",
            physical_dimension=trace.unit,
            physical_range=trace.limits,
        )
        for trace in traces
    ]
    edfio.Edf(
        signals,
        patient=edfio.Patient(code="SIMULATED", name="Simulated_night"),
        recording=edfio.Recording(
            startdate=start.date(), equipment_code=f"Veglia_simulated_{device}"
        ),
        starttime=start.time(),
        data_record_duration=record_s if signals else None,
        annotations=[edfio.EdfAnnotation(*annotation) for annotation in annotations],
    ).write(path)
    return path
