"""Shimmer's Consensys exports: a row of names that begin with the device's, then one of units."""

import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from core.formats import streams
from core.formats.column_roles import UNIX_S
from core.formats.kinds import guess_kind
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.tables.plain_numbers import number_columns, signal_columns
from core.formats.text import key
from core.study import Channel, Contents

_FORMAT = "Shimmer Consensys"
_STAMP = re.compile(r"(?i)(.*?)(system.)?timestamp[\w ]*?[_ ](un)?cal\b.*")
_NAME = re.compile(r"(?i)(.*?)(?:[_ ]((?:un)?cal))?(?: \[(.*)\])?")
_UNITS = {"ms2": "m/s²", "nounits": "counts"}
_USUAL_UNITS = {"accel": "m/s²", "gyro": "deg/s", "mag": "local_flux"}
_GYRO_RANGE_DPS = 2000


def accepts(source: Source) -> bool:
    return bool(source.table.sample) and any(map(_STAMP.fullmatch, source.table.names))


def read(source: Source) -> Contents:
    table = source.table
    stamps = {i: found for i, name in enumerate(table.names) if (found := _STAMP.fullmatch(name))}
    # The sensor's clock before the computer's, milliseconds before ticks, and Unix time first.
    stamp = min(
        stamps, key=lambda i: (bool(stamps[i][3]), bool(stamps[i][2]), "unix" not in table.keys[i])
    )
    if stamps[stamp][3]:
        raise source.error("Its times are raw ticks. Export it again with Unix time stamps.")
    others = signal_columns(source, (i for i, n in enumerate(table.names) if n and i not in stamps))
    start = None
    if ":" in table.sample[0][stamp]:
        times = table.times(stamp)
        columns = iter(number_columns(source, others[0], others[1:]))
        stamps_s = times.seconds
        start = times.start
    else:
        columns = iter(number_columns(source, stamp, others))
        stamps_s = next(columns) / 1000
    timing = streams.measured(source, stamps_s)
    if UNIX_S[0] < (first_s := float(stamps_s[timing.rows[0]])) < UNIX_S[1]:
        start = datetime.fromtimestamp(first_s, UTC)
    channels = [
        timing.channel(*_described(table.names[i], stamps[stamp][1]), values)
        for i, values in zip(others, columns, strict=True)
    ]
    _check(source, channels)
    return replace(timing.contents(_FORMAT, channels), start=start)


def _described(name: str, device: str) -> tuple[str, str, str]:
    """A column's label, kind and unit."""
    parts = _NAME.fullmatch(name.removeprefix(device))
    words, state, unit = parts.groups("") if parts else (name, "", "")
    label = words.replace("_", " ")
    kind = guess_kind(label, unit)
    usual = "counts" if state.lower() == "uncal" else _USUAL_UNITS.get(kind, "")
    return label, kind, _UNITS.get(key(unit), unit) or usual


def _check(source: Source, channels: list[Channel]) -> None:
    for channel in channels:
        if channel.kind in _USUAL_UNITS and channel.unit == "counts":
            source.warn(
                "It holds raw counts. For speeds, and for turns from the low-noise "
                "accelerometer, export it again calibrated."
            )
        elif channel.kind == "gyro" and np.mean(np.abs(channel.signal[:]) > _GYRO_RANGE_DPS) > 0.2:
            source.warn(
                f"Its gyroscope reads over {_GYRO_RANGE_DPS} deg/s, beyond the sensor's range. "
                "Check its calibration."
            )


READER = Reader(_FORMAT, accepts, read, priority=3)
