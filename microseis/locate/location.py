"""What locating an event gives."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict, ValidationError

from microseis.errors import InputError
from microseis.locate.regions import MAP, Region, Vector

CATALOG_VALUES = (
    "east_m",
    "north_m",
    "depth_m",
    "radial_m",
    "range_m",
    "range_error_m",
    "depth_error_m",
)


@dataclass(frozen=True)
class Unlocated:
    reason: str


class Location(BaseModel):
    """None stands for what the receivers' geometry leaves open."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: Literal[1] = 1
    time_ns: int  # the origin time
    east_m: float | None = None
    north_m: float | None = None
    depth_m: float | None = None
    radial_m: float | None = None
    range_m: float
    range_error_m: float
    depth_error_m: float | None = None
    region: Region
    rms_s: float  # of the picks that were used
    picks_used: int
    picks_rejected: int
    sensors: tuple[str, ...]  # the fibers and geophones whose picks were used
    relabelled: tuple[str, ...] = ()  # those on which P and S had to be exchanged
    notes: tuple[str, ...] = ()
    # These predict the arrivals. On a ring or a mirror pair the source is one of many: hide it.
    trial_source_m: Vector
    time_factors: tuple[float, float]  # on the model's P and S travel times
    head_waves: bool = True  # False if the picks were taken as direct waves

    @property
    def shape(self) -> Literal["point", "mirror", "ring"]:
        return self.region.shape

    def outlines(self, view: ArrayLike = MAP) -> list[NDArray[np.float64]]:
        return self.region.outlines(view)

    def catalog_values(self) -> dict[str, float | None]:
        """The columns of `events.csv` that a location fills."""
        return {name: getattr(self, name) for name in CATALOG_VALUES}

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Location":
        try:
            return cls.model_validate(stored)
        except ValidationError as error:
            cause = (
                "the stored location is damaged, or from a newer release; locate the event again"
            )
            raise InputError(cause) from error
