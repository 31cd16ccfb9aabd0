"""The k-of-n channel trigger of Ma (2024)."""

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.detect.ratio import Windows
from microseis.detect.settings import StaLtaSettings
from microseis.detect.triggers import hops_since, latch


def coincidence_score(ratio: Floats, windows: Windows, settings: StaLtaSettings) -> Floats:
    """Channels on over channels needed, from when enough are on, and else 0."""
    watched = _watched(ratio, min(settings.coincidence_channels, len(ratio)))
    # A fiber with fewer channels than are watched needs the same share of those it has.
    needed = -(-settings.coincidence_needed * len(watched) // settings.coincidence_channels)
    is_on = latch(watched, settings.on_ratio, settings.off_ratio, windows.lta_radius)
    hold = round(settings.coincidence_s / windows.hop_s)
    count = np.count_nonzero(hops_since(is_on) <= hold, axis=0)
    return np.where(count >= needed, count / needed, 0).astype(np.float32)


def _watched(ratio: Floats, count: int) -> Floats:
    """The middle channel of equal lengths of fiber, or the nearest that has data at the time."""
    return np.array([_nearest_known(part) for part in np.array_split(ratio, count)])


def _nearest_known(part: Floats) -> Floats:
    outwards: NDArray[np.intp] = np.argsort(
        np.abs(np.arange(len(part)) - len(part) // 2), kind="stable"
    )
    nearest = outwards[np.argmax(~np.isnan(part[outwards]), axis=0)]
    return part[nearest, np.arange(part.shape[1])]
