"""ECG paper: small squares of 40 ms by 0.1 mV, large ones of 200 ms by 0.5 mV."""

import numpy as np

from core.arrays import Floats
from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.layer import Overlay
from widgets.plot.signal_pane import SignalPane

LEAST_PX = 4
_PER_MILLIVOLT = {"mv": 1.0, "uv": 1e3, "µv": 1e3, "μv": 1e3, "v": 1e-3}


class PaperGrid(Overlay):
    on = ("ecg",)
    order = -10
    pane: SignalPane

    def draw(self, canvas: Canvas) -> None:
        if not self.view.options.paper_grid:
            return
        per_millivolt = _PER_MILLIVOLT.get(self.pane.channel.unit.strip().lower())
        legend = "zoom in for the paper grid"
        for step_s, step_mv, opacity in ((0.2, 0.5, 0.35), (0.04, 0.1, 0.12)):
            if step_s / canvas.pixel_s < LEAST_PX:
                break
            canvas.verticals(_multiples(step_s, canvas.start_s, canvas.end_s), theme.RED(opacity))
            legend = f"grid {step_s * 1000:.0f} ms"
            step = step_mv * (per_millivolt or 0)
            if step / (canvas.high - canvas.low) * canvas.height >= LEAST_PX:
                canvas.horizontals(_multiples(step, canvas.low, canvas.high), theme.RED(opacity))
                legend += f" × {step_mv} mV"
        canvas.legend.append((legend, theme.MUTED()))


def _multiples(step: float, low: float, high: float) -> Floats:
    return np.arange(np.ceil(low / step), high / step) * step
