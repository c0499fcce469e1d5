"""OpenSignals text, from BITalino and biosignalsplux: a JSON header above rows of raw counts."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from core.formats import streams
from core.formats.kinds import guess_kind
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.text import plain
from core.study import Contents

_FORMAT = "OpenSignals"
_KINDS = {"ECG": "ecg", "BVP": "ppg", "PZT": "resp", "RIP": "resp", "ACC": "accel", "XYZ": "accel"}


def accepts(source: Source) -> bool:
    return "opensignals text file" in plain(source.text_head[:200])


def read(source: Source) -> Contents:
    devices, table = _devices(source), source.table
    width = sum(len(device["column"]) for device in devices)
    if table.sample and len(table.names) != width:
        raise source.error(
            f"Its header names {width} columns, and its rows have {len(table.names)}."
        )
    timing = _timing(source, devices[0])
    channels, first = [], 0
    for number, device in enumerate(devices, 1):
        unit = "" if device.get("convertedValues") else "counts"
        signals = len(device["column"]) - len(device["sensor"])  # counters and switches come first
        labels = device.get("label") or device["column"][signals:]
        for index, (label, sensor) in enumerate(zip(labels, device["sensor"], strict=True)):
            kind = _KINDS.get(sensor[:3].upper()) or guess_kind(sensor)
            named = f"{label} ({number})" if len(devices) > 1 else label
            kind = "other" if kind == "spo2" else kind  # that sensor gives two raw light levels
            column = table.numbers(first + signals + index)
            channels.append(timing.channel(named, kind, unit, column))
        first += len(device["column"])
    return replace(timing.contents(_FORMAT, channels), start=_start(source, devices[0]))


def _devices(source: Source) -> list[dict[str, Any]]:
    head = source.text_head
    try:
        devices = list(json.JSONDecoder().raw_decode(head, head.index("{"))[0].values())
        if devices and all({"column", "sensor", "sampling rate"} <= d.keys() for d in devices):
            return sorted(devices, key=lambda device: device.get("position", 0))
    except (ValueError, AttributeError):
        pass
    raise source.error(
        "Its second line does not describe the device's columns, sensors and rate. "
        "Export it again from OpenSignals, and do not save it from a spreadsheet."
    )


def _timing(source: Source, device: dict[str, Any]) -> streams.Timing:
    rate_hz = float(device["sampling rate"])
    if not source.table.sample or device["column"][0] != "nSeq":
        return streams.counted(source, np.arange(len(source.table)), rate_hz)
    counter = source.table.integers(0)
    cycle = 1 << max(int(counter.max()).bit_length(), 4)
    steps = (np.diff(counter) - 1) % cycle + 1
    if cycle == 16 and (steps > 1).any():
        source.warn(
            "Its counter wraps at 16, so each gap may be longer by a multiple of 16 samples."
        )
    return streams.counted(source, np.r_[0, np.cumsum(steps)], rate_hz)


def _start(source: Source, device: dict[str, Any]) -> datetime | None:
    try:
        hours, minutes, seconds = map(float, device["time"].split(":"))
        day = datetime.strptime(device["date"], "%Y-%m-%d")
        return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except (KeyError, ValueError):
        source.warn("Its date and time cannot be read, so its start is unknown.")
        return None


READER = Reader(_FORMAT, accepts, read, priority=6)
