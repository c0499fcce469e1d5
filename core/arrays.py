"""Names for the array types that methods take and return."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Texts = NDArray[Any]  # dtype object, holding str
Spans = Floats  # shape (n, 2): start and end, sorted and disjoint
