"""The three shapes that a 90% region takes. Coordinates are east, north and depth, in metres."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field

from microseis.locate.arrivals import Floats

Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]

MAP = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))
_TURN = np.linspace(0, 2 * np.pi, 73)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


def section(azimuth_deg: float = 90.0) -> tuple[Vector, Vector]:
    """A view of distance towards this bearing, and depth. The default is east and depth."""
    bearing = np.radians(azimuth_deg)
    return (float(np.sin(bearing)), float(np.cos(bearing)), 0.0), (0.0, 0.0, 1.0)


class _Region(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    sigmas: float  # the Mahalanobis distance that holds 90% of the posterior

    def _holds(self, apart_m: Floats, covariance_m2: ArrayLike) -> bool:
        return bool(apart_m @ np.linalg.solve(np.array(covariance_m2), apart_m) <= self.sigmas**2)

    def _ellipse(self, centre_m: Floats, covariance_m2: Floats) -> Floats:
        return centre_m + self.sigmas * _CIRCLE @ np.linalg.cholesky(covariance_m2).T


class Point(_Region):
    """An ellipsoid."""

    shape: Literal["point"] = "point"
    centre_m: Vector
    covariance_m2: Matrix

    def contains(self, point_m: ArrayLike) -> bool:
        return self._holds(np.subtract(point_m, self.centre_m), self.covariance_m2)

    def outlines(self, view: ArrayLike = MAP) -> list[Floats]:
        """Closed lines, as rows of the view's two coordinates."""
        axes = np.asarray(view)
        return [self._ellipse(axes @ self.centre_m, axes @ self.covariance_m2 @ axes.T)]


class Mirror(_Region):
    """Two ellipsoids, each the other's image in the receivers' plane. Their order means nothing."""

    shape: Literal["mirror"] = "mirror"
    sides: tuple[Point, Point]

    def contains(self, point_m: ArrayLike) -> bool:
        return any(side.contains(point_m) for side in self.sides)

    def outlines(self, view: ArrayLike = MAP) -> list[Floats]:
        return [line for side in self.sides for line in side.outlines(view)]


class Ring(_Region):
    """An ellipse swept around the fiber."""

    shape: Literal["ring"] = "ring"
    centre_m: Vector
    axis: Vector
    radius_m: float
    covariance_m2: tuple[tuple[float, float], tuple[float, float]]  # along the axis, and radial

    def contains(self, point_m: ArrayLike) -> bool:
        apart_m = np.subtract(point_m, self.centre_m)
        along_m = apart_m @ self.axis
        radial_m = np.linalg.norm(apart_m - along_m * np.array(self.axis))
        return self._holds(np.array([along_m, radial_m - self.radius_m]), self.covariance_m2)

    def circle(self, radius_m: float | None = None) -> Floats:
        """The ring as a closed line in space."""
        across = np.linalg.svd([self.axis])[2][1:]
        return self.centre_m + (self.radius_m if radius_m is None else radius_m) * _CIRCLE @ across

    def outlines(self, view: ArrayLike = MAP) -> list[Floats]:
        """Seen along the axis, its inner and outer edge. From the side, a cut through it."""
        axes, axis = np.asarray(view), np.array(self.axis)
        cut_m = self._ellipse(np.array([0, self.radius_m]), np.array(self.covariance_m2))
        along_m, radial_m = cut_m[:, :1], cut_m[:, 1:].clip(min=0)
        sideways = np.cross(np.cross(axes[0], axes[1]), axis)
        if np.linalg.norm(sideways) < 0.5**0.5:
            return [self.circle(edge_m) @ axes.T for edge_m in (radial_m.min(), radial_m.max())]
        outward_m = radial_m * sideways / np.linalg.norm(sideways)
        return [(self.centre_m + along_m * axis + side * outward_m) @ axes.T for side in (1, -1)]


Region = Annotated[Point | Mirror | Ring, Field(discriminator="shape")]
