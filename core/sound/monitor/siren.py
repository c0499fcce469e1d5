"""The sound of an alarm."""

import threading
import time
from typing import Any

import numpy as np

from core.arrays import Floats
from core.sound import devices
from core.sound.monitor.watch import NO_BREATH, NO_SIGNAL

# Start and pitch of each beep. They lie above the breath band, so the monitor does not hear them.
_BEEPS = {
    NO_BREATH: [(start_s, 2640) for start_s in (0.0, 0.2, 0.4, 0.8, 1.0)],
    NO_SIGNAL: [(0.0, 2640), (0.35, 2200)],
}
_BEEP_S = {NO_BREATH: 0.14, NO_SIGNAL: 0.3}
_ROUND_S, _REST_S = 1.4, 0.4


def alarm_tone(kind: str, rate_hz: float) -> Floats:
    tone = np.zeros(round(_ROUND_S * rate_hz), np.float32)
    time_s = np.arange(round(_BEEP_S[kind] * rate_hz)) / rate_hz
    shape = np.sin(np.pi / 2 * np.minimum(np.minimum(time_s, time_s[::-1]) / 0.03, 1)) ** 2
    for start_s, pitch_hz in _BEEPS[kind]:
        first = round(start_s * rate_hz)
        tone[first : first + len(time_s)] = 0.8 * shape * np.sin(2 * np.pi * pitch_hz * time_s)
    return tone


class Siren:
    """Sounds for as long as `kind` is set, on the default output if the chosen one is gone.

    It lets go of the device after each round, so that a replugged input can be found meanwhile.
    """

    def __init__(self, device: devices.Device | None) -> None:
        self.kind: str | None = None
        self.problem = ""
        self._device = device
        self._left: Floats = np.empty(0)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="siren", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(2)

    def _callback(self, output: Any, frames: int, *_: Any) -> None:
        samples, self._left = self._left[:frames], self._left[frames:]
        output[: len(samples), 0] = samples
        output[len(samples) :] = 0

    def _run(self) -> None:
        self._sound(None)  # so that a mute alarm is known before it is needed
        while not self._closing.wait(0.05):
            if self.kind:
                self._closing.wait(_REST_S if self._sound(self.kind) else 1)

    def _sound(self, kind: str | None) -> bool:
        for device in dict.fromkeys((self._device, None)):
            try:
                self._play(kind, device)
            except devices.DeviceError as error:
                self.problem = f"The alarm cannot sound: {error}"
            else:
                moved = "The alarm's device is gone: it sounds on the default output."
                self.problem = "" if device == self._device else moved
                return True
        return False

    def _play(self, kind: str | None, device: devices.Device | None) -> None:
        stream = devices.open_stream(device, "output", (), callback=self._callback, latency=0.15)
        try:
            if kind:
                self._left = alarm_tone(kind, stream.samplerate)
                give_up_at = time.monotonic() + _ROUND_S + 2
                stream.start()
                while len(self._left) and self.kind == kind and not self._closing.wait(0.05):
                    if time.monotonic() > give_up_at:
                        raise devices.DeviceError("its device stopped playing.")
        except devices.portaudio().PortAudioError as error:
            raise devices.DeviceError(str(error)) from error
        finally:
            devices.close_stream(stream)
