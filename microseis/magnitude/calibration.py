"""Puts DAS magnitudes on the scale of a geophone catalog, from the events that both have."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict

from microseis.errors import InputError
from microseis.magnitude.result import Magnitude, Scale
from microseis.magnitude.window import Floats

MIN_EVENTS = 5
_SCATTER = 0.15  # of a good match; events far beyond it count for little
# Priors, as standard deviations. They hold a term still where the events do not spread along it.
_SLOPE_PRIOR = 0.3
_DISTANCE_PRIOR = 1.0


class MagnitudeCalibration(BaseModel):
    """reference = slope × measured + distance_slope × log10(km) + offset"""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: Literal[1] = 1
    scale: Scale
    slope: float
    distance_slope: float
    offset: float
    events: int
    scatter: float  # a robust standard deviation of what is left

    def apply(self, magnitude: Magnitude) -> Magnitude:
        """Replaces any earlier calibration. A magnitude on another scale is left as it is."""
        if magnitude.scale != self.scale:
            return magnitude
        spreading = self.distance_slope * float(np.log10(magnitude.distance_m / 1000))
        value = self.slope * magnitude.measured + spreading + self.offset
        return magnitude.model_copy(update={"calibrated": value})


def fit_calibration(magnitudes: Sequence[Magnitude], reference: ArrayLike) -> MagnitudeCalibration:
    """`reference` holds each event's geophone magnitude, or NaN. False matches do little harm."""
    target = np.asarray(reference, float)
    known = [m for m, has in zip(magnitudes, np.isfinite(target), strict=True) if has]
    if len(known) < MIN_EVENTS:
        raise InputError(
            f"a calibration needs {MIN_EVENTS} events with both magnitudes, not {len(known)}"
        )
    if len(scales := {m.scale for m in known}) > 1:
        raise InputError(f"the magnitudes mix {' and '.join(sorted(scales))}; calibrate one scale")
    terms = np.array([(m.measured, np.log10(m.distance_m / 1000)) for m in known])
    centre, gap = np.median(terms, axis=0), target[np.isfinite(target)] - terms[:, 0]
    design = np.column_stack([terms - centre, np.ones(len(known))])
    change = _robust_fit(design, gap)
    return MagnitudeCalibration(
        scale=known[0].scale,
        slope=1 + change[0],
        distance_slope=change[1],
        offset=change[2] - change[:2] @ centre,
        events=len(known),
        scatter=1.4826 * np.median(np.abs(gap - design @ change)),
    )


def _robust_fit(design: Floats, gap: Floats) -> Floats:
    """Reweighted least squares with Cauchy weights, from a plain shift by the median."""
    change = np.array([0, 0, np.median(gap)])
    prior = np.diag([_SLOPE_PRIOR**-2, _DISTANCE_PRIOR**-2, 0])
    for _ in range(30):
        weighted = design.T / (_SCATTER**2 + (gap - design @ change) ** 2 / 4)
        change = np.linalg.solve(weighted @ design + prior, weighted @ gap)
    return change
