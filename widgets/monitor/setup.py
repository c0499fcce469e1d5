"""What the monitor asks before it starts."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QRadioButton,
    QWidget,
)

from core.errors import UserError
from core.opening.monitoring import MonitorPlan
from core.settings import describe
from core.sound.devices import Device, list_devices, none_present
from core.sound.monitor.carer import CarerAddress
from core.sound.monitor.siren import Siren
from core.sound.monitor.watch import NO_BREATH, MonitorSettings
from widgets.controls import button
from widgets.jobs import Jobs
from widgets.path_field import PathField, browse_for_file
from widgets.sound.device_box import DeviceBox, remember_device, remembered_device
from widgets.text import label

_INPUT_KEY, _OUTPUT_KEY = "monitor/input", "monitor/output"
_TEST_MS = 1800
_browse_for_sound = browse_for_file(
    "Replay a file", "Sound (*.wav *.flac *.ogg *.mp3 *.edf *.bdf);;All files (*)"
)


class MonitorSetup(QWidget):
    """The carer's address and token are never remembered, so posting is off at every start."""

    start_asked = Signal()
    problem = Signal(str)

    def __init__(self, plan: MonitorPlan, jobs: Jobs) -> None:
        super().__init__()
        self._plan, self._jobs = plan, jobs
        self._siren: Siren | None = None
        device = plan.source if isinstance(plan.source, Device) else remembered_device(_INPUT_KEY)
        self.live, self.replay = QRadioButton("&Listen to"), QRadioButton("Re&play a file")
        self.input = DeviceBox("Input device", device)
        self.file = PathField(
            plan.source if isinstance(plan.source, Path) else None, _browse_for_sound
        )
        self.file.setAccessibleName("File to replay")
        (self.replay if self.file.text else self.live).setChecked(True)
        self.input.activated.connect(self.live.click)
        self.file.line.textChanged.connect(self.replay.click)

        limit = describe(MonitorSettings)["alarm_s"]
        self.alarm_s = QDoubleSpinBox(minimum=limit.low, maximum=limit.high, decimals=1)
        self.alarm_s.setSuffix(" s without a breath")
        self.alarm_s.setAccessibleName(limit.label)
        self.alarm_s.setValue(plan.limits.alarm_s)
        self.output = DeviceBox("Alarm output", plan.alarm_device or remembered_device(_OUTPUT_KEY))
        self.folder = PathField(plan.folder)
        self.folder.setAccessibleName("Folder for the recording")

        self.posting = QGroupBox("Tell a &carer in another room", checkable=True)
        self.posting.setChecked(plan.carer is not None)
        self.url = _line("The carer's URL", plan.carer.url if plan.carer else "")
        self.url.setPlaceholderText("https://…")
        self.token = _line("Access token", plan.carer.token if plan.carer else "")
        self.token.setEchoMode(QLineEdit.EchoMode.Password)
        for line in (self.url, self.token):
            line.setToolTip("Used while “Tell a carer in another room” is ticked.")
        carer = QFormLayout(self.posting)
        carer.addRow("Post to", self.url)
        carer.addRow("Access token", self.token)
        carer.addRow(
            label("The state and the alarms are sent, never sound. The token is not kept.")
        )

        self.start = QPushButton("&Start monitoring", autoDefault=True)
        self.start.setMinimumHeight(36)
        self.start.clicked.connect(self.start_asked)
        form = QFormLayout(self)
        form.addRow(self.live, _beside(self.input, "&Refresh", self.look_for_devices))
        form.addRow(self.replay, self.file)
        form.addRow("Alarm &after", self.alarm_s)
        form.addRow("Alarm sounds on", _beside(self.output, "&Test", self._test_alarm))
        form.addRow("Record in", self.folder)
        form.addRow(self.posting)
        form.addRow(self.start)
        self.setFocusProxy(self.start)

    def plan(self) -> MonitorPlan:
        """What is filled in. Raises UserError if that cannot be used."""
        if self.replay.isChecked() and not self.file.text:
            raise UserError("Choose a file to replay.")
        if not self.folder.text:
            raise UserError("Choose a folder for the recording.")
        remember_device(_INPUT_KEY, self.input.device)
        remember_device(_OUTPUT_KEY, self.output.device)
        posting = self.posting.isChecked()
        return replace(
            self._plan,
            source=self.file.path if self.replay.isChecked() else self.input.device,
            folder=self.folder.path,
            limits=MonitorSettings(self.alarm_s.value()),
            alarm_device=self.output.device,
            carer=CarerAddress(self.url.text(), self.token.text()) if posting else None,
        )

    def look_for_devices(self) -> None:
        def found(present: list[dict[int, Device]]) -> None:
            self.input.show_devices(present[0].values())
            self.output.show_devices(present[1].values())
            self.problem.emit("" if present[0] else none_present("input"))

        self._jobs.run(
            "Looking for sound devices",
            lambda: [list_devices("input"), list_devices("output")],
            found,
            lambda error: self.problem.emit(str(error)),
        )

    def end_test(self) -> None:
        if siren := self._siren:
            self._siren, siren.kind = None, None
            self.problem.emit(siren.problem)
            self._jobs.run("Ending the test", siren.close, cancellable=False)

    def _test_alarm(self) -> None:
        if not self._siren:
            self._siren = Siren(self.output.device)
            self._siren.kind = NO_BREATH
            QTimer.singleShot(_TEST_MS, self, self.end_test)


def _line(name: str, text: str) -> QLineEdit:
    line = QLineEdit(text)
    line.setAccessibleName(name)
    return line


def _beside(widget: QWidget, text: str, act: Callable[[], None]) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(widget, 1)
    row.addWidget(button(text, act))
    return row
