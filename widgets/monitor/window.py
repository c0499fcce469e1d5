"""The monitor's own window. It only shows the monitor, which runs on threads of its own."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from core.errors import UserError
from core.opening.monitoring import DISCLAIMER, MonitorPlan, start_monitor
from core.sound.monitor.session import MonitorSession
from core.sound.monitor.watch import Alarm, Reading
from widgets import theme
from widgets.controls import button, enable
from widgets.jobs import Jobs
from widgets.monitor.live import LiveView
from widgets.monitor.setup import MonitorSetup
from widgets.text import label, message_box

_REFRESH_MS = 200


class MonitorWindow(QWidget):
    study_asked = Signal(list)  # the paths of the recording and its alarms
    alarm_raised = Signal(Alarm)

    def __init__(self, plan: MonitorPlan) -> None:
        super().__init__()
        self.monitor: MonitorSession | None = None
        self.jobs = Jobs(self)
        self._shown: Reading | None = None
        self._stopped = True
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._refresh)

        self.setup, self.live = MonitorSetup(plan, self.jobs), LiveView()
        self.details, self.problems, self.disclaimer = label(), label(), label(DISCLAIMER)
        palette = self.problems.palette()
        palette.setColor(QPalette.ColorRole.WindowText, theme.WARNING())
        self.problems.setPalette(palette)
        self.disclaimer.setStyleSheet("font-weight: bold")
        self.setup.problem.connect(self._show_setup_problem)
        self.setup.start_asked.connect(self.start)

        buttons = QHBoxLayout()
        self.acknowledge = _button(buttons, "&Acknowledge the alarm", self._acknowledge)
        self.stop = _button(buttons, "S&top", self._stop)
        self.open_study = _button(buttons, "&Open as a study", self._open_study)
        self.again = _button(buttons, "&Monitor again…", self.show_setup)
        buttons.setStretch(0, 2)
        self._running = QWidget()
        running = QVBoxLayout(self._running)
        running.setContentsMargins(0, 0, 0, 0)
        running.addWidget(self.live, 1)
        running.addLayout(buttons)
        running.addWidget(self.details)
        rows = QVBoxLayout(self)
        rows.addWidget(self.setup, 1)
        rows.addWidget(self._running, 1)
        rows.addWidget(self.problems)
        rows.addWidget(self.disclaimer)
        self._running.hide()
        self.setWindowTitle("Monitor - Veglia")
        self.resize(760, 540)

    def show_setup(self) -> None:
        self._running.hide()
        self.setup.show()
        self.setup.setFocus()
        self.setup.look_for_devices()

    def start(self) -> None:
        try:
            plan = self.setup.plan()
        except UserError as error:
            self.problems.setText(str(error))
            return
        self.setup.end_test()
        self.setup.setEnabled(False)
        self.jobs.run(
            "Starting the monitor",
            partial(start_monitor, plan),
            self.watch,
            lambda error: self.problems.setText(str(error)),
            partial(self.setup.setEnabled, True),
            cancellable=False,
        )

    def watch(self, monitor: MonitorSession) -> None:
        self.monitor, self._shown, self._stopped = monitor, None, False
        self.setup.hide()
        self._running.show()
        self.live.setFocus()  # on no button: a stray key must not stop the monitor
        self._timer.start()
        self._refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.jobs.running and not self.setup.isEnabled():
            event.ignore()  # a monitor that is starting would be left without a window
        elif self.monitor and self.monitor.listening and not self._stopped:
            event.ignore()
            self._ask_to_close()
        else:
            self._timer.stop()
            self.setup.end_test()
            if self.monitor and not self._stopped:
                self.monitor.close()
            self.jobs.close(wait=True)

    def _show_setup_problem(self, text: str) -> None:
        if self.setup.isVisible():
            self.problems.setText(text)

    def _refresh(self) -> None:
        monitor = self.monitor
        assert monitor
        reading, known = monitor.reading, len(self._shown.alarms) if self._shown else 0
        if self._stopped:
            reading = replace(reading, alarms=())
        self._shown = reading
        self.live.show_reading(reading, monitor.listening, monitor.limits.alarm_s)
        self.problems.setText("\n".join(monitor.problems))
        self.details.setText(_details(monitor))
        ringing = reading.ringing
        self.setWindowTitle(f"{ringing[0].title if ringing else 'Monitor'} - Veglia")
        enable(self.acknowledge, "" if ringing else "No alarm is on.")
        self.stop.setVisible(not self._stopped)
        for control in (self.open_study, self.again):
            control.setVisible(self._stopped)
        enable(self.open_study, "" if monitor.recorder.paths else "Nothing was recorded.")
        for alarm in reading.alarms[known:]:
            self._call_for_attention()
            self.alarm_raised.emit(alarm)
        if not (monitor.listening or ringing or self._stopped or self.jobs.running):
            self._stop()

    def _call_for_attention(self) -> None:
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.raise_()
        self.acknowledge.setFocus()
        QApplication.alert(self)

    def _acknowledge(self) -> None:
        if self.monitor and self._shown:
            self.live.setFocus()
            self.monitor.acknowledge(self._shown)

    def _stop(self, then: Callable[[], object] = lambda: None) -> None:
        def stopped() -> None:
            self._stopped = True
            self._timer.stop()
            self._refresh()
            self.open_study.setFocus()
            then()

        assert self.monitor
        self.jobs.run("Stopping the monitor", self.monitor.close, ended=stopped, cancellable=False)

    def _ask_to_close(self) -> None:
        box = message_box(self, "Monitor", "Closing this window stops the monitor and its alarm.")
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        stop = box.addButton("&Stop and close", QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(box.addButton("&Keep monitoring", QMessageBox.ButtonRole.RejectRole))
        stop.clicked.connect(lambda: self._stop(self.close))
        box.open()

    def _open_study(self) -> None:
        assert self.monitor
        self.study_asked.emit(list(self.monitor.recorder.paths))


def _details(monitor: MonitorSession) -> str:
    parts = [f"{monitor.source.name}, alarm after {monitor.limits.alarm_s:g} s."]
    if monitor.recorder.paths:
        parts.append(f"Recorded in {monitor.recorder.paths[0]}.")
    if monitor.listening and monitor.carer and monitor.carer.delivered:
        parts.append("" if monitor.carer.problem else "The carer is being reached.")
    return " ".join(parts)


def _button(row: QHBoxLayout, text: str, act: Callable[[], None]) -> QPushButton:
    control = button(text, act)
    control.setMinimumHeight(40)
    row.addWidget(control, 1)
    return control
