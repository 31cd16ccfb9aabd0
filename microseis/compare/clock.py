"""The offset between two catalogs' clocks, from their event times alone.

Shared events pile up at one lag, in a peak far narrower than anything the rates can make. The peak
must stand out from the lags beside it and from every other peak, and rest on separate moments.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.compare.lags import BIN_NS, BINS_PER_S, MAX_LAG, count_lags
from microseis.times import NS_PER_S

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

_PEAK_WIDTHS = (2, 5, 10, 20, 40)  # in bins: from two runs of one detector to a wandering clock
_FLANK = 4  # in peak widths. Each flank starts one width away from the peak
_NEIGHBOURHOOD = 300 * BINS_PER_S  # gives the background where the flanks are empty
_FALSE_ALARM = 0.01
_MOMENT_NS = 5 * NS_PER_S
_MIN_MOMENTS = 2.5  # one burst can straddle two moments
_RANGE_S = 2 * MAX_LAG / BINS_PER_S
# Offsets that need less evidence, because few lags are like them, as (period, reach) in seconds:
# none at all, whole hours, quarter hours, whole hours with a slow clock, and then any.
_FAMILIES = ((_RANGE_S, 2), (3600, 2), (900, 2), (3600, 60), (_RANGE_S, _RANGE_S / 2))


class _Peak(NamedTuple):
    margin: float  # log-likelihood to spare, beyond what chance could give
    lag_ns: int
    width_ns: int


def estimate_offset_ns(a_ns: Integers, b_ns: Integers) -> int | None:
    """A's clock minus B's, or None when no offset beats chance. Both catalogs ascend."""
    if not (len(a_ns) and len(b_ns)):
        return None
    a_ns, b_ns = _distinct(a_ns), _distinct(b_ns)
    padded = np.pad(count_lags(a_ns, b_ns), (_NEIGHBOURHOOD + 1, _NEIGHBOURHOOD))
    cumulative = np.cumsum(padded)
    for width in _PEAK_WIDTHS:  # narrowest first: a wide peak shows a swarm's shape, not its events
        peak = _best_peak(cumulative, width)
        if peak.margin > 0 and _supporting_moments(a_ns, b_ns, peak) >= _MIN_MOMENTS:
            return _centre_ns(a_ns, b_ns, peak)
    return None


def _distinct(time_ns: Integers) -> Integers:
    return time_ns[np.append(True, np.diff(time_ns) > 0)]


def _best_peak(cumulative: Floats, width: int) -> _Peak:
    scores = _score_windows(cumulative, width)
    top, reach = int(scores.argmax()), 2 * (_FLANK + 1) * width
    rival = max(scores[: max(top - reach, 0)].max(initial=0), scores[top + reach :].max(initial=0))
    # Bursts make taller chance peaks than random events would; the runner-up shows by how much.
    inflation = max(1.0, rival / np.log(len(scores) / width))
    # Among many strong peaks, as periodic events make, a familiar lag is no reason to pick one.
    starts = np.flatnonzero(scores >= (scores[top] if inflation > 2 else min(scores[top], 5)))
    lag_ns = (starts - MAX_LAG) * BIN_NS + (width - 1) * BIN_NS // 2
    margin = scores[starts] / inflation - _score_needed(lag_ns / NS_PER_S, width / BINS_PER_S)
    best = margin.argmax()
    return _Peak(float(margin[best]), int(lag_ns[best]), width * BIN_NS)


@njit(cache=True, nogil=True)
def _score_windows(cumulative: Floats, width: int) -> Floats:
    """The Poisson log-likelihood ratio of an excess, for the window that starts at each lag."""
    scores = np.zeros(2 * MAX_LAG + 2 - width)
    for start in range(len(scores)):
        at = start + _NEIGHBOURHOOD
        seen = cumulative[at + width] - cumulative[at]
        if seen == 0:
            continue
        before = cumulative[at - width] - cumulative[at - (_FLANK + 1) * width]
        after = cumulative[at + (_FLANK + 2) * width] - cumulative[at + 2 * width]
        around = cumulative[at + _NEIGHBOURHOOD] - cumulative[start]
        expected = max(before / _FLANK, after / _FLANK, around * width / (2 * _NEIGHBOURHOOD))
        if seen > expected:
            scores[start] = seen * np.log(seen / expected) - (seen - expected)
    return scores


def _score_needed(lag_s: Floats, width_s: float) -> Floats:
    """Shares the false alarms evenly among the families, and then among each one's lags."""
    searched_s = np.full(len(lag_s), _RANGE_S)
    for period_s, reach_s in reversed(_FAMILIES):
        member = np.abs(lag_s - period_s * np.round(lag_s / period_s)) <= reach_s
        searched_s[member] = 2 * reach_s * _RANGE_S / period_s
    return np.log(searched_s / width_s * len(_FAMILIES) / _FALSE_ALARM)


def _supporting_moments(a_ns: Integers, b_ns: Integers, peak: _Peak) -> float:
    """The effective number of separate moments behind a peak. Two aligned bursts are only one."""
    moment_starts = np.unique(a_ns // _MOMENT_NS, return_index=True)[1]

    def pairs_within(reach_ns: int) -> Integers:
        first, stop = _partner_rows(a_ns, b_ns, peak.lag_ns, reach_ns)
        return np.add.reduceat(stop - first, moment_starts)

    near, wide = pairs_within(peak.width_ns), pairs_within(3 * peak.width_ns)
    # As a fraction of the moment's pairs, so that a swarm has no more say than a lone event.
    excess = (near - (wide - near) / 2) / np.maximum(wide, 1)
    return float(excess.sum() ** 2 / (excess**2).sum()) if excess.sum() > 0 else 0.0


def _centre_ns(a_ns: Integers, b_ns: Integers, peak: _Peak) -> int:
    """The median lag of the peak's pairs, after taking away the even spread of chance pairs."""
    reach_ns = 3 * peak.width_ns // 2
    first, stop = _partner_rows(a_ns, b_ns, peak.lag_ns, reach_ns)
    counts = stop - first
    rows_b = np.arange(counts.sum()) + np.repeat(stop - np.cumsum(counts), counts)
    lags_ns = np.sort(np.repeat(a_ns, counts) - b_ns[rows_b])
    wide_first, wide_stop = _partner_rows(a_ns, b_ns, peak.lag_ns, 3 * reach_ns)
    by_chance = ((wide_stop - wide_first).sum() - len(lags_ns)) / 2
    # Below the median, more than half of the excess is yet to come; above it, less.
    passed = np.arange(len(lags_ns)) + 0.5 - len(lags_ns) / 2
    imbalance = passed - by_chance * (lags_ns - peak.lag_ns) / (2 * reach_ns)
    core = np.abs(lags_ns - peak.lag_ns) <= peak.width_ns
    return int(lags_ns[core][np.abs(imbalance[core]).argmin()])


def _partner_rows(
    a_ns: Integers, b_ns: Integers, lag_ns: int, reach_ns: int
) -> tuple[Integers, Integers]:
    expected_ns = a_ns - lag_ns
    first = np.searchsorted(b_ns, expected_ns - reach_ns)
    return first, np.searchsorted(b_ns, expected_ns + reach_ns, side="right")
