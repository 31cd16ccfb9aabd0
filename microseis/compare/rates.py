"""Events through time. Every result has a bounded size, however large the catalog."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microseis.times import NS_PER_S

Integers = NDArray[np.int64]

_DAY_S = 86_400
_ROUND_WIDTHS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600)
_DENSITY_ROW_S = 300


@dataclass(frozen=True, eq=False)
class RateHistogram:
    bin_s: int
    edges_ns: Integers  # one more than there are bins; a bin includes its start
    counts: tuple[Integers, ...]  # for each catalog


@dataclass(frozen=True, eq=False)
class CumulativeCounts:
    time_ns: Integers
    count: Integers  # the events up to and including that one


@dataclass(frozen=True, eq=False)
class EventDensity:
    """Time folded into rows, with a mark for each cell that holds events (Huot et al. 2022)."""

    start_ns: int  # of row 0
    row_s: int
    cell_s: int
    row: Integers
    second: Integers  # the cell's start within its row
    events_per_s: NDArray[np.float64]


def rate_histogram(catalogs_ns: Sequence[Integers], max_bins: int = 120) -> RateHistogram:
    """Counts in shared bins of a round width, which start on round UTC times."""
    times = np.concatenate([np.empty(0, np.int64), *catalogs_ns])
    if not len(times):
        return RateHistogram(1, times, tuple(times for _ in catalogs_ns))
    bin_s = _round_width_s(np.ptp(times) / NS_PER_S / max(max_bins - 1, 1))
    bin_ns = bin_s * NS_PER_S
    first, last = times.min() // bin_ns, times.max() // bin_ns
    counts = (np.bincount(t // bin_ns - first, minlength=last - first + 1) for t in catalogs_ns)
    return RateHistogram(bin_s, np.arange(first, last + 2) * bin_ns, tuple(counts))


def cumulative_counts(time_ns: Integers, max_points: int = 2000) -> CumulativeCounts:
    """Exact points on the curve, evenly spaced in count, from the first event to the last."""
    rows = np.linspace(0, len(time_ns) - 1, min(len(time_ns), max_points)).round().astype(np.int64)
    return CumulativeCounts(np.sort(time_ns)[rows], rows + 1)


def event_density(time_ns: Integers, max_rows: int = 100) -> EventDensity:
    """Rows of five minutes and cells of a second. Both stretch alike to fit a longer catalog."""
    seconds = time_ns // NS_PER_S
    first_s, last_s = (seconds.min(), seconds.max()) if len(seconds) else (0, 0)
    cell_s = _round_width_s((last_s - first_s) / _DENSITY_ROW_S / max(max_rows - 1, 1))
    row_s = cell_s * _DENSITY_ROW_S
    start_s = int(first_s) // row_s * row_s
    cells, counts = np.unique((seconds - start_s) // cell_s, return_counts=True)
    row, second = np.divmod(cells * cell_s, row_s)
    return EventDensity(start_s * NS_PER_S, row_s, cell_s, row, second, counts / cell_s)


def _round_width_s(least_s: float) -> int:
    whole_days_s = int(np.ceil(least_s / _DAY_S)) * _DAY_S
    return next((s for s in (*_ROUND_WIDTHS_S, _DAY_S // 2) if s >= least_s), whole_days_s)
