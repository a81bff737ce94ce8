"""Names for the arrays that pass between modules, and the one way to thin them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Integers = NDArray[np.integer]


def even_picks(count: int, most: int) -> Integers:
    """At most so many indices below `count`, evenly spread and with both ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
