"""Keeps what the monitor hears, in a file that is whole after every second."""

import csv
import io
import os
import queue
import threading
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from core.arrays import Floats
from core.atomic import WriteError, atomic_file
from core.sound.monitor.watch import Alarm
from core.sound.wav import bext_chunk, mono_header

_PART_SAMPLES = 2_000_000_000  # a WAV file holds under 4 GB
_BACKLOG_S = 600


class Recorder:
    """Writes on a thread of its own, so a slow or full disk delays nothing.

    Sound that could not be written leaves silence, and what follows keeps its time.
    """

    def __init__(self, folder: Path, rate_hz: float, start: datetime) -> None:
        self.problem = ""
        self.paths: list[Path] = []  # the sound, then the alarms if there were any
        self._folder, self._rate_hz, self._start = folder, round(rate_hz), start
        self._parts: dict[int, Path] = {}
        self._pending: list[Floats] = []
        self._count = 0
        self._alarms: tuple[Alarm, ...] = ()
        self._alarms_written: tuple[Alarm, ...] = ()
        self._queue: queue.SimpleQueue[tuple[int, Floats] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    def add(self, samples: Floats, alarms: tuple[Alarm, ...]) -> None:
        self._pending.append(samples)
        changed, self._alarms = alarms != self._alarms, alarms
        if changed or sum(map(len, self._pending)) >= self._rate_hz:
            self._hand_over()

    def close(self) -> None:
        self._hand_over()
        self._queue.put(None)
        self._thread.join(5)

    def _hand_over(self) -> None:
        samples, self._pending = np.concatenate([np.empty(0), *self._pending]), []
        if self._queue.qsize() < _BACKLOG_S:
            self._queue.put((self._count, samples))
        else:
            self.problem = "Not recording: the disk does not answer."
        self._count += len(samples)

    def _run(self) -> None:
        while block := self._queue.get():
            try:
                self._write_sound(*block)
                if self._alarms != self._alarms_written:
                    self._write_alarms(self._alarms)
                self.problem = ""
            except OSError as error:
                self.problem = f"Not recording in {self._folder}: {error.strerror or error}."
            except WriteError as error:
                self.problem = f"Not recording the alarms. {error}"

    def _write_sound(self, first: int, samples: Floats) -> None:
        part, first = divmod(first, _PART_SAMPLES)
        start = self._start + timedelta(seconds=part * _PART_SAMPLES / self._rate_hz)
        if part not in self._parts:
            self._parts[part] = self._new_file(start)
        header = mono_header(
            self._rate_hz, first + len(samples), bext_chunk("Veglia monitor", start)
        )
        whole = np.clip(np.rint(np.nan_to_num(samples) * 32768), -32768, 32767)
        with self._parts[part].open("r+b") as file:
            file.seek(len(header) + 2 * first)
            file.write(whole.astype("<i2").tobytes())
            file.seek(0)
            file.write(header)
            file.flush()
            os.fsync(file.fileno())
        if self._parts[part] not in self.paths:
            self.paths.append(self._parts[part])

    def _new_file(self, start: datetime) -> Path:
        self._folder.mkdir(parents=True, exist_ok=True)
        stem, number = f"monitor_{start:%Y-%m-%d_%H%M%S}", 1
        path = self._folder / f"{stem}.wav"
        while path.exists():
            number += 1
            path = self._folder / f"{stem}_{number}.wav"
        path.touch(exist_ok=False)
        return path

    def _write_alarms(self, alarms: tuple[Alarm, ...]) -> None:
        table = io.StringIO()
        rows = [
            (
                f"{a.raised_s:.2f}",
                f"{(a.acknowledged_s or a.raised_s) - a.raised_s:.2f}",
                f"alarm_{a.kind}",
            )
            for a in alarms
        ]
        csv.writer(table).writerows([("onset_s", "duration_s", "type"), *rows])
        path = self.paths[0].with_name(f"{self.paths[0].stem}_alarms.csv")
        with atomic_file(path) as temporary:
            temporary.write_bytes(table.getvalue().encode())
        self._alarms_written = alarms
        if path not in self.paths:
            self.paths.append(path)
