"""What every network reads, learns from and returns, in rows and columns of a working copy."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.detect.detection import Place
from microseis.pick.curves import PhasePicks

ROW_PER_COLUMN_M_S = 2000.0  # the spacing of the rows that the picker sees: 4 m at 500 Hz


@dataclass(frozen=True, eq=False)
class Panel:
    """Conditioned samples, rows by columns, with noise near 1 and NaN where there are none."""

    values: Floats
    rate_hz: float
    spacing_m: float  # between rows; estimated from the noise where nothing states it
    first: int = 0  # the working sample of column 0. Align windows to it, so chunks agree
    depth_m: NDArray[np.float64] | None = None  # of each row; NaN beyond the survey


class Curve(NamedTuple):
    """The true arrival of one phase on every row. It may lie outside the panel."""

    phase: Literal["P", "S"]
    column: NDArray[np.float64]  # NaN where unknown
    clarity: NDArray[np.float64]  # from 0, lost in noise, to 1, visible


@dataclass(frozen=True, eq=False)
class Truth:
    """An event whose direct waves lie between two columns, which may be outside the panel."""

    first: float
    last: float
    curves: tuple[Curve, ...] = ()  # none if only the event's time is known
    is_visible: bool = True  # if not, a network is neither asked nor forbidden to find it
    source_m: NDArray[np.float64] | None = None  # east, north and depth, if simulated


@dataclass(frozen=True, eq=False)
class Scene:
    """A labelled panel. With no events it is noise."""

    panel: Panel
    events: tuple[Truth, ...]


@dataclass(frozen=True, eq=False)
class Mixture(Scene):
    """A scene that comes apart, so that a denoiser can be shown it mixed in many ways."""

    signal: Floats  # the rest of the panel is noise
    other_noise: Floats  # from the same rows, at another time


class Region(NamedTuple):
    """A rectangle that holds an event. Both rows are inside it."""

    first: float
    last: float
    first_row: int
    last_row: int
    confidence: float


@dataclass(frozen=True, eq=False)
class Finding:
    """An event that a network proposes."""

    first: float  # the column of the first arrival
    last: float
    confidence: float
    row: int | None = None  # of the first arrival, if that is clear
    picks: tuple[PhasePicks, ...] = ()
    boxes: tuple[Region, ...] = ()
    place: Place | None = None
