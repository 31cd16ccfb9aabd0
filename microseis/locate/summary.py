"""Decides what a posterior says: a point, a mirror pair or a ring, and the values that follow."""

import numpy as np

from microseis.locate.arrivals import Floats
from microseis.locate.frame import AZIMUTH, Frame, wrapped
from microseis.locate.posterior import Posterior
from microseis.locate.regions import Mirror, Point, Ring

_COVERAGE = 0.9
_LOOSE_AZIMUTH = np.radians(20)  # one standard deviation; beyond it no ellipsoid fits the arc
_RULED_OUT = 0.005  # a side with less of the posterior than this
_SEPARATE_SIGMAS = 2.0  # nearer to the plane than this, the two sides are one cloud
_UPRIGHT = np.sin(np.radians(10))  # a line or plane within this of vertical still fixes the depth
_LEAST_M2 = 1e-4


def region_of(
    posterior: Posterior, frame: Frame, flat_within_m: float, top_m: float
) -> Point | Mirror | Ring:
    """Receivers on a line or a plane never give a point.

    Layering may favour one side of them, but that would rest on the velocity model alone.
    """
    azimuth = frame.to_spherical(posterior.points_m)[:, AZIMUTH]
    if frame.off_line_m <= flat_within_m or posterior.deviation(np.abs(azimuth)) > _LOOSE_AZIMUTH:
        return _ring(posterior, frame)
    height_m = frame.to_local(posterior.points_m)[:, 2]
    pair = _mirror(posterior, frame, height_m)
    if frame.off_plane_m <= flat_within_m:
        is_buried = all(side.centre_m[2] >= top_m for side in pair.sides)
        return pair if is_buried else _point(posterior, posterior.points_m)
    lesser_side = min(posterior.weight[height_m > 0].sum(), posterior.weight[height_m <= 0].sum())
    distance_m = np.abs(height_m)
    is_split = posterior.mean(distance_m) > _SEPARATE_SIGMAS * posterior.deviation(distance_m)
    if lesser_side > _RULED_OUT and is_split:
        return pair
    heading = np.angle(posterior.mean(np.exp(1j * azimuth)))
    if posterior.deviation(wrapped(azimuth - heading)) > _LOOSE_AZIMUTH:
        return pair
    return _point(posterior, posterior.points_m)


def _moments(posterior: Posterior, values: Floats) -> tuple[Floats, Floats, float]:
    """The mean, the covariance, and how many standard deviations hold 90%."""
    mean = posterior.mean(values)
    apart = values - mean
    covariance = (apart.T * posterior.weight) @ apart + _LEAST_M2 * np.eye(len(mean))
    squared = (apart @ np.linalg.inv(covariance) * apart).sum(axis=1)
    return mean, covariance, max(posterior.quantile(squared, _COVERAGE), 1.0) ** 0.5


def _point(posterior: Posterior, points_m: Floats) -> Point:
    centre_m, covariance_m2, sigmas = _moments(posterior, points_m)
    return Point(centre_m=centre_m.tolist(), covariance_m2=covariance_m2.tolist(), sigmas=sigmas)


def _mirror(posterior: Posterior, frame: Frame, height_m: Floats) -> Mirror:
    folded_m = posterior.points_m + (np.abs(height_m) - height_m)[:, None] * frame.axes[2]
    sides = _point(posterior, folded_m), _point(posterior, frame.reflect(folded_m))
    return Mirror(sides=sides, sigmas=sides[0].sigmas)


def _ring(posterior: Posterior, frame: Frame) -> Ring:
    along_m, across_m, normal_m = frame.to_local(posterior.points_m).T
    cut_m = np.column_stack([along_m, np.hypot(across_m, normal_m)])
    (middle_m, radius_m), covariance_m2, sigmas = _moments(posterior, cut_m)
    return Ring(
        centre_m=(frame.origin_m + middle_m * frame.axes[0]).tolist(),
        axis=frame.axes[0].tolist(),
        radius_m=radius_m,
        covariance_m2=covariance_m2.tolist(),
        sigmas=sigmas,
    )


def coordinates_of(region: Point | Mirror | Ring, frame: Frame) -> dict[str, float]:
    """The coordinates that hold all over the region. An error spans the whole of it."""
    if isinstance(region, Point):
        east_m, north_m, depth_m = region.centre_m
        return {"east_m": east_m, "north_m": north_m} | _depth(depth_m, region.covariance_m2[2][2])
    if isinstance(region, Ring):
        tilt = np.hypot(*region.axis[:2])
        variance_m2 = region.covariance_m2[0][0] + (region.radius_m * tilt) ** 2 / 2
        depth = _depth(region.centre_m[2], variance_m2) if tilt <= _UPRIGHT else {}
        return {"radial_m": region.radius_m} | depth
    depths_m = [side.centre_m[2] for side in region.sides]
    variance_m2 = np.mean([side.covariance_m2[2][2] for side in region.sides]) + np.var(depths_m)
    is_upright = abs(frame.axes[2, 2]) <= _UPRIGHT
    return _depth(sum(depths_m) / 2, float(variance_m2)) if is_upright else {}


def _depth(depth_m: float, variance_m2: float) -> dict[str, float]:
    return {"depth_m": depth_m, "depth_error_m": variance_m2**0.5}
