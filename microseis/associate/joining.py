"""Joins detections, the likeliest pairs first."""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from microseis.associate.evidence import Evidence, Floats, Ints
from microseis.associate.settings import AssociateSettings
from microseis.detect.detection import Detection
from microseis.geometry.site import Site

_NEIGHBOURS = np.arange(-2, 2)  # two before and two after, which keeps the work linear
_ROUNDING_S = 1e-7


def associate(
    detections: Iterable[Detection],
    site: Site | None = None,
    settings: AssociateSettings | None = None,
) -> list[tuple[Detection, ...]]:
    """Events in order of first arrival, each with at most one detection a fiber, earliest first.

    Every detection is in one event, so a tuple of one is an event that a single fiber saw.
    """
    settings = settings or AssociateSettings()
    ordered = sorted(detections, key=lambda d: (d.time_ns, d.fiber, d.confidence, d.duration_s))
    if not ordered:
        return []
    evidence = Evidence.of(ordered, site)
    groups = _join(evidence, _ranked_pairs(evidence, settings), settings.window_s + _ROUNDING_S)
    return [tuple(ordered[row] for row in group) for group in groups]


def _ranked_pairs(evidence: Evidence, settings: AssociateSettings) -> Iterator[tuple[int, int]]:
    a, b = _candidates(evidence)
    is_close = evidence.arrival_s[b] - evidence.arrival_s[a] <= settings.window_s + _ROUNDING_S
    a, b = a[is_close], b[is_close]
    cost, can_agree = evidence.compare(a, b, settings.tolerance_s)
    # With no rival in sight the window alone decides, which forgives a wrong clock or wrong picks.
    is_alone = _is_alone(evidence, settings.window_s)
    order = np.lexsort((cost, ~can_agree))
    order = order[(can_agree | (is_alone[a] & is_alone[b]))[order]]
    return zip(a[order].tolist(), b[order].tolist(), strict=True)


def _candidates(evidence: Evidence) -> tuple[Ints, Ints]:
    """Pairs from two fibers that are neighbours in arrival or in origin time, the earlier first."""
    count = len(evidence.fiber)
    codes = [np.empty(0, np.int64)]
    for time_s in (evidence.arrival_s, evidence.origin_s):
        for one, other in combinations(_rows_by_fiber(evidence, time_s), 2):
            a, b = _neighbours(one, other, time_s)
            codes.append(np.minimum(a, b) * count + np.maximum(a, b))
    ordered = np.sort(np.concatenate(codes))
    return np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], count)


def _rows_by_fiber(evidence: Evidence, time_s: Floats) -> list[Ints]:
    order = np.argsort(time_s, kind="stable")
    order = order[np.isfinite(time_s[order])]
    return [order[evidence.fiber[order] == fiber] for fiber in np.unique(evidence.fiber[order])]


def _neighbours(one: Ints, other: Ints, time_s: Floats) -> tuple[Ints, Ints]:
    near = np.searchsorted(time_s[other], time_s[one])[:, None] + _NEIGHBOURS
    return one.repeat(len(_NEIGHBOURS)), other.take(near.ravel(), mode="clip")


def _is_alone(evidence: Evidence, window_s: float) -> NDArray[np.bool_]:
    """Whether a detection's own fiber has no other within the window."""
    is_alone = np.empty(len(evidence.fiber), bool)
    for rows in _rows_by_fiber(evidence, evidence.arrival_s):
        is_gap = np.diff(evidence.arrival_s[rows], prepend=-np.inf, append=np.inf) > window_s
        is_alone[rows] = is_gap[:-1] & is_gap[1:]
    return is_alone


def _join(
    evidence: Evidence, pairs: Iterable[tuple[int, int]], window_s: float
) -> list[tuple[int, ...]]:
    arrival_s = evidence.arrival_s.tolist()
    fibers = [1 << fiber for fiber in evidence.fiber.tolist()]  # of each row's group, as bits
    group_of: list[tuple[int, ...]] = [(row,) for row in range(len(fibers))]
    for a, b in pairs:
        if fibers[a] & fibers[b]:
            continue
        joined, both = tuple(sorted(group_of[a] + group_of[b])), fibers[a] | fibers[b]
        if arrival_s[joined[-1]] - arrival_s[joined[0]] <= window_s:
            for row in joined:
                group_of[row], fibers[row] = joined, both
    return [group for row, group in enumerate(group_of) if group[0] == row]
