"""Thousands of picks as some dozens of medians. Neighbouring channels say little that is new."""

from dataclasses import dataclass, replace

import numpy as np

from microseis.locate.arrivals import Arrivals, Floats, Ints

MAD_TO_SIGMA = 1.4826
_BINS = 72
_BINS_PER_CURVE = 8, 28
_MEDIAN_VARIANCE = np.pi / 2  # against that of a mean


@dataclass(frozen=True, eq=False)
class Bins:
    """Runs of consecutive picks, none across two curves."""

    first: Ints
    count: Ints

    @classmethod
    def of(cls, arrivals: Arrivals) -> "Bins":
        _, starts, sizes = np.unique(arrivals.curve, return_index=True, return_counts=True)
        per_curve = int(np.clip(_BINS // max((sizes > 1).sum(), 1), *_BINS_PER_CURVE))
        cuts = starts[:, None] + sizes[:, None] * np.arange(per_curve) // per_curve
        first = np.unique(cuts)
        return cls(first, np.diff(first, append=len(arrivals)))

    @property
    def middle(self) -> Ints:
        return self.first + self.count // 2

    def medians(self, values: Floats) -> Floats:
        place = np.arange(self.count.max())
        padded = values.take(self.first[:, None] + place, mode="clip")
        ordered = np.sort(np.where(place < self.count[:, None], padded, np.inf), axis=1)
        rows = np.arange(len(ordered))
        return (ordered[rows, (self.count - 1) // 2] + ordered[rows, self.count // 2]) / 2

    def lengths_m(self, arrivals: Arrivals) -> Floats:
        ends_m = arrivals.position_m[self.first], arrivals.position_m[self.first + self.count - 1]
        return np.linalg.norm(ends_m[1] - ends_m[0], axis=1)

    def roughly(self, arrivals: Arrivals) -> Arrivals:
        """Each bin's median time, at its middle channel."""
        return replace(arrivals.take(self.middle), time_s=self.medians(arrivals.time_s))

    def about(self, residual_s: Floats) -> tuple[Floats, Floats]:
        """Each bin's median residual, and the variance that its picks' scatter gives that."""
        scatter_s = self.medians(np.abs(np.diff(residual_s, prepend=residual_s[0]))) / 2**0.5
        scatter_s[self.count < 3] = 0
        # A few picks can agree by chance, so no bin is trusted above the usual one.
        scatter_s = MAD_TO_SIGMA * np.maximum(scatter_s, np.median(scatter_s))
        return self.medians(residual_s), _MEDIAN_VARIANCE * scatter_s**2 / self.count
