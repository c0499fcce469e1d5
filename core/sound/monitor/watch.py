"""When to raise an alarm. It counts in the sound's own time and knows no device or thread."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Spans
from core.dsp import spans
from core.settings import setting
from core.sound import rhythm
from core.sound.detect import BreathDetector
from core.sound.frames import FRAME_HZ
from core.sound.settings import SoundSettings

NO_BREATH, NO_SIGNAL = "no_breath", "no_signal"
SHOWN_S = 60.0

_SETTLED_S = 12.0  # by then a sound is known to be no change of background, nor a stray in a pause
_ENDED_S = 0.3  # a sound that goes on is reported as ending up to this much earlier
_GRACE_S = 1.5  # how long a sound that has only begun may hold an alarm back
_RECOVERY_S = 10.0  # to hear a breath once the signal is back


@dataclass(frozen=True)
class MonitorSettings:
    alarm_s: float = setting(30.0, "Alarm after this long without a breath (s)", low=10, high=300)


@dataclass(frozen=True)
class Alarm:
    kind: str
    raised_s: float
    cause: str
    acknowledged_s: float | None = None

    @property
    def title(self) -> str:
        return self.kind.replace("_", " ").upper()

    def __str__(self) -> str:
        return f"ALARM at {self.raised_s:.1f} s, {self.title}: {self.cause}"


@dataclass(frozen=True)
class Reading:
    """Times are seconds since the monitor started."""

    time_s: float
    level_dbfs: float | None
    breaths_per_min: float | None
    since_breath_s: float
    heard_any: bool
    has_signal: bool
    flow: Floats  # the last minute, at FRAME_HZ
    breaths: Spans
    alarms: tuple[Alarm, ...]  # all so far

    @property
    def ringing(self) -> tuple[Alarm, ...]:
        return tuple(alarm for alarm in self.alarms if alarm.acknowledged_s is None)


class Watch:
    def __init__(self, rate_hz: float, limits: MonitorSettings, settings: SoundSettings) -> None:
        self._rate_hz, self._limit_s = rate_hz, limits.alarm_s
        self._detector = BreathDetector(rate_hz, settings, memory_s=SHOWN_S + 20)
        self._samples = 0
        self._breath_s = 0.0  # the end of the last settled sound
        self._dead_s = -np.inf
        self._quiet_until_s = {NO_BREATH: 0.0, NO_SIGNAL: 0.0}
        empty = np.empty(0)
        self.reading = Reading(0, None, None, 0, False, True, empty, spans.NO_SPANS, ())

    def push(self, samples: Floats, input_problem: str = "") -> Reading:
        """Take the latest sound, NaN where it was lost, and decide."""
        self._detector.push(samples)
        self._samples += len(samples)
        before_s, now_s = self.reading.time_s, self._samples / self._rate_hz
        heard = self._detector.result()

        ends_s = heard.sounds[:, 1]
        ends_s = ends_s[ends_s > before_s - 2 * _SETTLED_S]
        self._breath_s = ends_s[ends_s < now_s - _SETTLED_S].max(initial=self._breath_s)
        latest_s = ends_s.max(initial=self._breath_s)
        ended_s = ends_s[ends_s < heard.duration_s - _ENDED_S].max(initial=self._breath_s)

        raised_s = [alarm.raised_s for alarm in self.reading.alarms if alarm.kind == NO_BREATH]
        if raised_s and self._breath_s > raised_s[-1]:
            self._quiet_until_s[NO_BREATH] = 0.0  # only the pause that rang was acknowledged

        lost = heard.gaps[heard.gaps[:, 1] - heard.gaps[:, 0] >= 1]
        dead = bool(input_problem) or any(
            len(found) and found[-1, 1] >= heard.duration_s - 0.2
            for found in (heard.no_signal, lost)
        )
        if dead:
            self._dead_s = now_s
        else:
            self._quiet_until_s[NO_SIGNAL] = 0.0  # a new fault is news

        breaths = heard.breaths[heard.breaths[:, 1] > now_s - SHOWN_S]
        recent = not dead and now_s - latest_s < 15 and len(breaths) >= 4
        known = samples[np.isfinite(samples)]
        level = float(np.std(known)) if len(known) else 0.0
        self.reading = Reading(
            now_s,
            20 * float(np.log10(level)) if level else None,
            rhythm.breaths_per_min(breaths[:, 0]) if recent else None,
            max(now_s - float(latest_s), 0.0),
            bool(latest_s > 0),
            not dead,
            heard.flow[-int(SHOWN_S * FRAME_HZ) :],
            breaths,
            self.reading.alarms,
        )
        overdue = now_s - latest_s >= self._limit_s or now_s - ended_s >= self._limit_s + _GRACE_S
        if dead:
            self.raise_alarm(NO_SIGNAL, input_problem or "The input is silent. Check the sensor.")
        elif overdue and now_s - self._dead_s >= _RECOVERY_S:
            self.raise_alarm(NO_BREATH, f"No breath heard for {self._limit_s:g} s.")
        return self.reading

    def raise_alarm(self, kind: str, cause: str) -> None:
        now = self.reading
        if now.time_s >= self._quiet_until_s[kind] and kind not in (a.kind for a in now.ringing):
            self.reading = replace(now, alarms=(*now.alarms, Alarm(kind, now.time_s, cause)))

    def acknowledge(self, count: int) -> None:
        """Silence the first `count` alarms. One whose cause lasts comes back after the limit."""
        now = self.reading
        alarms = list(now.alarms)
        for index, alarm in enumerate(alarms[:count]):
            if alarm.acknowledged_s is None:
                alarms[index] = replace(alarm, acknowledged_s=now.time_s)
                self._quiet_until_s[alarm.kind] = now.time_s + self._limit_s
        self.reading = replace(now, alarms=tuple(alarms))

    def fail(self, cause: str) -> None:
        """Nothing is being watched any more, which is an alarm whatever was acknowledged."""
        self._quiet_until_s[NO_SIGNAL] = 0.0
        self.reading = replace(self.reading, has_signal=False, breaths_per_min=None)
        self.raise_alarm(NO_SIGNAL, cause)
