"""Values as the colours of a map."""

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QImage

from core.arrays import Floats


def heat_image(levels: Floats) -> QImage:
    """Levels from 0 to 1 in viridis, the first row on top. NaN is clear."""
    indices = np.ascontiguousarray(np.nan_to_num(1 + 254 * np.clip(levels, 0, 1)), np.uint8)
    height, width = indices.shape
    image = QImage(indices.data, width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable(_colours())
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


@cache
def _colours() -> list[int]:
    table = pg.colormap.get("viridis").getLookupTable(nPts=255, mode="qcolor")
    return [0, *(colour.rgba() for colour in table)]
