"""One run of the monitor. Nothing that can be slow stands between the input and the alarm."""

import threading
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from core.arrays import Floats
from core.sound.devices import Device
from core.sound.monitor.carer import CarerAddress, CarerLink
from core.sound.monitor.inputs import Input
from core.sound.monitor.recorder import Recorder
from core.sound.monitor.siren import Siren
from core.sound.monitor.watch import MonitorSettings, Reading, Watch
from core.sound.settings import SoundSettings

_TICK_S = 0.2
_ALARMS_POSTED = 20


class MonitorSession:
    """Listens until the input ends or `close` is called. Alarms ring on until acknowledged."""

    def __init__(
        self,
        source: Input,
        folder: Path,
        limits: MonitorSettings,
        settings: SoundSettings,
        alarm_device: Device | None = None,
        carer: CarerAddress | None = None,
    ) -> None:
        self.source = source
        self.listening = True
        self._watch = Watch(source.rate_hz, limits, settings)
        self.limits = limits
        self._start = datetime.now().astimezone()
        self.recorder = Recorder(folder, source.rate_hz, self._start)
        self.siren = Siren(alarm_device)
        self.carer = CarerLink(carer) if carer else None
        self._acknowledged = 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="monitor", daemon=True)
        self._thread.start()

    @property
    def reading(self) -> Reading:
        return self._watch.reading

    @property
    def problems(self) -> list[str]:
        parts = (self.siren, self.recorder, self.carer)
        return [part.problem for part in parts if part and part.problem]

    def acknowledge(self, shown: Reading) -> None:
        """Silence the alarms that the user saw, and none raised since."""
        self._acknowledged = len(shown.alarms)

    def close(self) -> None:
        self._closing.set()
        self._thread.join(5)
        self.listening = False
        self._tell(np.empty(0), urgent=True)
        for part in (self.siren, self.source, self.recorder, self.carer):
            if part:
                part.close()

    def state(self) -> dict[str, Any]:
        """What the carer is sent."""
        now = self.reading
        return {
            "started": self._start.isoformat(timespec="seconds"),
            "sent": datetime.now().astimezone().isoformat(timespec="seconds"),
            "time_s": round(now.time_s, 2),
            "listening": self.listening,
            "has_signal": now.has_signal,
            "level_dbfs": now.level_dbfs,
            "breaths_per_min": now.breaths_per_min,
            "since_breath_s": round(now.since_breath_s, 2),
            "alarm_after_s": self.limits.alarm_s,
            "alarm": _most_urgent(now),
            "alarms": [asdict(alarm) for alarm in now.alarms[-_ALARMS_POSTED:]],
        }

    def _run(self) -> None:
        while not self._closing.wait(_TICK_S):
            before = self.reading.alarms, self.listening
            samples: Floats = np.empty(0)
            self._watch.acknowledge(self._acknowledged)
            if self.listening:
                try:
                    samples = self.source.read()
                    if len(samples):
                        self._watch.push(samples, self.source.problem)
                    self.listening = not self.source.finished
                except Exception as error:  # a monitor must never fail in silence
                    self._watch.fail(f"The monitor has stopped: {error}")
                    self.listening = False
            self.siren.kind = _most_urgent(self.reading)
            self._tell(samples, urgent=(self.reading.alarms, self.listening) != before)

    def _tell(self, samples: Floats, urgent: bool) -> None:
        if len(samples) or urgent:
            self.recorder.add(samples, self.reading.alarms)
        if self.carer:
            self.carer.send(self.state(), urgent)


def _most_urgent(reading: Reading) -> str | None:
    return min((alarm.kind for alarm in reading.ringing), default=None)  # no_breath sorts first
