"""Spherical coordinates about the line that best fits the receivers.

What picks leave open is curved in east, north and depth, but straight here: a ring is one range
and one polar angle at every azimuth, and a mirror pair has azimuths of opposite sign.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from microseis.locate.arrivals import Floats

LOG_RANGE, POLAR, AZIMUTH = range(3)


@dataclass(frozen=True, eq=False)
class Frame:
    origin_m: Floats
    axes: Floats  # rows: along the line, across it in the best plane, and that plane's normal
    half_length_m: float
    off_line_m: float  # of the farthest receiver
    off_plane_m: float

    @classmethod
    def about(cls, receivers_m: Floats) -> "Frame":
        origin_m = receivers_m.mean(axis=0)
        centred = receivers_m - origin_m
        axes = np.linalg.eigh(centred.T @ centred)[1].T[::-1]
        axes = axes * np.sign(axes[range(3), np.abs(axes).argmax(axis=1)])[:, None]
        along, across, normal = np.abs(axes @ centred.T)
        return cls(origin_m, axes, along.max(), np.hypot(across, normal).max(), normal.max())

    def to_site(self, spherical: Floats) -> Floats:
        points = np.ascontiguousarray(spherical, float).reshape(-1, 3)
        return _to_site(points, self.origin_m, np.ascontiguousarray(self.axes)).reshape(
            spherical.shape
        )

    def to_local(self, points_m: Floats) -> Floats:
        return (points_m - self.origin_m) @ self.axes.T

    def to_spherical(self, points_m: Floats) -> Floats:
        along, across, normal = self.to_local(points_m).T
        radial_m = np.hypot(across, normal)
        log_range = np.log(np.maximum(np.hypot(along, radial_m), 1e-3))
        return np.stack([log_range, np.arctan2(radial_m, along), np.arctan2(normal, across)], -1)

    def reflect(self, points_m: Floats) -> Floats:
        """The images in the receivers' plane."""
        return points_m - 2 * self.to_local(points_m)[..., 2:] * self.axes[2]


@njit(cache=True, nogil=True)
def _to_site(spherical: Floats, origin_m: Floats, axes: Floats) -> Floats:
    points_m = np.empty_like(spherical)
    for n in range(len(spherical)):
        range_m, polar = np.exp(spherical[n, LOG_RANGE]), spherical[n, POLAR]
        radial_m, azimuth = range_m * np.sin(polar), spherical[n, AZIMUTH]
        x, y, z = range_m * np.cos(polar), radial_m * np.cos(azimuth), radial_m * np.sin(azimuth)
        for k in range(3):
            points_m[n, k] = origin_m[k] + x * axes[0, k] + y * axes[1, k] + z * axes[2, k]
    return points_m


def wrapped(angle: Floats) -> Floats:
    """The same angle, between -π and π."""
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))
