"""A site's fibers and velocity model, in metres, with depth positive down from its datum."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from microseis.read.info import ReadHints


@dataclass(frozen=True, eq=False)
class ChannelPositions:
    """Where channels lie. `channel` ascends and counts from 0 in the original file."""

    channel: NDArray[np.int64]
    east_m: NDArray[np.float64]
    north_m: NDArray[np.float64]
    depth_m: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class VelocityModel:
    """Flat layers. Each holds from its depth down to the next, and the first also above it."""

    depth_m: NDArray[np.float64]
    vp_m_s: NDArray[np.float64]
    vs_m_s: NDArray[np.float64]  # NaN where the table gives none
    epsilon: NDArray[np.float64]
    delta: NDArray[np.float64]
    gamma: NDArray[np.float64]


@dataclass(frozen=True)
class Fiber:
    name: str
    files: str = "*"  # a pattern on file names
    positions: ChannelPositions | None = None
    gauge_length_m: float | None = None
    units: str | None = None
    ignored_channels: tuple[int, ...] = ()
    hints: ReadHints = field(default_factory=ReadHints)  # for files that do not state them


@dataclass(frozen=True)
class Site:
    name: str
    fibers: tuple[Fiber, ...] = ()
    crs: str | None = None
    datum_elevation_m: float | None = None
    velocity: VelocityModel | None = None
