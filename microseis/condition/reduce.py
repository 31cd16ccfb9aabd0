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
from microseis.condition.tiles import STRETCH, Tile, plan_tiles
from microseis.read import Segment
from microseis.threads import map_threads

Mask = NDArray[np.bool_]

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
    # The filter's reach, and two more stretches because a stretch is judged with its neighbours.
    halo = (ceil(low_pass.behind / grid.decimation / STRETCH) + 2) * STRETCH
    is_used = ~np.isin(np.arange(grid.channels), list(ignored))
    result = np.empty((grid.rows, len(window)), np.float32)

    def reduce_tile(tile: Tile) -> list[str]:
        raw, warnings = read_rows(segment, tile.samples.start, tile.samples.stop, tile.channels)
        is_healthy = _is_healthy(raw, grid, is_used[tile.channels], spike_ratio)
        averaged = np.empty((len(tile.rows), raw.shape[1]), np.float32)
        own = slice(tile.rows.start * grid.group - tile.channels.start, None)
        stretch = STRETCH * grid.decimation
        _average_differences(raw[own], is_healthy[own], grid.group, stretch, averaged)
        lead = tile.columns.start - tile.samples.start // grid.decimation
        target = result[tile.rows.start : tile.rows.stop, tile.columns.start - window.start :]
        target[:, : len(tile.columns)] = low_pass.apply(averaged)[:, lead:][:, : len(tile.columns)]
        return warnings

    tiles = plan_tiles(segment, grid, window, halo, _spike_radius(grid))
    threads = max(_VALUES_IN_FLIGHT // max(tile.size for tile in tiles), 1)
    warnings = map_threads(reduce_tile, tiles, threads)
    return result, list(dict.fromkeys(warning for some in warnings for warning in some))


def _is_healthy(raw: Floats, grid: Grid, is_used: Mask, spike_ratio: float | None) -> Mask:
    """Channels by stretches."""
    stretch = STRETCH * grid.decimation
    roughness = np.empty((len(raw), ceil(raw.shape[1] / stretch)), np.float32)
    _measure_roughness(raw, stretch, roughness)
    is_healthy = _is_alive(roughness) & is_used[:, None]
    if spike_ratio:
        roughness[~is_healthy] = np.nan
        is_healthy &= ~_is_spiky(roughness, _spike_radius(grid), spike_ratio)
    return is_healthy


def _spike_radius(grid: Grid) -> int:
    """In channels. A burst can span a gauge length, and must still be a minority."""
    return max(2 * grid.group, 3)


def _is_alive(roughness: Floats) -> Mask:
    """A dropout starts and ends with a step, in the stretches on either side of it."""
    varies = np.pad((roughness > 0) & (roughness < np.inf), ((0, 0), (1, 1)), mode="edge")
    return varies[:, :-2] & varies[:, 1:-1] & varies[:, 2:]


def _is_spiky(roughness: Floats, radius: int, ratio: float) -> Mask:
    """Far rougher than most channels nearby are now, just were, or are about to be.

    A wavefront passes this test because it reaches its neighbours within a stretch or so.
    """
    recent = roughness.copy()
    np.fmax(recent[:, 1:], roughness[:, :-1], out=recent[:, 1:])
    np.fmax(recent[:, :-1], roughness[:, 1:], out=recent[:, :-1])
    votes = np.zeros(roughness.shape, np.int32)
    _count_votes(roughness / np.float32(ratio**2), recent, radius, votes)
    return votes > 0


@njit(cache=True, nogil=True)
def _count_votes(values: Floats, limits: Floats, radius: int, votes: NDArray[np.int32]) -> None:
    """Nearby limits that each value exceeds, less those that it does not. NaN has no vote."""
    for channel in range(len(values)):
        value, vote = values[channel], votes[channel]
        for other in range(max(channel - radius, 0), min(channel + radius + 1, len(values))):
            limit = limits[other]
            for n in range(len(vote)):
                vote[n] += np.int32(value[n] > limit[n]) - np.int32(value[n] <= limit[n])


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
            start = max(first * stretch, 2)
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
        # The very first sample is skipped: some interrogators start with a wild one.
        averaged[row, :2] = 0 * averaged[row, 2] if averaged.shape[1] > 2 else np.nan


@njit(cache=True, nogil=True)
def _end_of_same_health(is_healthy: Mask, low: int, high: int, first: int) -> int:
    for index in range(first + 1, is_healthy.shape[1]):
        for channel in range(low, high):
            if is_healthy[channel, index] != is_healthy[channel, first]:
                return index
    return is_healthy.shape[1]
