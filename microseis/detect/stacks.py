"""The four stacks of Stork et al. (2020), from rows by hops of STA/LTA to one trace.

Quiet channels give about 1 in each. The weighted stacks weigh only the excess over 1, since it is
the excess that is or is not coherent along the fiber.
"""

import numpy as np

from microseis.condition.fir import Filter, Floats
from microseis.detect.settings import Stack

HILBERT_REACH = 31  # hops each side


def stack(ratio: Floats, kind: Stack, root: int = 4) -> Floats:
    """Skips NaN, and is NaN where every row is."""
    if kind == "nth-root":
        return mean_of_rows(ratio ** np.float32(1 / root)) ** root
    linear = mean_of_rows(ratio)
    if kind == "linear":
        return linear
    weight = _semblance(ratio - 1) if kind == "semblance" else _phase_coherence(ratio - 1)
    return 1 + weight * np.maximum(linear - 1, 0)


def mean_of_rows(values: Floats) -> Floats:
    is_known = ~np.isnan(values)
    total = np.where(is_known, values, 0).sum(axis=0)
    with np.errstate(invalid="ignore"):
        return np.divide(total, is_known.sum(axis=0), dtype=np.float32)


def _semblance(excess: Floats) -> Floats:
    energy = np.maximum(mean_of_rows(np.square(excess)), 1e-12)
    return np.divide(np.square(mean_of_rows(excess)), energy, dtype=np.float32)


def _phase_coherence(excess: Floats) -> Floats:
    """The length of the mean unit phasor."""
    quadrature = _hilbert().apply(np.ascontiguousarray(excess))
    phase = np.arctan2(quadrature, excess)
    return np.hypot(mean_of_rows(np.cos(phase)), mean_of_rows(np.sin(phase)))


def _hilbert() -> Filter:
    lag = np.arange(-HILBERT_REACH, HILBERT_REACH + 1)
    ideal = np.where(lag % 2, -2 / (np.pi * np.where(lag, lag, 1)), 0)
    return Filter((ideal * np.hamming(len(lag))).astype(np.float32), HILBERT_REACH)
