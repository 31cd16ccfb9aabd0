"""Arrivals along a fiber, in rows and columns of a working copy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Phase = Literal["P", "S"]
Reals = NDArray[np.float64]

_LABEL_WIDTH = 1.9  # columns: a network that is sure of an onset still draws it this wide
_MIN_DOUBT = 0.3


@dataclass(frozen=True, eq=False)
class Track:
    """A ridge in a map of probability, at ascending rows that need not be whole or adjacent."""

    row: Reals
    column: Reals
    width: Reals  # of the ridge, as a standard deviation in columns
    probability: Reals  # that a direct wave of either phase arrives here
    mass: Reals  # of the ridge's cross-section, which is low if the onset is faint or vague
    score: float  # the probability over its best stretch
    p_share: float  # of the mass

    @property
    def phase(self) -> Phase:
        return "P" if self.p_share > 0.5 else "S"

    @cached_property
    def doubt(self) -> Reals:
        """The standard deviation of `column`."""
        return np.sqrt(np.maximum(self.width**2 - _LABEL_WIDTH**2, 0) + _MIN_DOUBT**2)

    @cached_property
    def first(self) -> float:
        return float(self.column.min())

    @cached_property
    def last(self) -> float:
        return float(self.column.max())

    def is_beside(self, other: "Track", columns: float) -> bool:
        """Whether the other comes this near in time on any rows, and is no piece of this one."""
        is_near = self.first - columns <= other.last and other.first - columns <= self.last
        return (
            is_near and other.column[0] not in self.column and other.column[-1] not in self.column
        )

    def at(self, row: Reals) -> Reals:
        """Bridges gaps, and is NaN beyond the ends."""
        return np.interp(row, self.row, self.column, left=np.nan, right=np.nan)

    def joined(self, other: "Track") -> "Track":
        """With the cells of the other that lie beyond its own ends."""
        before, after = other.row < self.row[0], other.row > self.row[-1]
        row, column, width, probability, mass = (
            np.concatenate([theirs[before], own, theirs[after]])
            for own, theirs in zip(self._cells, other._cells, strict=True)
        )
        masses = self.mass.sum(), other.mass.sum()
        p_share = float(np.average([self.p_share, other.p_share], weights=masses))
        return Track(row, column, width, probability, mass, max(self.score, other.score), p_share)

    @property
    def _cells(self) -> tuple[Reals, ...]:
        return self.row, self.column, self.width, self.probability, self.mass


def neighbours(tracks: list[Track], columns: float) -> dict[Track, list[Track]]:
    """For each, the others that come this near it in time on any rows."""
    first, last = np.array([(track.first, track.last) for track in tracks]).reshape(-1, 2).T
    near = ((first <= each.last + columns) & (last >= each.first - columns) for each in tracks)
    return {
        track: [tracks[index] for index in np.flatnonzero(is_near) if tracks[index] is not track]
        for track, is_near in zip(tracks, near, strict=True)
    }


@dataclass(frozen=True, eq=False)
class PhasePicks:
    phase: Phase
    row: NDArray[np.int64]
    column: Reals
    probability: Reals
    error: Reals  # one standard deviation, in columns
