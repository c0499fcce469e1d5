"""Where the monitor's sound comes from."""

import threading
import time
from collections import deque
from typing import Any, Protocol

import numpy as np

from core.arrays import Floats
from core.dsp.signal import Signal
from core.sound import devices

_STALL_S = 2.0
_RETRY_S = 0.3  # within the siren's rest, when devices can be looked for


class Input(Protocol):
    name: str
    rate_hz: float
    problem: str  # why no sound is coming, if that is known
    finished: bool

    def read(self) -> Floats:
        """All the sound since the last call, with NaN for any that was lost. Never waits."""

    def close(self) -> None: ...


class Replay:
    """A recording, given out as fast as it was made, or `speed` times that."""

    def __init__(
        self, name: str, sound: Signal, rate_hz: float, full_scale: float = 1.0, speed: float = 1.0
    ) -> None:
        self.name, self.rate_hz = name, rate_hz
        self.problem = ""
        self.finished = False
        self._sound, self._full_scale, self._speed = sound, full_scale, speed
        self._started_at: float | None = None
        self._done = 0

    def read(self) -> Floats:
        self._started_at = self._started_at or time.monotonic()
        due = int((time.monotonic() - self._started_at) * self._speed * self.rate_hz)
        start, self._done = self._done, min(due, len(self._sound))
        self.finished = self._done == len(self._sound)
        return self._sound[start : self._done] / self._full_scale

    def close(self) -> None:
        self.finished = True


class Microphone:
    """A live input. If it is unplugged, it is looked for by name until it is back."""

    def __init__(self, device: devices.Device | None) -> None:
        self.name = devices.device_name(device, "input")
        self.problem = ""
        self.finished = False
        self._device = device
        self._blocks: deque[Floats] = deque()
        self._closing = threading.Event()
        self._heard_at = self._read_to = time.monotonic()
        stream = self._open((16000, 8000))
        self.rate_hz = float(stream.samplerate)
        # Opening and closing a device can hang, and the alarm must not wait for that.
        self._thread = threading.Thread(target=self._keep_open, args=(stream,), daemon=True)
        self._thread.start()

    def read(self) -> Floats:
        now = time.monotonic()
        blocks = [self._blocks.popleft() for _ in range(len(self._blocks))]
        if blocks:
            self.problem = ""
        elif now - self._heard_at > _STALL_S:
            self.problem = f"{self.name} gives no sound. It may have been unplugged."
        else:
            return np.empty(0)
        missing_s = now - self._read_to - sum(map(len, blocks)) / self.rate_hz
        if self.problem or missing_s > _STALL_S:
            blocks.insert(0, np.full(round(missing_s * self.rate_hz), np.nan, np.float32))
        self._read_to = now
        return np.concatenate(blocks)

    def close(self) -> None:
        self._closing.set()
        self._thread.join(2)

    def _callback(self, samples: Any, *_: Any) -> None:
        self._blocks.append(samples[:, 0].copy())
        self._heard_at = time.monotonic()

    def _open(self, rates_hz: tuple[float, ...]) -> Any:
        stream = devices.open_stream(
            self._device, "input", rates_hz, callback=self._callback, latency=0.25
        )
        try:
            if stream.samplerate != getattr(self, "rate_hz", stream.samplerate):
                raise devices.DeviceError(f"{self.name} came back at another rate.")
            stream.start()
        except (devices.DeviceError, devices.portaudio().PortAudioError) as error:
            devices.close_stream(stream)
            raise devices.DeviceError(f"{self.name} cannot be started ({error}).") from error
        return stream

    def _keep_open(self, stream: Any) -> None:
        opened_at = time.monotonic()
        while not self._closing.wait(0.1 if stream else _RETRY_S):
            if stream is None:
                try:
                    stream, opened_at = self._open((self.rate_hz,)), time.monotonic()
                except devices.DeviceError:
                    continue
            elif time.monotonic() - max(self._heard_at, opened_at) > _STALL_S:
                devices.close_stream(stream)
                stream = None
        if stream:
            devices.close_stream(stream)
