"""Simulated breath sounds, and a stand-in for PortAudio, for tests."""

import threading
import time
from types import SimpleNamespace

import numpy as np

from core.dsp.filters import band_pass

RATE_HZ = 4000
PERIOD_S = 4.0


def breathing(duration_s, rate_hz=RATE_HZ, pauses=(), hiss=0.002, period_s=PERIOD_S, seed=0):
    """Breaths that start 0.5 s into each period, silenced from each start to each end."""
    rng = np.random.default_rng(seed)
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    phase = (time_s - 0.5) / period_s % 1
    envelope = np.interp(
        phase, [0, 0.05, 0.25, 0.3, 0.35, 0.4, 0.55, 0.7], [0, 1, 1, 0, 0, 0.4, 0.4, 0]
    )
    for start_s, end_s in pauses:
        envelope[(time_s >= start_s) & (time_s < end_s)] = 0
    air = band_pass(rng.standard_normal(len(time_s)), rate_hz, 150, 800)
    sound = 0.05 * envelope * air / air.std() + hiss * rng.standard_normal(len(time_s))
    return sound.astype(np.float32)


def wait_for(condition, timeout_s=30):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


class FakePortAudio:
    """As PortAudio does, it only learns what is plugged in when it starts."""

    class PortAudioError(Exception):
        pass

    def __init__(self, *names, latency_s=0.05):
        self.plugged = list(names)
        self.known = list(names)
        self.streams = []
        self.latency_s = latency_s
        self.rates_hz = (8000, 16000)

    def _terminate(self):
        assert all(stream.closed for stream in self.streams), "a restart would close a stream"

    def _initialize(self):
        self.known = list(self.plugged)

    def query_hostapis(self):
        return [{"name": "Fake"}]

    def query_devices(self):
        channels = {"max_input_channels": 1, "max_output_channels": 2}
        return [{"name": name, "hostapi": 0, **channels} for name in self.known]

    def OutputStream(self, **options):
        return FakeStream(self, "output", **options)

    def InputStream(self, **options):
        return FakeStream(self, "input", **options)

    def played(self, name=None):
        streams = [s for s in self.streams if s.direction == "output" and name in (None, s.name)]
        return np.concatenate([np.empty(0, np.float32), *(b for s in streams for b in s.blocks)])


class FakeStream:
    def __init__(self, system, direction, device, samplerate, callback, **_):
        self.system, self.direction, self.callback = system, direction, callback
        self.name = system.known[device or 0]
        self.samplerate = samplerate or system.rates_hz[0]
        if self.samplerate not in system.rates_hz or self.name not in system.plugged:
            raise system.PortAudioError("Invalid sample rate or device")
        self.latency = system.latency_s
        self.blocks, self.active, self.closed = [], False, False
        self.thread = threading.Thread(target=self.run, daemon=True)
        system.streams.append(self)

    def start(self):
        self.active = True
        self.thread.start()

    def close(self):
        self.closed = True
        if self.thread.is_alive():
            self.thread.join()

    def run(self):
        frames, rng = int(self.samplerate / 50), np.random.default_rng(0)
        while not self.closed and self.name in self.system.plugged:
            block = rng.normal(0, 0.01, (frames, 1)).astype(np.float32)
            times = SimpleNamespace(currentTime=5.0, outputBufferDacTime=5.0 + self.latency)
            self.callback(block, frames, times, None)
            self.blocks.append(block[:, 0])
            time.sleep(0.02)
        self.active = False


def fake_portaudio(monkeypatch, *names, **options):
    system = FakePortAudio(*names, **options)
    monkeypatch.setattr("core.sound.devices.portaudio", lambda: system)
    return system
