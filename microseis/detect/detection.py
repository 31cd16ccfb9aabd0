"""What a detector finds on one fiber."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Picks:
    """Arrival times of one phase along a fiber. Channels count in the original file."""

    phase: Literal["P", "S"]
    channel: NDArray[np.int64]
    time_ns: NDArray[np.int64]
    probability: NDArray[np.float32] | None = None
    error_s: NDArray[np.float32] | None = None  # one standard deviation


@dataclass(frozen=True)
class Box:
    """A rectangle on the waterfall. Both channels are inside it, and count in the original file."""

    start_ns: int
    end_ns: int
    first_channel: int
    last_channel: int
    confidence: float


@dataclass(frozen=True)
class Place:
    """Where a network puts a source: on a ring around a vertical fiber, with no azimuth."""

    radial_m: float
    depth_m: float


@dataclass(frozen=True, eq=False)
class Detection:
    fiber: str
    time_ns: int  # the first arrival
    duration_s: float
    confidence: float  # from 0 to 1
    channel: int | None = None  # where the first arrival is, if that is clear
    picks: tuple[Picks, ...] = ()
    place: Place | None = None  # from a detector that also locates
    boxes: tuple[Box, ...] = ()
