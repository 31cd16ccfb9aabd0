"""What measuring an event gives."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, ConfigDict

Scale = Literal["ML", "Mw", "relative"]


@dataclass(frozen=True)
class Unmeasured:
    reason: str


class Magnitude(BaseModel):
    """A relative one is in the recording's own units: only its differences mean anything."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: Literal[1] = 1
    scale: Scale
    measured: float
    calibrated: float | None = None  # on the scale of the catalog that it was fitted to
    distance_m: float
    by_fiber: dict[str, float]
    corner_hz: float | None = None

    @property
    def is_calibrated(self) -> bool:
        return self.calibrated is not None

    @property
    def value(self) -> float | None:
        """For `events.csv`, which takes no relative magnitude until it is calibrated."""
        if self.is_calibrated or self.scale == "relative":
            return self.calibrated
        return self.measured

    @property
    def label(self) -> str:
        return f"{self.scale}, {'calibrated' if self.is_calibrated else 'uncalibrated'}"
