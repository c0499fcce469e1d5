"""Sound devices, known by name: their numbers change whenever one is plugged in."""

import re
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from core.errors import UserError

Direction = Literal["input", "output"]

# ALSA ends a name with the card's number, and Windows numbers a device by its USB port.
_PORT = re.compile(r" \(hw:\d+,|(?<=\()\d+- ")

_lock = threading.RLock()
_open_streams: list[Any] = []


class DeviceError(UserError):
    """There is no sound system, or the device cannot be used."""


@dataclass(frozen=True)
class Device:
    name: str
    host: str = ""
    has_twin: bool = False  # another device differed from it only in its port

    @property
    def model(self) -> tuple[str, str]:
        return _PORT.sub("", self.name), self.host

    def found_in(self, present: dict[int, "Device"]) -> int | None:
        """Its number among the devices that are present, whichever port it is in now."""
        same = [i for i, d in present.items() if (d.name, d.host) == (self.name, self.host)]
        moved = [i for i, d in present.items() if d.model == self.model and not d.has_twin]
        if self.has_twin:  # one of two alike is left: it may be the other
            same, moved = [i for i in same if present[i].has_twin], []
        return next(iter(same + moved), None)


def portaudio() -> Any:
    try:
        import sounddevice
    except Exception as error:  # OSError without the library, PortAudioError if it cannot start
        raise DeviceError(
            f"Sound needs the PortAudio library, which cannot be loaded ({error}). "
            "On Debian or Ubuntu, install libportaudio2."
        ) from error
    return sounddevice


def list_devices(direction: Direction) -> dict[int, Device]:
    """The devices that are plugged in now, by their present number."""
    with _lock:
        audio = portaudio()
        try:
            # PortAudio only looks for devices when it starts, and a restart closes every stream.
            if not _open_streams:
                with suppress(audio.PortAudioError):  # the last start may have failed
                    audio._terminate()
                audio._initialize()
            hosts = audio.query_hostapis()
            found = {
                index: Device(info["name"], hosts[info["hostapi"]]["name"])
                for index, info in enumerate(audio.query_devices())
                if info[f"max_{direction}_channels"] > 0
            }
        except audio.PortAudioError as error:
            raise DeviceError(f"The sound devices cannot be listed ({error}).") from error
    models = [device.model for device in found.values()]
    return {i: Device(d.name, d.host, models.count(d.model) > 1) for i, d in found.items()}


def locate(device: Device | None, direction: Direction) -> int | None:
    """The number that `device` has now. None stands for the system's default, and no other does."""
    present = list_devices(direction)
    if device is None:
        if not present:
            raise DeviceError(none_present(direction))
        return None
    index = device.found_in(present)
    if index is None:
        raise DeviceError(f"{device.name} is not connected. Plug it in or choose another device.")
    return index


def device_named(text: str, direction: Direction) -> Device:
    """The device whose name is, or else contains, `text`."""
    present = list(list_devices(direction).values())
    found = [d for d in present if d.name == text]
    found = found or [d for d in present if text.lower() in d.name.lower()]
    if len({device.name for device in found}) != 1:
        names = ", ".join(sorted({device.name for device in found or present})) or "none"
        problem = "Several sound devices match" if found else f"No sound {direction} matches"
        raise DeviceError(f"{problem} '{text}'. The choices are: {names}.")
    return found[0]


def open_stream(
    device: Device | None, direction: Direction, rates_hz: tuple[float, ...], **options: Any
) -> Any:
    """A mono stream, not yet started, at the first of `rates_hz` that the device takes.

    Failing those it has the device's own rate. Close it with `close_stream`.
    """
    with _lock:
        index, audio = locate(device, direction), portaudio()
        make = audio.InputStream if direction == "input" else audio.OutputStream
        for rate_hz in (*rates_hz, None):
            try:
                stream = make(
                    device=index, samplerate=rate_hz, channels=1, dtype="float32", **options
                )
            except (audio.PortAudioError, ValueError) as error:
                cause = error
            else:
                _open_streams.append(stream)
                return stream
    raise DeviceError(f"{device_name(device, direction)} cannot be opened ({cause}).")


def close_stream(stream: Any) -> None:
    with _lock:
        with suppress(portaudio().PortAudioError):  # it may have gone with its device
            stream.close()
        _open_streams.remove(stream)


def device_name(device: Device | None, direction: Direction) -> str:
    return device.name if device else f"The default sound {direction}"


def none_present(direction: Direction) -> str:
    return f"This computer has no sound {direction}. Plug one in."
