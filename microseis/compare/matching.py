"""One-to-one matching: as many pairs as can be made, and of those the least total residual."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.compare.assignment import assign
from microseis.errors import InputError

Integers = NDArray[np.int64]

_MAX_CANDIDATES = 300_000_000  # a byte each
_SKIP_A, _SKIP_B, _PAIR = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Events:
    time_ns: Integers
    position_m: NDArray[np.float64]  # a row of east, north and depth for each event

    def take(self, rows: Integers) -> "Events":
        return Events(self.time_ns[rows], self.position_m[rows])


def match(
    a: Events, b: Events, tolerance_ns: int, max_distance_m: float | None = None
) -> tuple[Integers, Integers]:
    """The paired rows of `a` and of `b`, which both ascend in time."""
    first = np.searchsorted(b.time_ns, a.time_ns - tolerance_ns, side="left")
    stop = np.searchsorted(b.time_ns, a.time_ns + tolerance_ns, side="right")
    if (candidates := (stop - first).sum()) > _MAX_CANDIDATES:
        raise InputError(f"{candidates:,} pairs of events lie within the tolerance; narrow it")
    if max_distance_m is None or np.isnan(a.position_m).all() or np.isnan(b.position_m).all():
        partner = _align(a.time_ns, b.time_ns, first, stop)
    else:
        places = (a.position_m, b.position_m, float(max_distance_m))
        partner = assign(a.time_ns, b.time_ns, first, stop, places, tolerance_ns)
    paired = np.flatnonzero(partner >= 0)
    return paired, partner[paired]


@njit(cache=True, nogil=True)
def _align(a_ns: Integers, b_ns: Integers, first: Integers, stop: Integers) -> Integers:
    """Each A event's partner, or -1.

    By time alone, uncrossing two pairs never makes them worse. So the best matching keeps both
    orders, and is found like an alignment of two texts, within the band that the tolerance allows.
    """
    moves = np.empty((stop - first).sum(), np.uint8)
    # The best (pairs, minus residual) of the A events so far with the first j of B.
    best = [(0, 0)] * (len(b_ns) + 1)
    reached = cell = 0
    for i in range(len(a_ns)):
        for j in range(reached, stop[i]):
            best[j + 1] = best[j]
        reached = stop[i]
        without_either = best[first[i]]
        for j in range(first[i], stop[i]):
            paired = (without_either[0] + 1, without_either[1] - abs(a_ns[i] - b_ns[j]))
            without_either, moves[cell] = best[j + 1], _SKIP_A
            if best[j] >= best[j + 1]:
                best[j + 1], moves[cell] = best[j], _SKIP_B
            if paired > best[j + 1]:
                best[j + 1], moves[cell] = paired, _PAIR
            cell += 1
    return _trace_back(moves, first, stop, len(b_ns))


@njit(cache=True, nogil=True)
def _trace_back(moves: NDArray[np.uint8], first: Integers, stop: Integers, count: int) -> Integers:
    partner = np.full(len(first), -1, np.int64)
    row_start, j = len(moves), count - 1
    for i in range(len(first) - 1, -1, -1):
        row_start -= stop[i] - first[i]
        j = min(j, stop[i] - 1)
        while j >= first[i] and moves[row_start + j - first[i]] == _SKIP_B:
            j -= 1
        if j >= first[i] and moves[row_start + j - first[i]] == _PAIR:
            partner[i] = j
            j -= 1
    return partner
