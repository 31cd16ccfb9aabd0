"""The share of a reference catalog's events that the other catalog also holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_Z_95 = 1.959964


@dataclass(frozen=True, eq=False)
class DetectedShare:
    """Only the bins that hold events. `low` and `high` bound Wilson's 95% interval."""

    bin_width: float
    centre: Floats
    events: NDArray[np.int64]
    detected: NDArray[np.int64]
    share: Floats
    low: Floats
    high: Floats


def share_detected(of_detected: Floats, of_missed: Floats, max_bins: int = 15) -> DetectedShare:
    """By any quantity, such as magnitude or distance. Events that lack it are left out.

    With B as the reference, pass its values at a comparison's `paired_b` and `only_b`.
    """
    found, missed = of_detected[np.isfinite(of_detected)], of_missed[np.isfinite(of_missed)]
    values = np.concatenate([found, missed])
    width = _round_width(np.ptp(values) / max(max_bins - 1, 1) if len(values) else 0)
    bins, bin_of = np.unique(np.floor(values / width + 1e-6), return_inverse=True)
    events, detected = np.bincount(bin_of), np.bincount(bin_of[: len(found)], minlength=len(bins))
    low, high = _wilson_interval(detected, events)
    centre = (bins + 0.5) * width
    return DetectedShare(width, centre, events, detected, detected / events, low, high)


def _round_width(least: float) -> float:
    decade = 10.0 ** np.floor(np.log10(max(least, 0.1)))
    return float(next(step * decade for step in (1, 2, 5, 10) if step * decade >= least))


def _wilson_interval(hits: NDArray[np.int64], trials: NDArray[np.int64]) -> tuple[Floats, Floats]:
    centre = hits + _Z_95**2 / 2
    reach = _Z_95 * np.sqrt(hits * (trials - hits) / trials + _Z_95**2 / 4)
    low, high = np.clip(np.array([centre - reach, centre + reach]) / (trials + _Z_95**2), 0, 1)
    return low, high
