"""Two devices on one time base: their samples side by side, and the tables that compare them."""

import math
from pathlib import Path

import numpy as np

from core import progress
from core.analysis import outputs
from core.analysis.steps.alignment import device_number
from core.export.cells import write_delimited
from core.export.edf.traces import Trace, second_blocks
from core.export.format import Format
from core.export.material import Material
from core.study import Study

_TABLES = ("agreement", "device_epochs", "device_beats")
_KINDS = ("ecg", "ppg", "resp", "spo2", "pulse", "accel", "activity")


def write(material: Material, folder: Path) -> None:
    study = material.study
    for name in _TABLES:
        if table := outputs.table(study, name):
            write_delimited(folder / f"{name}.csv", table)
    material.write_summary(folder)
    for done, kind in enumerate(_KINDS):
        if study.channels(kind):
            with progress.portion(done / len(_KINDS), (done + 1) / len(_KINDS)):
                _write_samples(study, kind, folder / f"samples_{kind}.csv")


def _write_samples(study: Study, kind: str, path: Path) -> None:
    """All channels of a kind, at the rate of the fastest."""
    import pyarrow as pa
    from pyarrow import csv

    channels = study.channels(kind)
    rate_hz = math.ceil(max(channel.rate_hz for channel in channels) - 1e-6)
    traces = [Trace(channel, study.clock(channel.recording), rate_hz) for channel in channels]
    names = [f"device_{device_number(study, c.recording)}_channel_{c.index + 1}" for c in channels]
    schema = pa.schema([("time_s", pa.float64()), *((name, pa.float32()) for name in names)])
    with path.open("wb") as file:
        file.write(",".join(schema.names).encode() + b"\n")
        with csv.CSVWriter(
            file, schema, write_options=csv.WriteOptions(include_header=False)
        ) as out:
            for first_s, stop_s in second_blocks(
                math.ceil(study.duration_s), rate_hz * len(traces)
            ):
                time_s = (np.arange(first_s * rate_hz, stop_s * rate_hz) / rate_hz).round(6)
                samples = (
                    trace.read(first_s, stop_s).ravel().astype(np.float32) for trace in traces
                )
                cells = [
                    pa.array(time_s),
                    *(pa.array(each, mask=np.isnan(each)) for each in samples),
                ]
                out.write(pa.record_batch(cells, schema=schema))


FORMAT = Format(
    "devices",
    "Devices: CSV of their samples on one time base, and their agreement",
    9,
    write,
    lambda: [f"{name}.csv" for name in (*_TABLES, *(f"samples_{kind}" for kind in _KINDS))],
)
