"""The spectrum with its bands, and the histogram of intervals."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QVBoxLayout, QWidget

from core.arrays import Floats
from core.hrv.bands import Bands
from core.hrv.measures import Hrv
from widgets import theme
from widgets.plot.charts import chart, pen
from widgets.plot.frame import small_font
from widgets.poles.common import BAND_COLOURS


class ChartBox(QWidget):
    def __init__(self, name: str, x_label: str, y_label: str) -> None:
        super().__init__()
        self.plot = chart(name, x_label, y_label)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)

    def sizeHint(self) -> QSize:
        return QSize(300, 140)  # pyqtgraph's own would make a dock scroll

    def add_raw_and_corrected(self) -> tuple[pg.PlotCurveItem, pg.PlotCurveItem]:
        raw = pg.PlotCurveItem(pen=pen(theme.SUSPECT()), connect="finite")
        corrected = pg.PlotCurveItem(pen=pen(theme.HEART()), connect="finite")
        self.plot.addItem(raw)
        self.plot.addItem(corrected)
        return raw, corrected

    def add_legend(self, raw: pg.PlotCurveItem, corrected: pg.PlotCurveItem, top: int = 1) -> None:
        legend = self.plot.addLegend(offset=(-2, top), labelTextColor=theme.MUTED(), colCount=2)
        legend.addItem(raw, "Raw")
        legend.addItem(corrected, "Corrected")


class SpectrumChart(ChartBox):
    """The density is on a log scale: in sleep, VLF is often a hundred times HF."""

    _DECADES = 4

    def __init__(self, name: str) -> None:
        super().__init__(name, "Frequency (Hz)", "ms²/Hz")
        self._bands = []
        for band, colour in BAND_COLOURS.items():
            region = pg.LinearRegionItem(brush=colour(0.13), pen=pg.mkPen(None), movable=False)
            text = pg.TextItem(band, colour(), anchor=(0.5 if band != "VLF" else 0.3, 0))
            text.setFont(small_font(self.font()))
            self.plot.addItem(region, ignoreBounds=True)
            self.plot.addItem(text, ignoreBounds=True)
            self._bands.append((region, text))
        self.raw, self.curve = self.add_raw_and_corrected()
        self._frame: tuple[object, ...] = ()

    def show_density(
        self, frequency_hz: Floats, density: Floats, bands: Bands, highest: float, deeper: int = 0
    ) -> None:
        """The scale reaches the density `highest`, and `deeper` decades further down than usual."""
        top = float(np.ceil(np.log10(max(highest, 1e-30)) * 2) / 2) + 0.4
        self.curve.setData(frequency_hz, _logarithm(density))
        if self._frame == (top, bands, deeper):
            return
        self._frame, decades = (top, bands, deeper), self._DECADES + deeper
        edges_hz = bands.edges_hz
        for (region, text), low, high in zip(self._bands, edges_hz, edges_hz[1:], strict=False):
            region.setRegion((low, high))
            text.setPos((low + high) / 2, top)
        powers = range(int(top) - decades - 1, int(top) + 1)
        self.plot.getAxis("left").setTicks([[(power, _power_text(power)) for power in powers]])
        self.plot.setRange(
            xRange=(0, frequency_hz[-1]), yRange=(top - decades - 0.5, top), padding=0
        )

    def show_hrv(self, raw: Hrv, corrected: Hrv, bands: Bands) -> None:
        spectrum = corrected.spectrum
        own, raws = (np.fmax.reduce(s.density[1:], initial=100) for s in (spectrum, raw.spectrum))
        highest = max(own, raws)
        deeper = round(np.log10(highest / own))  # artefacts must not push it off the scale
        self.show_density(spectrum.frequency_hz, spectrum.density, bands, highest, deeper)
        self.raw.setData(raw.spectrum.frequency_hz, _logarithm(raw.spectrum.density))


class HistogramChart(ChartBox):
    def __init__(self) -> None:
        super().__init__("Histogram of intervals", "Interval (ms)", "Count")
        self.raw, self.corrected = self.add_raw_and_corrected()
        self.corrected.setFillLevel(0)
        self.corrected.setBrush(theme.HEART(0.35))
        self.add_legend(self.raw, self.corrected)

    def show_hrv(self, raw: Hrv, corrected: Hrv) -> None:
        for curve, found in ((self.raw, raw), (self.corrected, corrected)):
            curve.setVisible(bool(found.intervals))
            if found.intervals:
                curve.setData(*found.histogram, stepMode="center")
        edges_ms = corrected.histogram[0]
        most = max(found.histogram[1].max(initial=1) for found in (raw, corrected))
        self.plot.setXRange(edges_ms[0] - 100, edges_ms[-1] + 100, padding=0)
        self.plot.setYRange(0, 1.35 * most, padding=0)  # with room for the legend


def _logarithm(density: Floats) -> Floats:
    return np.log10(np.maximum(density, 1e-30))


def _power_text(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
