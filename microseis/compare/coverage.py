"""Stretches of time, as rows of (start_ns, end_ns) that ascend, never touch, and include ends."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError

Times = NDArray[np.int64]
Intervals = NDArray[np.int64]
Coverage = Sequence[tuple[int, int]]  # as callers give it: in any order, overlaps allowed


def covered_time(time_ns: Times, coverage: Coverage | None, margin_ns: int) -> Intervals:
    """The stated coverage, or else the events' span with a margin for their partners."""
    if coverage is None:
        span = [(time_ns.min(), time_ns.max())] if len(time_ns) else []
        return widen(np.array(span, dtype=np.int64).reshape(-1, 2), margin_ns)
    intervals = np.array(coverage, dtype=np.int64).reshape(-1, 2)
    if (intervals[:, 1] < intervals[:, 0]).any():
        raise InputError("an interval of a catalog's coverage ends before it starts")
    return _covered_by(intervals, at_least=1)


def widen(intervals: Intervals, margin_ns: int) -> Intervals:
    return _covered_by(intervals + np.array([-margin_ns, margin_ns]), at_least=1)


def intersect(first: Intervals, second: Intervals) -> Intervals:
    both = _covered_by(np.concatenate([first, second]), at_least=2)
    return both[both[:, 1] > both[:, 0]]


def contains(intervals: Intervals, time_ns: Times) -> NDArray[np.bool_]:
    started = np.searchsorted(intervals[:, 0], time_ns, side="right")
    return started > np.searchsorted(intervals[:, 1], time_ns, side="left")


def without_gaps(intervals: Intervals, time_ns: Times) -> Times:
    """Times inside the intervals, on a clock that starts at 0 and stops between them."""
    lengths = intervals[:, 1] - intervals[:, 0]
    skipped = intervals[:, 1] - np.cumsum(lengths)
    return time_ns - skipped[np.searchsorted(intervals[:, 1], time_ns)]


def _covered_by(intervals: Intervals, at_least: int) -> Intervals:
    edges = intervals.T.ravel()  # starts come first, so the stable sort joins what touches
    order = np.argsort(edges, kind="stable")
    depth = np.cumsum(np.where(order < len(intervals), 1, -1))
    return edges[order][np.diff(depth >= at_least, prepend=False)].reshape(-1, 2)
