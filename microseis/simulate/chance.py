"""Two kinds of random draw that the simulator makes everywhere."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from microseis.simulate.rock import Reals


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def wander(random: np.random.Generator, count: int, scale: float) -> Reals:
    """A smooth random curve of about unit RMS, which changes over `scale` steps."""
    step = max(scale / 2, 1)
    knots = random.standard_normal(int(count / step) + 18)
    smooth = gaussian_filter1d(knots, scale / step)[8:] * np.sqrt(max(3.54 * scale / step, 1))
    return np.interp(np.arange(count) / step, np.arange(len(smooth)), smooth)
