"""Events in space: distances, differences between catalogs, and the shape of a cloud."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microseis.catalog.events import EventTable
from microseis.geometry.site import ChannelPositions

Floats = NDArray[np.float64]

MIN_CLOUD_EVENTS = 10
_EXTENT_PERCENTILES = (5, 95)
_MIN_ELONGATION = 1.2
_ROUND_CLOUD_CHI2 = 9.21  # a round cloud exceeds this once in a hundred (two degrees of freedom)
_OUTLIER_FACTOR = 3.0  # times the median distance: 3.5 sigma in a Gaussian cloud


@dataclass(frozen=True, eq=False)
class Differences:
    """A minus B, for the pairs in which both events know the value."""

    values_m: Floats
    median_m: float
    scatter_m: float  # from the median absolute deviation, as one standard deviation


@dataclass(frozen=True)
class LocationDifferences:
    east: Differences | None
    north: Differences | None
    depth: Differences | None
    distance: Differences | None


@dataclass(frozen=True)
class CloudShape:
    """Extents hold the central 90% of the events. What cannot be told is None."""

    azimuth_deg: float | None  # clockwise from grid north, 0 to 180; None for a round cloud
    length_m: float | None
    width_m: float | None
    height_m: float | None


def positions_m(points: EventTable | ChannelPositions) -> Floats:
    return np.column_stack([points.east_m, points.north_m, points.depth_m])


def distance_to_fiber_m(events: EventTable, fibers: Iterable[ChannelPositions]) -> Floats:
    """To the nearest channel of any fiber. An event with no position keeps its own `range_m`."""
    from scipy.spatial import KDTree

    channels = np.concatenate([np.empty((0, 3)), *map(positions_m, fibers)])
    channels = channels[np.isfinite(channels).all(axis=1)]
    places, distance_m = positions_m(events), events.range_m.copy()
    located = np.isfinite(places).all(axis=1)
    if len(channels):
        distance_m[located] = KDTree(channels).query(places[located])[0]
    return distance_m


def location_differences(a: EventTable, b: EventTable) -> LocationDifferences:
    """Between tables whose rows are paired, such as `a.take(comparison.paired_a)` and its like."""
    apart_m = positions_m(a) - positions_m(b)
    return LocationDifferences(*map(_differences, (*apart_m.T, np.linalg.norm(apart_m, axis=1))))


def cloud_shape(events: EventTable) -> CloudShape:
    depth_m = events.depth_m[np.isfinite(events.depth_m)]
    height_m = _extent_m(_inliers(depth_m[:, None])) if len(depth_m) >= MIN_CLOUD_EVENTS else None
    plan_m = positions_m(events)[np.isfinite(events.east_m + events.north_m), :2]
    if len(plan_m) < MIN_CLOUD_EVENTS:
        return CloudShape(None, None, None, height_m)
    plan_m = _inliers(plan_m)
    variances, axes = np.linalg.eigh(np.cov(plan_m.T))
    across, along = axes.T
    azimuth_deg = float(np.degrees(np.arctan2(*along)) % 180)
    return CloudShape(
        azimuth_deg=azimuth_deg if _is_elongated(variances, len(plan_m)) else None,
        length_m=_extent_m(plan_m @ along),
        width_m=_extent_m(plan_m @ across),
        height_m=height_m,
    )


def thin_cloud(time_ns: NDArray[np.int64], magnitude: Floats, max_points: int) -> NDArray[np.int64]:
    """Ascending rows to draw. A quarter are the largest events; the rest sample time evenly."""
    if len(time_ns) <= max_points:
        return np.arange(len(time_ns))
    sized = np.flatnonzero(np.isfinite(magnitude))
    count = min(-(-max_points // 4), len(sized))
    largest = sized[np.argpartition(-magnitude[sized], count - 1)[:count]]
    is_left = np.ones(len(time_ns), bool)
    is_left[largest] = False
    by_time = np.argsort(time_ns, kind="stable")
    others = by_time[is_left[by_time]]
    picks = np.linspace(0, len(others) - 1, max_points - len(largest)).round().astype(np.int64)
    return np.sort(np.concatenate([largest, others[picks]]))


def _differences(values_m: Floats) -> Differences | None:
    known = values_m[np.isfinite(values_m)]
    if not len(known):
        return None
    median = float(np.median(known))
    return Differences(known, median, float(1.4826 * np.median(np.abs(known - median))))


def _inliers(points_m: Floats) -> Floats:
    """Drops far points, measuring first in metres and then in units of the cloud's own shape."""
    centred = points_m - np.median(points_m, axis=0)
    identity = np.eye(centred.shape[1])
    scatter = identity
    for _ in range(4):
        distance = np.sqrt((centred @ np.linalg.inv(scatter) * centred).sum(axis=1))
        # Along a single axis the median distance is smaller, so the same tail needs more of them.
        factor = _OUTLIER_FACTOR * (1.75 if len(identity) == 1 else 1)
        kept = centred[distance <= factor * np.median(distance)]
        scatter = kept.T @ kept / len(kept) + identity  # a metre's blur, so a line has a width
    return kept


def _is_elongated(variances: Floats, events: int) -> bool:
    """Both enough to matter and more than sampling explains (Mauchly's test of sphericity)."""
    across, along = variances
    if along <= max(_MIN_ELONGATION**2 * across, 1e-6):
        return False
    roundness = 4 * across * along / (across + along) ** 2
    return bool(roundness < np.exp(-_ROUND_CLOUD_CHI2 / (events - 2)))


def _extent_m(values_m: Floats) -> float:
    return float(np.ptp(np.percentile(values_m, _EXTENT_PERCENTILES)))
