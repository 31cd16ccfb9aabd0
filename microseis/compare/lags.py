"""How often each time difference occurs between the events of two catalogs."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.times import NS_PER_S

Integers = NDArray[np.int64]

BINS_PER_S = 10
BIN_NS = NS_PER_S // BINS_PER_S
MAX_LAG = 27 * 3600 * BINS_PER_S  # time zones lie up to 26 hours apart

_DAY = 24 * 3600 * BINS_PER_S
_PAIRS_PER_FFT = 40_000_000  # counting about this many pairs costs as much as a day's FFT
_PAIR_BUDGET = 2 * _PAIRS_PER_FFT
_STRIP = 32_768  # lags


def count_lags(a_ns: Integers, b_ns: Integers) -> NDArray[np.float64]:
    """Pairs at each lag of A minus B, from -MAX_LAG to MAX_LAG bins. Both catalogs ascend.

    Large catalogs give only their busiest days, which is ample and bounds the cost.
    """
    a, b = _bins(a_ns), _bins(b_ns)
    partners = np.searchsorted(b, a + MAX_LAG, side="right") - np.searchsorted(b, a - MAX_LAG)
    day_starts = np.unique((a - a[0]) // _DAY, return_index=True)[1]
    days, pairs = np.split(a, day_starts[1:]), np.add.reduceat(partners, day_starts)
    counts, spent = np.zeros(2 * MAX_LAG + 1), 0
    for day in np.argsort(-pairs, kind="stable"):
        if spent >= _PAIR_BUDGET:
            break
        first, stop = np.searchsorted(b, [days[day][0] - MAX_LAG, days[day][-1] + MAX_LAG + 1])
        add = _add_each_pair if pairs[day] < _PAIRS_PER_FFT else _add_by_fft
        add(counts, days[day], b[first:stop])
        spent += min(pairs[day], _PAIRS_PER_FFT)
    return counts


def _bins(time_ns: Integers) -> Integers:
    """Each event's bin. None holds more than is usual, or bursts would drown the rest."""
    bins, counts = np.unique(time_ns // BIN_NS, return_counts=True)
    mean_count = len(time_ns) / (bins[-1] - bins[0] + 1)
    return np.repeat(bins, np.minimum(counts, int(np.median(counts) + 3 * mean_count)))


@njit(cache=True, nogil=True)
def _add_each_pair(counts: NDArray[np.float64], a: Integers, b: Integers) -> None:
    """Fills `counts` a strip at a time, so that the scattered additions stay in the cache."""
    next_partner = np.searchsorted(b, a - MAX_LAG)
    for strip_end in range(2 * MAX_LAG + 1, 0, -_STRIP):
        strip_start = max(strip_end - _STRIP, 0)
        for i in range(len(a)):
            j, shifted = next_partner[i], a[i] + MAX_LAG
            while j < len(b) and shifted - b[j] >= strip_start:
                counts[shifted - b[j]] += 1
                j += 1
            next_partner[i] = j


def _add_by_fft(counts: NDArray[np.float64], a: Integers, b: Integers) -> None:
    from scipy import fft

    size = a[-1] - a[0] + b[-1] - b[0] + 1
    padded = fft.next_fast_len(size, real=True)
    spectrum = fft.rfft(np.bincount(a - a[0]), padded) * fft.rfft(np.bincount(b[-1] - b), padded)
    least = a[0] - b[-1] + MAX_LAG  # where the convolution's first value belongs in `counts`
    first, stop = max(least, 0), min(least + size, len(counts))
    counts[first:stop] += fft.irfft(spectrum, padded)[first - least : stop - least].round()
