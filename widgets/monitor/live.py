"""What the monitor shows while it listens."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QProgressBar, QVBoxLayout, QWidget

from core.sound.frames import FRAME_HZ
from core.sound.monitor.watch import NO_BREATH, NO_SIGNAL, SHOWN_S, Reading
from widgets import theme
from widgets.plot.charts import chart
from widgets.text import label, number

_QUIETEST_DBFS = -90
# White on either is legible in both themes.
_ALARM_COLOURS = {NO_BREATH: QColor("#c02800"), NO_SIGNAL: QColor("#005a8f")}


class LiveView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.banner = _large("State", 1.6)
        self.banner.setWordWrap(True)
        self.banner.setAutoFillBackground(True)
        self.banner.setMinimumHeight(84)
        captions = ("Breaths a minute", "Seconds since the last breath", "Level (dB full scale)")
        self.rate, self.since, self.level = figures = [_large(text, 3.2) for text in captions]
        self.meter = QProgressBar(minimum=_QUIETEST_DBFS, maximum=0, textVisible=False)
        self.meter.setAccessibleName("Input level")
        self.meter.setFixedHeight(8)

        self.plot = chart("The last minute", "Time (s)", "Breath sound (% of full scale)")
        self.plot.setXRange(-SHOWN_S, 0, padding=0.01)
        self._flow = self.plot.plot(pen=theme.TRACE(), connect="finite")
        self._breaths = pg.PlotCurveItem(connect="pairs", pen=pg.mkPen(theme.BREATH(), width=6))
        self.plot.addItem(self._breaths)

        grid = QGridLayout()
        for column, (figure, caption) in enumerate(zip(figures, captions, strict=True)):
            grid.addWidget(figure, 0, column)
            grid.addWidget(label(caption, wrap=False), 1, column, Qt.AlignmentFlag.AlignHCenter)
            grid.setColumnStretch(column, 1)
        grid.addWidget(self.meter, 2, 2)
        rows = QVBoxLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addWidget(self.banner)
        rows.addLayout(grid)
        rows.addWidget(self.plot, 1)

    def show_reading(self, reading: Reading, listening: bool, limit_s: float) -> None:
        """Figures that are not being measured any more are not shown."""
        measured = listening and reading.has_signal
        self.rate.setText(number(reading.breaths_per_min if measured else None))
        self.since.setText(number(int(reading.since_breath_s) if measured else None))
        level_dbfs = reading.level_dbfs if listening else None
        self.level.setText(number(level_dbfs))
        self.meter.setValue(round(np.clip(level_dbfs or -np.inf, _QUIETEST_DBFS, 0)))
        self._show_state(reading, listening, limit_s)

        flow_pct = 100 * reading.flow
        top = 1.1 * float(np.fmax.reduce(flow_pct, initial=0)) or 1.0
        self._flow.setData((np.arange(len(flow_pct)) - len(flow_pct)) / FRAME_HZ, flow_pct)
        ends_s = (reading.breaths - reading.time_s).ravel()
        self._breaths.setData(ends_s, np.full(len(ends_s), -0.05 * top))
        self.plot.setYRange(-0.1 * top, top, padding=0)

    def _show_state(self, reading: Reading, listening: bool, limit_s: float) -> None:
        colours = theme.BACKGROUND(), theme.TEXT()
        if reading.ringing:
            ringing = sorted(reading.ringing, key=lambda alarm: alarm.kind)
            text = "\n".join(f"{alarm.title}: {alarm.cause}" for alarm in ringing)
            colours = _ALARM_COLOURS[ringing[0].kind], QColor("white")
        elif not listening:
            text = "Not monitoring"
        elif not reading.has_signal or reading.since_breath_s >= limit_s:
            text = "No breath is heard" if reading.has_signal else "There is no signal"
            colours = theme.BACKGROUND(), theme.WARNING()
        else:
            text = "Monitoring" if reading.heard_any else "Listening for the first breath"
        palette = self.banner.palette()
        palette.setColor(QPalette.ColorRole.Window, colours[0])
        palette.setColor(QPalette.ColorRole.WindowText, colours[1])
        self.banner.setPalette(palette)
        self.banner.setText(text)


def _large(name: str, times: float) -> QLabel:
    widget = label(wrap=False)
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * times)
    font.setBold(True)
    widget.setFont(font)
    widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
    widget.setAccessibleDescription(name)
    return widget
