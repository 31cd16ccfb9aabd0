"""Tukey's window, without the half second that importing scipy.signal takes."""

import numpy as np
from numpy.typing import NDArray


def tukey(count: int, share: float) -> NDArray[np.float64]:
    """Flat, but for a cosine slope at each end. Together the slopes take `share` of it."""
    from_end = 1 - np.abs(np.linspace(-1, 1, count)) if count > 1 else np.ones(count)
    return np.sin(np.pi / 2 * np.minimum(from_end / share, 1)) ** 2
