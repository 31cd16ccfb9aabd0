"""Robust levels, across channels and along time. NaN marks what is missing, and is skipped."""

from math import ceil
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.condition.grid import HOP, HOPS_PER_BLOCK
from microseis.threads import share_out

MIN_COMMON_MODE_ROWS = 8  # the median of fewer is mostly their own signal
_COLUMNS_AT_ONCE = 512
_SHORT_SHARE = 0.75
_LANES = 128


def common_mode(values: Floats) -> Floats:
    """The median over rows at each sample, or 0 where too few rows have data."""
    result = np.empty(values.shape[1], np.float32)

    def fill(share: slice) -> None:
        source, target = values[:, share], result[share]
        for first in range(0, len(target), _COLUMNS_AT_ONCE):
            columns = slice(first, first + _COLUMNS_AT_ONCE)
            target[columns] = median_of_rows(source[:, columns].T.copy(), MIN_COMMON_MODE_ROWS)

    share_out(fill, len(result))
    return result


def median_of_rows(values: NDArray[Any], at_least: int = 1) -> NDArray[Any]:
    """Each row's median, or 0 if it has too few values. Sorts `values` in place."""
    values.sort()  # vectorized, so several times as fast as `np.median`; NaN goes last
    count = values.shape[1] - np.count_nonzero(np.isnan(values), axis=1)
    rows = np.arange(len(values))
    median = (values[rows, (count - 1) // 2] + values[rows, count // 2]) / 2
    return np.where(count >= at_least, median, 0)


def hop_power(values: Floats) -> Floats:
    """Rows by hops: the mean square, or NaN if a sample is missing."""
    power = np.empty((len(values), ceil(values.shape[1] / HOP)), np.float32)
    _hop_power(values, power)
    return power


def noise_power(power: Floats, radius: int) -> Floats:
    """Rows by blocks: the median of `hop_power` within `radius` blocks, or NaN where there is none.

    A short record was cut around an event, so less of it is noise: it takes the lower quartile.
    """
    blocks = np.empty((len(power), ceil(power.shape[1] / HOPS_PER_BLOCK)), np.float32)
    _block_power(power, blocks)
    level = running_quantile(blocks, radius, 0.5, if_short=0.25)
    return np.where(level > 0, level, np.float32("nan"))


def running_quantile(values: Floats, radius: int, quantile: float, if_short: float) -> Floats:
    """Of each row within `radius` columns. `if_short` holds where `is_short_record` does."""
    values = np.ascontiguousarray(values, np.float32)
    level = np.empty_like(values)
    kernel = _quantile_in_lanes if len(values) >= _LANES // 4 else _quantile_by_row
    share_out(
        lambda rows: kernel(values[rows], radius, quantile, if_short, level[rows]), len(level)
    )
    return level


def is_short_record(trace: Floats, radius: int) -> NDArray[np.bool_]:
    """Where less is known within `radius` than even the end of a long record has."""
    known = np.cumsum(np.pad(~np.isnan(trace), (radius + 1, radius)))
    return known[2 * radius + 1 :] - known[: len(trace)] <= _SHORT_SHARE * radius


@njit(cache=True, nogil=True)
def _hop_power(values: Floats, power: Floats) -> None:
    for row in range(len(values)):
        source, target = values[row], power[row]
        for hop in range(len(source) // HOP):
            total = np.float32(0)
            for n in range(HOP):
                total += source[hop * HOP + n] * source[hop * HOP + n]
            target[hop] = total / np.float32(HOP)
        target[len(source) // HOP :] = np.nan


@njit(cache=True, nogil=True, error_model="numpy")
def _block_power(power: Floats, blocks: Floats) -> None:
    """NaN if over half of a block is missing."""
    for row in range(len(power)):
        for block in range(blocks.shape[1]):
            total, count = np.float32(0), np.float32(0)
            for value in power[row, block * HOPS_PER_BLOCK : (block + 1) * HOPS_PER_BLOCK]:
                total += np.float32(0) if np.isnan(value) else value
                count += np.float32(not np.isnan(value))
            blocks[row, block] = total / count if 2 * count >= HOPS_PER_BLOCK else np.nan


@njit(cache=True, nogil=True)
def _quantile_by_row(
    values: Floats, radius: int, quantile: float, if_short: float, level: Floats
) -> None:
    columns, nan = values.shape[1], np.float32(np.nan)
    ordered = np.empty(2 * radius + 2, np.float32)
    for row in range(len(values)):
        count = 0
        for column in range(-radius, columns):
            leaving = values[row, column - radius - 1] if column > radius else nan
            entering = values[row, column + radius] if column + radius < columns else nan
            if not np.isnan(leaving):
                count -= 1
                for n in range(count):
                    ordered[n] = ordered[n + 1] if ordered[n] >= leaving else ordered[n]
            if not np.isnan(entering):
                at, count = count, count + 1
                while at > 0 and ordered[at - 1] > entering:
                    ordered[at], at = ordered[at - 1], at - 1
                ordered[at] = entering
            share = quantile if count > _SHORT_SHARE * radius else if_short
            level[row, max(column, 0)] = ordered[int(share * count)] if count else np.nan


@njit(cache=True, nogil=True)
def _quantile_in_lanes(
    values: Floats, radius: int, quantile: float, if_short: float, level: Floats
) -> None:
    """Keeps a sorted window for many rows side by side, so that updating them is vectorized."""
    columns, absent = values.shape[1], np.float32(np.inf)
    for first in range(0, len(values), _LANES):
        rows = min(_LANES, len(values) - first)
        ordered, count = np.full((2 * radius + 2, _LANES), absent), np.zeros(_LANES, np.int64)
        series = np.full((columns + 3 * radius + 1, _LANES), absent)
        for row in range(rows):
            for column, value in enumerate(values[first + row]):
                series[column + 2 * radius + 1, row] = absent if np.isnan(value) else value
        for column in range(-radius, columns):
            leaving, entering = series[column + radius], series[column + 3 * radius + 1]
            _exchange(ordered, leaving, entering)
            for row in range(rows):
                count[row] += int(entering[row] < absent) - int(leaving[row] < absent)
                share = quantile if count[row] > _SHORT_SHARE * radius else if_short
                found = ordered[int(share * count[row]), row] if count[row] else np.nan
                level[first + row, max(column, 0)] = found


@njit(cache=True, nogil=True)
def _exchange(ordered: Floats, leaving: Floats, entering: Floats) -> None:
    below = np.full(_LANES, -np.inf, np.float32)
    for rank in range(len(ordered) - 1):
        own, above = ordered[rank], ordered[rank + 1]
        for n in range(len(own)):
            here, higher, lower, new = own[n], above[n], below[n], entering[n]
            kept = higher if here >= leaving[n] else here
            least = lower if lower > new else new
            own[n], below[n] = least if least < kept else kept, kept
