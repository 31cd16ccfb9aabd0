"""The one pass over the full-rate samples: drop bad stretches, average channels, decimate.

It works on each channel's change from sample to sample. That has no DC and no drift, so a channel
can leave or join an average without making a step. The high-pass later undoes the difference.
"""

from collections.abc import Collection
from math import ceil

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats, low_pass_of_differences
from microseis.condition.grid import Grid
from microseis.condition.originals import read_rows
from microseis.read import Segment
from microseis.threads import map_threads

Mask = NDArray[np.bool_]

_STRETCH = 16  # working samples over which a channel is judged
_SLAB_VALUES = 4_000_000  # small enough to stay in the cache between the two kernels
_VALUES_IN_FLIGHT = 40_000_000  # over all threads


def reduce_originals(
    segment: Segment,
    grid: Grid,
    window: range,
    ignored: Collection[int],
    spike_ratio: float | None,
) -> tuple[Floats, list[str]]:
    """Differences on the working grid, NaN where a row has no healthy channel, and warnings."""
    low_pass = low_pass_of_differences(segment.sample_rate_hz, grid.high_hz, grid.decimation)
    # The filter's reach, and one more stretch because a stretch is judged with its neighbours.
    halo = (ceil(low_pass.behind / grid.decimation / _STRETCH) + 1) * _STRETCH + _STRETCH
    values_per_sample = grid.channels * grid.decimation
    slab = max(_SLAB_VALUES // values_per_sample // _STRETCH * _STRETCH, 2 * halo)
    is_used = ~np.isin(np.arange(grid.channels), list(ignored))
    result = np.empty((grid.rows, len(window)), np.float32)

    def reduce_slab(first: int) -> list[str]:
        stop, low = min(first + slab, window.stop), max(first - halo, 0)
        high = min((stop + halo) * grid.decimation, segment.samples)
        raw, warnings = read_rows(segment, low * grid.decimation, high)
        reduced = low_pass.apply(_average_healthy(raw, grid, is_used, spike_ratio))
        result[:, first - window.start : stop - window.start] = reduced[:, first - low : stop - low]
        return warnings

    threads = max(_VALUES_IN_FLIGHT // ((slab + 2 * halo) * values_per_sample), 1)
    warnings = map_threads(reduce_slab, window[::slab], threads)
    return result, list(dict.fromkeys(warning for some in warnings for warning in some))


def _average_healthy(raw: Floats, grid: Grid, is_used: Mask, spike_ratio: float | None) -> Floats:
    stretch = _STRETCH * grid.decimation
    roughness = np.empty((len(raw), ceil(raw.shape[1] / stretch)), np.float32)
    _measure_roughness(raw, stretch, roughness)
    is_healthy = _is_alive(roughness) & is_used[:, None]
    if spike_ratio:
        roughness[~is_healthy] = np.nan
        is_healthy &= ~_is_spiky(roughness, max(2 * grid.group, 3), spike_ratio)
    averaged = np.empty((grid.rows, raw.shape[1]), np.float32)
    _average_differences(raw, is_healthy, grid.group, stretch, averaged)
    return averaged


def _is_alive(roughness: Floats) -> Mask:
    """A dropout starts and ends with a step, in the stretches on either side of it."""
    varies = np.pad((roughness > 0) & (roughness < np.inf), ((0, 0), (1, 1)), mode="edge")
    return varies[:, :-2] & varies[:, 1:-1] & varies[:, 2:]


def _is_spiky(roughness: Floats, radius: int, ratio: float) -> Mask:
    """Far rougher than most channels nearby are now, just were, or are about to be.

    A wavefront passes this test because it reaches its neighbours within a stretch or so.
    """
    padded = np.pad(roughness, ((radius, radius), (1, 1)), constant_values=np.nan)
    limit = np.fmax(np.fmax(padded[:, :-2], padded[:, 1:-1]), padded[:, 2:])
    with np.errstate(over="ignore"):
        limit *= np.float32(ratio**2)
    votes = np.zeros(roughness.shape, np.int16)
    for shift in range(2 * radius + 1):  # a channel's own vote is always in its favour
        neighbour = limit[shift : shift + len(roughness)]
        votes += (roughness > neighbour).view(np.int8) - (roughness <= neighbour).view(np.int8)
    return votes > 0


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _measure_roughness(raw: Floats, stretch: int, roughness: Floats) -> None:
    """The mean squared difference of each channel in each stretch."""
    for channel in range(len(raw)):
        for index in range(roughness.shape[1]):
            x = raw[channel, max(index * stretch - 1, 0) : (index + 1) * stretch]
            total = np.float32(0)
            for n in range(len(x) - 1):
                total += (x[n + 1] - x[n]) * (x[n + 1] - x[n])
            roughness[channel, index] = total / max(len(x) - 1, 1)


@njit(cache=True, nogil=True, fastmath={"contract"})
def _average_differences(
    raw: Floats, is_healthy: Mask, group: int, stretch: int, averaged: Floats
) -> None:
    stretches = is_healthy.shape[1]
    for row in range(len(averaged)):
        low, high = row * group, min((row + 1) * group, len(raw))
        first = 0
        while first < stretches:
            stop = _end_of_same_health(is_healthy, low, high, first)
            start = max(first * stretch, 1)
            out = averaged[row, start : stop * stretch]
            healthy = 0
            for channel in range(low, high):
                healthy += is_healthy[channel, first]
            out[:] = 0 if healthy else np.nan
            weight = np.float32(1 / max(healthy, 1))
            for channel in range(low, high):
                if is_healthy[channel, first]:
                    x = raw[channel, start - 1 :]
                    for n in range(len(out)):
                        out[n] += weight * (x[n + 1] - x[n])
            first = stop
        averaged[row, 0] = 0 * averaged[row, 1] if averaged.shape[1] > 1 else np.nan


@njit(cache=True, nogil=True)
def _end_of_same_health(is_healthy: Mask, low: int, high: int, first: int) -> int:
    for index in range(first + 1, is_healthy.shape[1]):
        for channel in range(low, high):
            if is_healthy[channel, index] != is_healthy[channel, first]:
                return index
    return is_healthy.shape[1]
