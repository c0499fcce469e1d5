"""A choice of sound device that stays the same device when others come and go."""

from collections.abc import Iterable
from dataclasses import astuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from core.sound.devices import Device
from widgets import preferences


def remembered_device(key: str) -> Device | None:
    stored = preferences.get(key)
    return Device(*stored) if stored else None


def remember_device(key: str, device: Device | None) -> None:
    preferences.put(key, device and astuple(device))


class DeviceBox(QComboBox):
    """None stands for the system's default."""

    chosen = Signal(object)

    def __init__(self, name: str, device: Device | None) -> None:
        super().__init__()
        self.device = device
        self._devices: list[Device | None] = []
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(28)
        self.currentIndexChanged.connect(self._choose)
        self.show_devices(())

    def show_devices(self, devices: Iterable[Device]) -> None:
        present = list(devices)
        several_hosts = len({device.host for device in present}) > 1
        entries: list[tuple[Device | None, str]] = [(None, "System default")]
        entries += [(d, f"{d.name} ({d.host})" if several_hosts else d.name) for d in present]
        index = 0
        if self.device:
            found = self.device.found_in(dict(enumerate(present, 1)))
            index = found or len(entries)
            if not found:
                entries.append((self.device, f"{self.device.name} (not connected)"))
        self._devices = [device for device, _ in entries]
        self.blockSignals(True)
        self.clear()
        self.addItems([text for _, text in entries])
        self.setCurrentIndex(index)
        self.blockSignals(False)

    def _choose(self, index: int) -> None:
        self.device = self._devices[index]
        self.chosen.emit(self.device)
