"""One night of one person."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Texts
from core.dsp.signal import Signal
from core.study.clock import Clock
from core.study.derived import Cache, derived, note_read
from core.study.recording import HEART_KINDS, Channel, Recording
from core.study.rows import EPOCH_S, UNSCORED, Beats, Events, Hypnogram

MAIN = "main"  # the hypnogram and the event set that a study starts with
WORKING = "working_scoring"  # the key that names the scoring in the window, if not that of record

_NO_BEATS, _NO_STAGES, _NO_EVENTS = Beats(), Hypnogram(), Events()


class LogEntry(NamedTuple):
    time: str  # ISO 8601 with its offset
    author: str
    description: str
    automatic: bool = False


@dataclass(frozen=True)
class Study:
    """An immutable value, so any thread can work on it while the user edits on.

    All the work is in `parts`: tables and JSON values by key, which only an Edit changes. Read
    them through the methods, which tell `derived` what a result depends on.
    """

    parts: Mapping[str, Any] = field(default_factory=dict)
    log: tuple[LogEntry, ...] = field(default=(), compare=False)
    signals: Mapping[str, tuple[Signal, ...]] = field(default_factory=dict, compare=False)
    cache: Cache = field(default_factory=Cache, compare=False, repr=False)

    def value(self, key: str, default: Any = None) -> Any:
        """The part under `key`. Callers share it, so nobody may change it."""
        found = self.parts.get(key)
        note_read(lambda later: later.parts.get(key), found)
        return default if found is None else found

    @derived(compare=True)
    def names(self, group: str) -> tuple[str, ...]:
        """NAME for each part whose key is `group/NAME`."""
        note_read(lambda later: later.parts, self.parts)
        prefix = f"{group}/"
        return tuple(
            sorted(key.removeprefix(prefix) for key in self.parts if key.startswith(prefix))
        )

    # Recordings and channels

    @property
    def recordings(self) -> tuple[Recording, ...]:
        """The reference recording comes first."""
        return tuple(self.recording(id) for id in self.value("recordings", ()))

    @derived
    def recording(self, id: str) -> Recording:
        return Recording.from_json(id, self.value(f"recording/{id}"), self.signals_of(id))

    def signals_of(self, recording_id: str) -> tuple[Signal, ...]:
        found = self.signals.get(recording_id)
        note_read(lambda later: later.signals.get(recording_id), found)
        return found or ()

    @derived
    def clock(self, recording_id: str) -> Clock:
        stored = self.value(f"clock/{recording_id}")
        return Clock.from_json(stored) if stored else Clock()

    def channels(self, kind: str | None = None, recording_id: str | None = None) -> list[Channel]:
        """The channels whose samples can be read, those that the user prefers first."""
        recordings = [self.recording(recording_id)] if recording_id else self.recordings
        found = [
            c for r in recordings for c in r.channels if len(c.signal) and kind in (None, c.kind)
        ]
        return sorted(found, key=lambda channel: not channel.preferred) if kind else found

    def channel(self, recording_id: str, index: int) -> Channel:
        return self.recording(recording_id).channels[index]

    def heart_channels(self, recording_id: str) -> list[Channel]:
        """What a recording's beats are found in: its ECG leads, or else its pulse waves."""
        return next(filter(None, (self.channels(kind, recording_id) for kind in HEART_KINDS)), [])

    # Beats

    def beats(self, recording_id: str) -> Beats:
        """A recording's beats in its own time; `clock` maps them to study time."""
        return self.value(f"beats/{recording_id}", _NO_BEATS)

    @derived(compare=True)
    def beat_recordings(self) -> tuple[str, ...]:
        """The recordings that have beats or a channel to find them in, the primary one first."""
        found = [
            r.id for r in self.recordings if len(self.beats(r.id)) or self.heart_channels(r.id)
        ]
        chosen = self.value("primary_recording")
        return tuple(sorted(found, key=lambda id: id != chosen))

    @property
    def primary(self) -> str | None:
        """The recording whose beats the night's results come from."""
        return next(iter(self.beat_recordings()), None)

    # Scoring

    @property
    def hypnogram_of_record(self) -> str:
        return self.value("hypnogram_of_record", MAIN)

    @property
    def events_of_record(self) -> str:
        return self.value("events_of_record", MAIN)

    @property
    def blind(self) -> bool:
        """Whether a scorer is at work who must see no other scoring and no suggestion."""
        return self.value(WORKING, {}).get("blind", False)

    def hypnogram(self, name: str | None = None) -> Hypnogram:
        return self.value(f"hypnogram/{name or self.hypnogram_of_record}", _NO_STAGES)

    @derived
    def stages(self, name: str | None = None) -> Texts:
        """The stage of every epoch, `?` where there is none."""
        scored = self.hypnogram(name)
        stages = np.full(self.epoch_count, UNSCORED, scored.stage.dtype)
        stages[scored.epoch] = scored.stage
        return stages

    def stored_events(self, name: str | None = None) -> Events:
        """An event set as it is kept: by id, each event in its own recording's time."""
        return self.value(f"events/{name or self.events_of_record}", _NO_EVENTS)

    @derived
    def events(self, name: str | None = None) -> Events:
        """An event set in study time, by onset. Rejected events are in it too."""
        stored = self.stored_events(name)
        onset_s, duration_s = stored.onset_s.copy(), stored.duration_s.copy()
        for recording_id in set(stored.recording):
            own, clock = stored.recording == recording_id, self.clock(recording_id)
            onset_s[own] = clock.to_study(stored.onset_s[own])
            if any(piece.drift_ppm for piece in clock.pieces):  # otherwise keep them exact
                duration_s[own] = (clock.to_study(stored.end_s[own]) - onset_s[own]).clip(min=0)
        return stored.replaced(onset_s=onset_s, duration_s=duration_s)[
            np.argsort(onset_s, kind="stable")
        ]

    @property
    def lights(self) -> tuple[float | None, float | None]:
        """Lights off and on in study time, each None if it is not set."""
        return self.value("lights_off_s"), self.value("lights_on_s")

    @property
    def patient(self) -> Mapping[str, str]:
        """Those of name, code, sex and birth_date that are known."""
        return self.value("patient", {})

    @property
    def name(self) -> str:
        return self.value("name", "Untitled")

    @property
    def manual_edit_count(self) -> int:
        """The edits that people made, after the first, which opened the files."""
        return sum(not entry.automatic for entry in self.log[1:])

    # Time

    @property
    def duration_s(self) -> float:
        """To the end of the reference recording, or of a scoring that goes on after it."""
        return self._duration_s()

    @derived(compare=True)
    def _duration_s(self) -> float:
        reference = self.recordings[:1]
        ends = [0.0, *(recording.duration_s for recording in reference)]
        if not ends[-1]:  # a scoring alone
            ends.append(self.events().end_s.max(initial=0))
        for name in self.names("hypnogram"):
            last_onset_s = self.hypnogram(name).epoch.max(initial=-1) * EPOCH_S
            if last_onset_s >= max(ends):
                ends.append(last_onset_s + EPOCH_S)
        for recording_id in self.value("recordings", ())[:1]:
            ends.append(self.beats(recording_id).time_s.max(initial=0))
        return float(max(ends))

    @property
    def epoch_count(self) -> int:
        """A last, shorter epoch counts too."""
        return math.ceil(self.duration_s / EPOCH_S - 1e-9)

    def span_of(self, recording_id: str) -> tuple[float, float]:
        """Where a recording starts and ends in study time."""
        clock = self.clock(recording_id)
        return float(clock.to_study(0.0)), float(
            clock.to_study(self.recording(recording_id).duration_s)
        )
