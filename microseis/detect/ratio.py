"""Each channel's STA/LTA."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from numba import njit

from microseis.condition import Grid
from microseis.condition.fir import Floats
from microseis.condition.grid import HOP, HOPS_PER_BLOCK
from microseis.condition.levels import hop_power, noise_power
from microseis.detect.settings import StaLtaSettings


@dataclass(frozen=True)
class Windows:
    """The detector's time spans, in hops."""

    hop_s: float
    sta: int
    lta_radius: int
    quiet: int

    @classmethod
    def of(cls, grid: Grid, settings: StaLtaSettings) -> "Windows":
        hop_s = HOP / grid.rate_hz
        spans_s = settings.sta_s, settings.lta_s / 2, settings.quiet_s
        return cls(hop_s, *(max(round(span_s / hop_s), 2) for span_s in spans_s))


def sta_lta(values: Floats, windows: Windows) -> Floats:
    """Rows by hops: the energy of the short window that ends in each hop, over the background.

    The background is a centred median and not the usual trailing mean. It needs no warm-up, so a
    record can start with its event, and a large event does not blind it to the next.
    """
    power = hop_power(values)
    lta = noise_power(power, ceil(windows.lta_radius / HOPS_PER_BLOCK))
    power /= np.repeat(lta, HOPS_PER_BLOCK, axis=1)[:, : power.shape[1]]
    return trailing_mean(power, windows.sta)


@njit(cache=True, nogil=True)
def trailing_mean(values: Floats, length: int) -> Floats:
    """Along each row, skipping NaN. NaN where a third or more of the window is missing."""
    result = np.empty(values.shape, np.float32)
    count = np.empty(values.shape[1], np.float32)
    for row in range(len(values)):
        source, total = values[row], result[row]
        total[:] = 0
        count[:] = 0
        # Summed afresh for each window: a running sum would carry rounding from the chunk's start.
        for lag in range(length):
            later_total, later_count = total[lag:], count[lag:]
            for n in range(len(later_total)):
                is_known = not np.isnan(source[n])
                later_total[n] += source[n] if is_known else np.float32(0)
                later_count[n] += np.float32(is_known)
        for n in range(len(total)):
            total[n] = total[n] / count[n] if 3 * count[n] > 2 * length else np.nan
    return result
