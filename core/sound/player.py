"""Plays a sound. A thread reads and prepares it; the audio callback only copies."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from core.arrays import Floats
from core.dsp.signal import Signal
from core.errors import UserError
from core.sound import devices
from core.sound.listening import Conditioned, Listening, at_speed, looped

_AHEAD_CHUNKS = 40  # about 1.2 s
_LATENCY_S = 0.12  # the callback needs the interpreter, which drawing may hold for a while
_STALL_S = 2.0
_SHORTEST_LOOP_S = 0.05


@dataclass(frozen=True)
class Cue:
    """What to play. Times are seconds from the sound's first sample."""

    sound: Signal
    rate_hz: float
    start_s: float = 0.0
    end_s: float | None = None
    loop_from_s: float | None = None  # where to go back to at the end
    listening: Listening = Listening()  # noqa: RUF009
    full_scale: float = 1.0

    @property
    def stop_s(self) -> float:
        length_s = len(self.sound) / self.rate_hz
        return length_s if self.end_s is None else min(self.end_s, length_s)

    @property
    def loop_s(self) -> float:
        """The length of the loop, 0 if there is none."""
        length_s = 0 if self.loop_from_s is None else self.stop_s - self.loop_from_s
        return length_s if length_s >= _SHORTEST_LOOP_S else 0

    def place(self, elapsed_to_s: float) -> float:
        """Where in the sound a time lies that has run on through the loops."""
        if self.loop_s:
            return self.stop_s - self.loop_s + (elapsed_to_s - self.stop_s) % self.loop_s
        return min(elapsed_to_s, self.stop_s)


class _Mark(NamedTuple):
    """At `heard_at` on the monotonic clock, the sound from `from_s` to `to_s` is first heard."""

    heard_at: float
    from_s: float
    to_s: float


class _Take:
    """The buffer of one cue. A seek swaps in a new one, so the callback never needs a lock."""

    def __init__(self, cue: Cue) -> None:
        self.cue = cue
        self.chunks: deque[tuple[float, Floats]] = deque()
        self.marks: deque[_Mark] = deque(maxlen=2048)
        self.primed = False
        self.complete = False

    def position_s(self) -> float:
        now, speed = time.monotonic(), self.cue.listening.speed
        for mark in reversed(self.marks.copy()):
            if mark.heard_at <= now:
                return self.cue.place(min(mark.from_s + (now - mark.heard_at) * speed, mark.to_s))
        return self.cue.start_s

    def is_over(self) -> bool:
        if not self.complete or self.chunks:
            return False
        return not self.marks or time.monotonic() > self.marks[-1].heard_at + 0.1


class Player:
    """Plays on one device until the sound ends, `stop` is called or the device fails.

    No method blocks. Poll `playing` and `position_s`; `problem` then says why it ended early.
    """

    def __init__(self, cue: Cue, device: devices.Device | None = None) -> None:
        self.problem = ""
        self._device = device
        self._take = _Take(cue)
        self._stopping = threading.Event()
        self._called_at = 0.0
        self._latency_s = _LATENCY_S
        self._output_hz = cue.rate_hz
        self._thread = threading.Thread(target=self._run, name="playback", daemon=True)
        self._thread.start()

    @property
    def cue(self) -> Cue:
        return self._take.cue

    @property
    def playing(self) -> bool:
        return self._thread.is_alive() and not self._stopping.is_set()

    @property
    def position_s(self) -> float:
        """What is being heard now, which is behind what the device has been given."""
        return self._take.position_s()

    def play(self, cue: Cue) -> None:
        self._take = _Take(cue)

    def adjust(self, listening: Listening) -> None:
        self.play(replace(self.cue, start_s=self.position_s, listening=listening))

    def stop(self) -> None:
        self._stopping.set()

    def wait(self, timeout_s: float | None = None) -> None:
        self._thread.join(timeout_s)

    def _callback(self, output: Any, frames: int, times: Any, _status: Any) -> None:
        take, self._called_at = self._take, time.monotonic()
        ahead_s = times.outputBufferDacTime - times.currentTime
        if not 0 < ahead_s < _STALL_S:  # some hosts give no times
            ahead_s = self._latency_s
        step_s = take.cue.listening.speed / self._output_hz
        done = 0
        while done < frames and take.primed and take.chunks and not self._stopping.is_set():
            from_s, samples = take.chunks[0]
            count = min(len(samples), frames - done)
            output[done : done + count, 0] = samples[:count]
            to_s = from_s + count * step_s
            take.marks.append(
                _Mark(self._called_at + ahead_s + done / self._output_hz, from_s, to_s)
            )
            if count < len(samples):
                take.chunks[0] = (to_s, samples[count:])
            else:
                take.chunks.popleft()
            done += count
        output[done:] = 0

    def _run(self) -> None:
        try:
            stream = devices.open_stream(
                self._device,
                "output",
                (self.cue.rate_hz,) if self.cue.rate_hz >= 8000 else (),
                callback=self._callback,
                latency=_LATENCY_S,
            )
            try:
                self._output_hz, self._latency_s = stream.samplerate, stream.latency
                self._feed(stream)
            except devices.portaudio().PortAudioError as error:
                raise self._lost() from error
            finally:
                devices.close_stream(stream)
        except (UserError, OSError) as error:
            self.problem = str(error)

    def _feed(self, stream: Any) -> None:
        filling, started = None, False
        while not self._stopping.is_set():
            take = self._take
            if take is not filling:
                filling, chunks = take, _chunks(take.cue, self._output_hz)
            if not take.complete and len(take.chunks) < _AHEAD_CHUNKS:
                chunk = next(chunks, None)
                if chunk is None:
                    take.complete = True
                else:
                    take.chunks.append(chunk)
                take.primed |= take.complete or len(take.chunks) >= _AHEAD_CHUNKS // 4
            elif not started:
                self._called_at, started = time.monotonic(), True
                stream.start()
            elif take.is_over() and take is self._take:
                return
            elif not stream.active or time.monotonic() - self._called_at > _STALL_S:
                raise self._lost()
            else:
                self._stopping.wait(0.02)

    def _lost(self) -> devices.DeviceError:
        name = devices.device_name(self._device, "output")
        return devices.DeviceError(f"{name} stopped playing. It may have been unplugged.")


def _chunks(cue: Cue, output_hz: float) -> Iterator[tuple[float, Floats]]:
    sound = Conditioned(cue.sound, cue.rate_hz, output_hz, cue.listening, cue.full_scale)
    start, end = (round(time_s * sound.rate_hz) for time_s in (cue.start_s, cue.stop_s))
    loop = round(cue.loop_s * sound.rate_hz)
    read = looped(sound.read, end - loop, end) if loop else sound.read
    for at, samples in at_speed(read, start, sound.rate_hz, cue.listening.speed):
        if loop:
            yield (end - loop + (at - end) % loop) / sound.rate_hz, samples
        elif at < end:
            yield at / sound.rate_hz, samples[: math.ceil((end - at) / cue.listening.speed)]
        else:
            return
