"""Positions along a well."""

import numpy as np
from numpy.typing import NDArray

from microseis.geometry.site import WellPath

Floats = NDArray[np.float64]


def minimum_curvature(md_m: Floats, inclination_deg: Floats, azimuth_deg: Floats) -> WellPath:
    """The path that joins the stations by circular arcs, with the first station at the origin."""
    tangents = _tangents(inclination_deg, azimuth_deg)
    half_dogleg = np.radians(doglegs_deg(inclination_deg, azimuth_deg)) / 2
    ratio = np.sinc(half_dogleg / np.pi) / np.cos(half_dogleg)  # tan(x) / x, and 1 when straight
    steps = (tangents[:, :-1] + tangents[:, 1:]) * np.diff(md_m) * ratio / 2
    east, north, depth = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
    return WellPath(md_m, east, north, depth)


def doglegs_deg(inclination_deg: Floats, azimuth_deg: Floats) -> Floats:
    """The angle through which the well turns between each station and the next."""
    chords = np.linalg.norm(np.diff(_tangents(inclination_deg, azimuth_deg)), axis=0)
    return np.degrees(2 * np.arcsin(np.minimum(chords / 2, 1)))


def _tangents(inclination_deg: Floats, azimuth_deg: Floats) -> Floats:
    inclination, azimuth = np.radians(inclination_deg), np.radians(azimuth_deg)
    level = np.sin(inclination)
    return np.array([level * np.sin(azimuth), level * np.cos(azimuth), np.cos(inclination)])


def positions_along(path: WellPath, md_m: Floats) -> tuple[Floats, Floats, Floats]:
    """East, north and depth at these measured depths, straight between stations. NaN outside."""
    east, north, depth = (
        np.interp(md_m, path.md_m, axis, left=np.nan, right=np.nan)
        for axis in (path.east_m, path.north_m, path.depth_m)
    )
    return east, north, depth
