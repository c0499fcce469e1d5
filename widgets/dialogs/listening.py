"""The output device, gain, filter and speed. Each change is heard at once."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QSpinBox,
    QWidget,
)

from core.sound.listening import FILTERS_HZ, SPEEDS
from widgets.controls import button, button_box, enable
from widgets.sound.device_box import DeviceBox
from widgets.sound.playback import Playback
from widgets.text import label


def filter_text(name: str) -> str:
    low_hz, high_hz = FILTERS_HZ[name]
    return f"{name.capitalize()} ({low_hz}–{high_hz} Hz)" if low_hz else "None"


class ListeningDialog(QDialog):
    def __init__(self, parent: QWidget, playback: Playback) -> None:
        super().__init__(parent)
        self._playback = playback
        self.setWindowTitle("Listening")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        self.device = DeviceBox("Output device", playback.device)
        self.device.chosen.connect(playback.choose_device)
        refresh = button("&Refresh", playback.look_for_devices)
        refresh.setToolTip("Look for devices that were plugged in. Stop playback first.")
        self.gain = QSpinBox(minimum=-24, maximum=48, singleStep=3, suffix=" dB")
        self.gain.setKeyboardTracking(False)
        self.gain.setToolTip("A limiter keeps loud sounds from clipping.")
        self.filter, self.speed = QComboBox(), QComboBox()
        self.filter.addItems([filter_text(name) for name in FILTERS_HZ])
        self.speed.addItems([f"×{speed:g}" for speed in SPEEDS])
        self.speed.setToolTip("The pitch stays the same.")
        self.obstacle = label()
        buttons = button_box(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.play = buttons.addButton("", QDialogButtonBox.ButtonRole.ActionRole)
        self.play.clicked.connect(playback.toggle)

        output = QHBoxLayout()
        output.addWidget(self.device, 1)
        output.addWidget(refresh)
        form = QFormLayout(self)
        form.addRow("Output", output)
        for text, box in (("&Gain", self.gain), ("&Filter", self.filter), ("&Speed", self.speed)):
            box.setAccessibleName(text[1:])
            form.addRow(text, box)
        form.addRow(self.obstacle)
        form.addRow(buttons)

        self._show()
        self.gain.valueChanged.connect(lambda gain_db: playback.adjust(gain_db=gain_db))
        self.filter.activated.connect(lambda row: playback.adjust(filter=list(FILTERS_HZ)[row]))
        self.speed.activated.connect(lambda row: playback.adjust(speed=SPEEDS[row]))
        playback.changed.connect(self._show)
        playback.destroyed.connect(self.close)
        playback.look_for_devices()

    def _show(self) -> None:
        playback, listening = self._playback, self._playback.listening
        self.device.show_devices(playback.outputs)
        self.gain.setValue(round(listening.gain_db))
        self.filter.setCurrentText(filter_text(listening.filter))
        self.speed.setCurrentIndex(SPEEDS.index(listening.speed))
        self.obstacle.setText(playback.obstacle)
        self.obstacle.setVisible(bool(playback.obstacle))
        self.play.setText("&Pause" if playback.playing else "&Play")
        enable(self.play, playback.obstacle)
