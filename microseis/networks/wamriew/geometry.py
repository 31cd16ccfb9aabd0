"""The fiber and the rock that a locating network knows. Anywhere else its answers mean nothing."""

from dataclasses import astuple
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from microseis.errors import InputError
from microseis.geometry.site import MAX_DRIFT, Fiber, Site, VelocityModel
from microseis.networks.card import Frozen, Text, parse
from microseis.simulate.direct import layer_at
from microseis.simulate.rock import Reals
from microseis.traveltime import with_shear

_MIN_LENGTH_M, _MAX_LENGTH_M = 100.0, 5000.0
_MAX_LAYERS = 500
_SHORTFALL_M = 10.0  # at either end, which a network takes for dead channels
_SAME_GAUGE, _SAME_SPEED, _SAME_THOMSEN = 0.2, 0.005, 0.01
_USUAL_GAUGE_M = 10.0

Layer = tuple[float, float, float, float, float, float]


class Geometry(Frozen):
    """One vertical fiber in flat layers."""

    name: Text
    top_m: float
    bottom_m: float
    gauge_length_m: float = Field(gt=0, le=1000)
    layers: tuple[Layer, ...] = Field(
        min_length=1, max_length=_MAX_LAYERS, description="Top, Vp, Vs, epsilon, delta and gamma."
    )

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if not _MIN_LENGTH_M <= self.bottom_m - self.top_m <= _MAX_LENGTH_M:
            raise ValueError(
                f"the fiber must span {_MIN_LENGTH_M:g} to {_MAX_LENGTH_M:g} m of depth"
            )
        return self

    @property
    def velocity(self) -> VelocityModel:
        return VelocityModel(*np.array(self.layers).T.copy())

    def check_fiber(self, fiber: Fiber) -> None:
        """Raises `InputError`, saying what differs, unless this is a fiber like that."""
        if fiber.positions is None:
            raise self._refusal(f"fiber {fiber.name} has no channel positions")
        self.check_depths(fiber.positions.depth_m, f"fiber {fiber.name}")
        drift_m = fiber.positions.drift_m(self.top_m, self.bottom_m)
        if drift_m > MAX_DRIFT * (self.bottom_m - self.top_m):
            raise self._refusal(
                f"fiber {fiber.name} strays {drift_m:.0f} m from the vertical there"
            )
        gauge_m = fiber.gauge_length_m or self.gauge_length_m
        if abs(gauge_m / self.gauge_length_m - 1) > _SAME_GAUGE:
            raise self._refusal(
                f"fiber {fiber.name} has a gauge length of {gauge_m:g} m, "
                f"not {self.gauge_length_m:g} m"
            )

    def check_depths(self, depth_m: Reals | None, what: str) -> None:
        if depth_m is None or np.isnan(depth_m).all():
            raise self._refusal(f"{what} has no surveyed channels")
        top_m, bottom_m = np.nanmin(depth_m), np.nanmax(depth_m)
        if top_m > self.top_m + _SHORTFALL_M or bottom_m < self.bottom_m - _SHORTFALL_M:
            raise self._refusal(f"{what} runs from {top_m:.0f} to {bottom_m:.0f} m")

    def check_velocity(self, velocity: VelocityModel) -> None:
        """Compares the rock at every metre along the fiber."""
        depth_m = np.arange(self.top_m, self.bottom_m) + 0.5
        known, given = (_profile(model, depth_m) for model in (self.velocity, with_shear(velocity)))
        allowed = np.r_[_SAME_SPEED * known[:2], np.full_like(known[2:], _SAME_THOMSEN)]
        for kind, at in np.argwhere(np.abs(given - known) > allowed)[:1]:
            name = ("Vp", "Vs", "epsilon", "delta", "gamma")[kind]
            raise self._refusal(
                f"at {depth_m[at]:.0f} m this site's {name} is {given[kind, at]:g}, "
                f"not {known[kind, at]:g}"
            )

    def _refusal(self, difference: str) -> InputError:
        return InputError(
            f"this model locates only on a vertical fiber from {self.top_m:.0f} to "
            f"{self.bottom_m:.0f} m deep, in the geometry of {self.name}, but {difference}; "
            "train one for this site"
        )


PAPER = Geometry(
    name="Wamriew et al. (2022)",
    top_m=1050,
    bottom_m=1795,
    gauge_length_m=10,
    layers=(
        (1000, 3834, 2133, 0.51, 0.25, 0.36),
        (1100, 4317, 2549, 0.51, 0.25, 0.36),
        (1600, 4979, 3120, 0.51, 0.25, 0.36),
    ),
)


def site_geometry(site: Site, fiber_name: str | None = None) -> Geometry:
    """Of the named fiber, or else of the longest vertical one."""
    if site.velocity is None:
        raise InputError(f"{site.name}: training a locator needs its velocity model")
    vertical = [
        (fiber, fiber.positions.depth_m)
        for fiber in site.fibers
        if fiber.positions and fiber.positions.is_vertical and fiber_name in (None, fiber.name)
    ]
    if not vertical:
        which = f"fiber {fiber_name} is not one" if fiber_name else "it has none"
        raise InputError(
            f"{site.name}: offset and depth need a surveyed vertical fiber, and {which}"
        )
    fiber, depth_m = max(vertical, key=lambda pair: np.ptp(pair[1]))
    values = {
        "name": f"{site.name}, fiber {fiber.name}",
        "top_m": depth_m.min(),
        "bottom_m": depth_m.max(),
        "gauge_length_m": fiber.gauge_length_m or _USUAL_GAUGE_M,
        "layers": np.transpose(astuple(with_shear(site.velocity))).tolist(),
    }
    return parse(Geometry, values, f"{site.name}: its geometry")


def _profile(model: VelocityModel, depth_m: Reals) -> Reals:
    return np.array(astuple(model))[1:, layer_at(model, depth_m)]
