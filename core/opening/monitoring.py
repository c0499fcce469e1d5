"""From what the user chose to a running monitor."""

from dataclasses import dataclass, field
from pathlib import Path

from core.errors import InputError
from core.folders import user_folder
from core.formats import read_file
from core.sound.devices import Device
from core.sound.frames import LOWEST_RATE_HZ
from core.sound.listening import full_scale_of
from core.sound.monitor.carer import CarerAddress
from core.sound.monitor.inputs import Input, Microphone, Replay
from core.sound.monitor.session import MonitorSession
from core.sound.monitor.watch import MonitorSettings
from core.sound.settings import SoundSettings

DISCLAIMER = "This is not a life-support monitor. Never rely on it for anyone's safety."


@dataclass(frozen=True)
class MonitorPlan:
    source: Path | Device | None = None  # a file to replay, an input, or the default input
    folder: Path = field(default_factory=lambda: user_folder("monitor"))
    limits: MonitorSettings = field(default_factory=MonitorSettings)
    settings: SoundSettings = field(default_factory=SoundSettings)
    alarm_device: Device | None = None
    carer: CarerAddress | None = None


def start_monitor(plan: MonitorPlan) -> MonitorSession:
    source = _replay(plan.source) if isinstance(plan.source, Path) else Microphone(plan.source)
    return MonitorSession(
        source, plan.folder, plan.limits, plan.settings, plan.alarm_device, plan.carer
    )


def _replay(path: Path) -> Input:
    sounds = [
        c for c in read_file(path).channels if c.kind == "audio" and c.rate_hz >= LOWEST_RATE_HZ
    ]
    if not sounds:
        raise InputError(path, f"It holds no sound of at least {LOWEST_RATE_HZ:g} Hz to replay.")
    channel = max(sounds, key=lambda sound: sound.preferred)
    scale = full_scale_of(channel.signal, channel.unit)
    return Replay(path.name, channel.signal, channel.rate_hz, scale)
