"""Lights off and on: what lies outside them is dimmed."""

import numpy as np

from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.layer import Overlay


class Lights(Overlay):
    on = ("hypnogram", "overview")
    order = 10

    def draw(self, canvas: Canvas) -> None:
        edges_s = zip(self.session.study.lights, self.view.extent, ("off", "on"), strict=True)
        for mark_s, end_s, state in edges_s:
            if mark_s is not None:
                canvas.bands(np.sort([[mark_s, end_s]]), theme.GREY(0.22))
                canvas.verticals(mark_s, theme.TEXT(), dashed=True)
                if self.pane.role == "hypnogram":
                    x, y = float(canvas.x(mark_s)), canvas.top + canvas.height / 2
                    canvas.text(x + 2, y, f"lights {state}", theme.TEXT())
