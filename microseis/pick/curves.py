"""Arrivals along a fiber, in rows and columns of a working copy."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Phase = Literal["P", "S"]
Reals = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Track:
    """A ridge in a map of probability, at ascending rows that need not be whole or adjacent."""

    phase: Phase
    row: Reals
    column: Reals
    width: Reals  # of the ridge, as a standard deviation in columns
    probability: Reals  # that a direct wave of either phase arrives here
    score: float  # the probability over its best stretch
    certainty: float  # that the phase is right

    @property
    def first(self) -> float:
        return float(self.column.min())

    @property
    def last(self) -> float:
        return float(self.column.max())

    def at(self, row: Reals) -> Reals:
        """Bridges gaps, and is NaN beyond the ends."""
        return np.interp(row, self.row, self.column, left=np.nan, right=np.nan)


@dataclass(frozen=True, eq=False)
class PhasePicks:
    phase: Phase
    row: NDArray[np.int64]
    column: Reals
    probability: Reals
    error: Reals  # one standard deviation, in columns
