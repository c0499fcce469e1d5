"""A feature by stage, as box plots."""

import numpy as np
import pyqtgraph as pg

from core.analysis.views.poles import Box
from widgets import theme
from widgets.hrv.charts import ChartBox


class BoxChart(ChartBox):
    def __init__(self) -> None:
        super().__init__("Feature by stage", "Stage, and its epochs", "")
        self.boxes: dict[str, Box] = {}
        self.plot.getAxis("bottom").setHeight(4 * self.fontMetrics().height())
        self.setToolTip("Median and quartiles. Whiskers reach at most 1.5 quartile ranges further.")

    def show_boxes(self, boxes: dict[str, Box], title: str) -> None:
        self.plot.setLabel("left", title)
        if boxes == self.boxes:
            return
        self.boxes = boxes
        self.plot.clear()
        for x, (stage, box) in enumerate(boxes.items()):
            colour = theme.STAGE_COLOURS[stage]
            pen = pg.mkPen(colour(), width=1.3)
            lower, upper = box.lower_quartile, box.upper_quartile
            self.plot.addItem(
                pg.BarGraphItem(
                    x=[x], y0=[lower], y1=[upper], width=0.6, brush=colour(0.4), pen=pen
                )
            )
            across = x + np.array([0, 0, 0, 0, -0.12, 0.12, -0.12, 0.12])
            up = [box.low, lower, upper, box.high, box.low, box.low, box.high, box.high]
            self.plot.plot(across, up, connect="pairs", pen=pen)
            self.plot.plot(
                [x - 0.3, x + 0.3], [box.median] * 2, pen=pg.mkPen(theme.TEXT(), width=2)
            )
        ticks = [(x, f"{stage}\n{box.epochs}") for x, (stage, box) in enumerate(boxes.items())]
        self.plot.getAxis("bottom").setTicks([ticks])
        self.plot.setXRange(-0.6, len(boxes) - 0.4, padding=0)
