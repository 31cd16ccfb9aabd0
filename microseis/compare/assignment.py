"""The best matching when distance forbids some pairs, so that the best ones may cross in time.

This is the Hungarian method by shortest augmenting paths. SciPy's solvers do work in proportion to
the whole catalog for each event; here a search touches only the events that it competes with.

Rows are A's events. Columns are B's events, then a spare for each row that stands for "unmatched"
and costs more than any rearrangement of real pairs could save.
"""

from heapq import heappop, heappush

import numpy as np
from numba import njit
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Places = tuple[NDArray[np.float64], NDArray[np.float64], float]  # A's, B's, the limit in metres

_UNREACHED = np.iinfo(np.int64).max


@njit(cache=True, nogil=True)
def assign(
    a_ns: Integers,
    b_ns: Integers,
    first: Integers,
    stop: Integers,
    places: Places,
    tolerance_ns: int,
) -> Integers:
    """Each A event's partner among B's `first` to `stop`, or -1."""
    rows, real = len(a_ns), len(b_ns)
    spare_cost = tolerance_ns * min(rows, real) + 1
    column_of, row_of = np.full(rows, -1), np.full(real + rows, -1)
    row_price, column_price = np.zeros(rows, np.int64), np.zeros(real + rows, np.int64)
    path_cost, came_from = np.full(real + rows, _UNREACHED), np.empty(real + rows, np.int64)

    for start in range(rows):
        row, cost = start, 0
        queue = [(0, False, 0)][:0]  # (path cost, taken, column): a free column wins a tie
        touched = [0][:0]
        while row >= 0:
            for slot in range(first[row], stop[row] + 1):
                column = slot if slot < stop[row] else real + row
                step = abs(a_ns[row] - b_ns[column]) if column < real else spare_cost
                total = cost + step - row_price[row] - column_price[column]
                if total < path_cost[column] and (column >= real or _near(places, row, column)):
                    touched.append(column)
                    path_cost[column], came_from[column] = total, row
                    heappush(queue, (total, row_of[column] >= 0, column))
            cost, _, column = heappop(queue)
            while cost > path_cost[column]:  # a cheaper path has replaced this one
                cost, _, column = heappop(queue)
            row = row_of[column]

        # New prices keep every step's cost at zero or more, which the next search relies on.
        row_price[start] += cost
        for seen in touched:
            if path_cost[seen] < cost:
                column_price[seen] -= cost - path_cost[seen]
                row_price[row_of[seen]] += cost - path_cost[seen]
            path_cost[seen] = _UNREACHED
        _augment(column, came_from, row_of, column_of)
    return np.where(column_of < real, column_of, -1)


@njit(cache=True, nogil=True)
def _augment(column: int, came_from: Integers, row_of: Integers, column_of: Integers) -> None:
    """Moves each row on the path to the column that it reached."""
    while column >= 0:
        row = came_from[column]
        row_of[column] = row
        column_of[row], column = column, column_of[row]


@njit(cache=True, nogil=True, inline="always")
def _near(places: Places, row: int, column: int) -> bool:
    """Measured along the axes that both events know."""
    a_m, b_m, limit_m = places
    squared = 0.0
    for axis in range(3):
        apart_m = a_m[row, axis] - b_m[column, axis]
        squared += 0.0 if np.isnan(apart_m) else apart_m**2
    return squared <= limit_m**2
