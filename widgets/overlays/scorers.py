"""What two scorers said of the epochs that they have yet to settle."""

import numpy as np

from core.study import EPOCH_S
from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.layer import Overlay
from widgets.plot.pane import Pane
from widgets.plot.stages import draw_stages
from widgets.queues.scorers import ScorerQueue
from widgets.review import Review


class Disagreements(Overlay):
    on = ("hypnogram", "overview")
    order = 5

    def __init__(self, pane: Pane) -> None:
        super().__init__(pane)
        self._queue = self.session.service(ScorerQueue)
        self._queue.changed.connect(pane.redraw)
        self.session.service(Review).chosen.connect(pane.redraw)

    def draw(self, canvas: Canvas) -> None:
        if not (self._queue.pair and self._queue.has_keys):
            return
        items = [item for item in self._queue.items if item.epoch is not None]
        stretches = np.array([item.onset_s for item in items])[:, None] + (0, EPOCH_S)
        canvas.bands(stretches, theme.SUSPECT(0.15))
        if self.pane.role == "hypnogram":
            said = np.array([item.said for item in items], str).reshape(-1, 2)
            draw_stages(canvas, {s: stretches[(said == s).any(1)] for s in np.unique(said)}, 0.4)

    def describe(self, at: Point) -> str:
        epoch = at.time_s // EPOCH_S
        for item in self._queue.items if self._queue.pair and self._queue.has_keys else ():
            if item.epoch == epoch:
                return ", ".join(map("{}: {}".format, self._queue.pair, item.said))
        return ""
