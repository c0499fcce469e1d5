"""A file that is part of a study, and its channels."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from core.arrays import Floats, Spans
from core.dsp import spans
from core.dsp.signal import Signal

CHANNEL_KINDS = (
    "ecg",
    "resp",
    "ppg",
    "spo2",
    "pulse",
    "audio",
    "accel",
    "gyro",
    "mag",
    "activity",
    "position",
    "other",
)
HEART_KINDS = ("ecg", "ppg")  # beats can be detected in these; the first is preferred


@dataclass(frozen=True)
class Channel:
    """Sample `i` lies at `start_s + i / rate_hz` in its recording's time; gaps hold NaN."""

    label: str
    kind: str
    unit: str
    rate_hz: float
    signal: Signal = field(compare=False, repr=False)  # empty while the source is missing
    start_s: float = 0.0
    preferred: bool = False  # chosen by the user among the channels of its kind
    recording: str = ""  # this and `index` are set by the study
    index: int = 0

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.signal) / self.rate_hz

    @property
    def key(self) -> tuple[str, int]:
        return self.recording, self.index

    def samples_between(self, start_s: float, end_s: float) -> slice:
        """The samples that cover a stretch of the recording's time."""
        count = len(self.signal)
        first = min(max(math.floor((start_s - self.start_s) * self.rate_hz), 0), count)
        return slice(
            first, min(max(math.ceil((end_s - self.start_s) * self.rate_hz) + 1, first), count)
        )

    def read(self, start_s: float, end_s: float) -> tuple[float, Floats]:
        """The time of the first sample, and the samples that cover the stretch."""
        samples = self.samples_between(start_s, end_s)
        return self.start_s + samples.start / self.rate_hz, self.signal[samples]


@dataclass(frozen=True)
class Source:
    """The file that a recording was read from, and how, so that it can be read again."""

    path: str  # absolute
    size: int
    fingerprint: str
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Recording:
    id: str
    source: Source
    format: str
    start: datetime | None
    duration_s: float
    channels: tuple[Channel, ...] = ()
    gaps: Spans = field(default_factory=lambda: spans.NO_SPANS, compare=False)
    warnings: tuple[str, ...] = ()
    pulse_beats: bool = False  # its imported beats are pulse waves, which lag the R-peak
    implied_beats: int = 0  # imported beats that open a run of intervals, and have no row
    sensor_start_s: float | None = None  # by a clock that the other files of its device share

    @property
    def name(self) -> str:
        return PureWindowsPath(self.source.path).name  # understands both kinds of slash

    @property
    def missing(self) -> bool:
        """Whether it has channels whose samples cannot be reached."""
        return bool(self.channels) and all(c.signal is NO_SIGNAL for c in self.channels)

    def to_json(self) -> dict[str, Any]:
        stored = ("label", "kind", "unit", "rate_hz", "start_s", "preferred")
        return {
            "source": asdict(self.source),
            "format": self.format,
            "start": self.start and self.start.isoformat(),
            "duration_s": self.duration_s,
            "channels": [{name: getattr(c, name) for name in stored} for c in self.channels],
            "gaps": self.gaps.tolist(),
            "warnings": self.warnings,
            "pulse_beats": self.pulse_beats,
            "implied_beats": self.implied_beats,
            "sensor_start_s": self.sensor_start_s,
        }

    @classmethod
    def from_json(cls, id: str, data: Mapping[str, Any], signals: Sequence[Signal]) -> "Recording":
        return cls(
            id=id,
            source=Source(**data["source"]),
            format=data["format"],
            start=data["start"] and datetime.fromisoformat(data["start"]),
            duration_s=data["duration_s"],
            channels=tuple(
                Channel(
                    **stored, signal=signals[i] if signals else NO_SIGNAL, recording=id, index=i
                )
                for i, stored in enumerate(data["channels"])
            ),
            gaps=spans.merge(data["gaps"]),
            warnings=tuple(data["warnings"]),
            pulse_beats=data["pulse_beats"],
            implied_beats=data.get("implied_beats", 0),
            sensor_start_s=data.get("sensor_start_s"),
        )


NO_SIGNAL: Signal = np.empty(0)
