"""How far apart channels seem, when nothing says. It only decides how they are stacked."""

import numpy as np

from microseis.condition.originals import read_rows
from microseis.geometry.site import Fiber
from microseis.read import Segment

_USUAL_GAUGE_M = 10.0
_SHARED = 0.7  # of a gauge length: between an ideal gauge, and one with a pulse of some width
_SAMPLES, _MAX_CHANNELS, _MAX_LAG = 1000, 2000, 40
_WORKING_SPACING_M = 4.0


def estimate_spacing_m(segment: Segment, fiber: Fiber) -> float:
    """Channels share their optical noise as far as their gauges overlap.

    It reads the start of the segment, so every chunk gets the same answer.
    """
    raw, _ = read_rows(segment, 0, min(_SAMPLES, segment.samples), slice(_MAX_CHANNELS))
    if len(raw) < 2 * _MAX_LAG or raw.shape[1] < _MAX_LAG:
        return _WORKING_SPACING_M
    rough = np.diff(np.nan_to_num(raw, posinf=0, neginf=0).astype(float), n=2)
    signs = np.sign(rough - np.median(rough, axis=0)).astype(np.float32)
    gauge_m = fiber.gauge_length_m or segment.gauge_length_m or _USUAL_GAUGE_M
    for lag in range(1, _MAX_LAG):
        correlation = np.sin(np.pi / 2 * np.mean(signs[lag:] * signs[:-lag]))
        if correlation < 0.25:
            return min(_SHARED * gauge_m * (1 - max(correlation, 0)) / lag, _WORKING_SPACING_M)
    return _WORKING_SPACING_M
