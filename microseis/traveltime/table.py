"""Travel times on a grid of source depth, receiver depth and offset."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.geometry.site import VelocityModel
from microseis.traveltime.media import Floats, Wave, medium_for
from microseis.traveltime.rays import trace

_OFFSETS = 160
_RECEIVER_DEPTHS = 64  # spread evenly; half as many again go where receivers crowd
_NEAR_SOURCE_DEPTHS = 128
_NEAR_M = 200.0  # how far above and below the receivers the source depths stay dense
_GROWTH = 1.1
_LEAST_M = 0.01  # stands in for an offset of zero, where time over distance has no value


@dataclass(frozen=True, eq=False)
class TravelTimeTable:
    """Holds time over straight distance, which interpolates far better than time itself."""

    source_depth_m: Floats
    receiver_depth_m: Floats
    max_offset_m: float  # offsets grow as squares, so they are dense near the receiver
    slowness_s_m: NDArray[np.float32]  # by wave, receiver depth, source depth and offset

    def times(self, sources_m: Floats, receivers_m: Floats, wave: NDArray[np.int64]) -> Floats:
        """Seconds, as sources by receivers. `wave` indexes the table's waves for each receiver."""
        times_s = np.empty((len(receivers_m), len(sources_m)))
        _interpolate(
            self.slowness_s_m,
            (_OFFSETS - 1) ** 2 / self.max_offset_m,
            _with_node(np.ascontiguousarray(sources_m, float), self.source_depth_m),
            _with_node(np.ascontiguousarray(receivers_m, float), self.receiver_depth_m),
            wave,
            times_s,
        )
        return times_s.T


def table_depths(
    model: VelocityModel, receiver_depth_m: Floats, reach_m: float, head_waves: bool = True
) -> tuple[Floats, Floats]:
    """The source and receiver depths to tabulate. Times bend at interfaces, so those are nodes."""
    top, bottom = np.floor(receiver_depth_m.min()), np.floor(receiver_depth_m.max()) + 1
    crowded = np.quantile(receiver_depth_m, np.linspace(0, 1, _RECEIVER_DEPTHS // 2))
    receivers = np.append(np.linspace(top, bottom, _RECEIVER_DEPTHS), crowded).round()
    near, step_m = np.linspace(top - _NEAR_M, bottom + _NEAR_M, _NEAR_SOURCE_DEPTHS, retstep=True)
    count = int(np.log1p(reach_m * (_GROWTH - 1) / step_m) / np.log(_GROWTH)) + 1
    beyond = np.cumsum(step_m * _GROWTH ** np.arange(count))
    sources = np.concatenate([near[0] - beyond[::2], near, near[-1] + beyond]).round()
    interfaces = model.depth_m[1:]
    crossed = interfaces[(interfaces > top) & (interfaces < bottom)]
    # A direct wave's time jumps as its source enters a faster layer, and no cell may span that.
    sides = interfaces[:, None] + ([0] if head_waves else [-_LEAST_M, _LEAST_M])
    return np.union1d(sources, sides), np.union1d(receivers, crossed)


def build_table(
    model: VelocityModel,
    waves: tuple[Wave, ...],
    receiver_depth_m: Floats,
    reach_m: float,
    head_waves: bool = True,
) -> TravelTimeTable:
    """A table for receivers among these depths, and sources up to `reach_m` from them."""
    sources_m, receivers_m = table_depths(model, receiver_depth_m, reach_m, head_waves)
    offsets_m = np.maximum(np.linspace(0, 1, _OFFSETS)[None] ** 2 * reach_m, _LEAST_M)
    slowness = np.empty((len(waves), len(receivers_m), len(sources_m), _OFFSETS), np.float32)
    for sheets, wave in zip(slowness, waves, strict=True):
        medium = medium_for(model, wave)
        for sheet, depth_m in zip(sheets, receivers_m, strict=True):
            level_m = np.full_like(sources_m, depth_m)
            times_s = trace(medium, sources_m, level_m, offsets_m, head_waves)
            sheet[:] = times_s / np.hypot(offsets_m, (sources_m - depth_m)[:, None])
    return TravelTimeTable(sources_m, receivers_m, reach_m, slowness)


@njit(cache=True, nogil=True)
def _with_node(points_m: Floats, depths_m: Floats) -> Floats:
    """Adds a fourth column: the fractional index of each point's depth."""
    located = np.empty((len(points_m), 4))
    for n in range(len(points_m)):
        east_m, north_m, depth_m = points_m[n, 0], points_m[n, 1], points_m[n, 2]
        above = min(max(np.searchsorted(depths_m, depth_m) - 1, 0), len(depths_m) - 2)
        down = (depth_m - depths_m[above]) / (depths_m[above + 1] - depths_m[above])
        located[n, 0], located[n, 1], located[n, 2] = east_m, north_m, depth_m
        located[n, 3] = above + min(max(down, 0.0), 1.0)
    return located


@njit(cache=True, nogil=True, fastmath=True)
def _interpolate(
    slowness: NDArray[np.float32],
    squared_nodes_per_m: float,
    sources: Floats,
    receivers: Floats,
    wave: NDArray[np.int64],
    times_s: Floats,
) -> None:
    _, levels, depths, offsets = slowness.shape
    for r in range(len(receivers)):
        level, down = _cell(receivers[r, 3], levels)
        above, below = slowness[wave[r], level], slowness[wave[r], level + 1]
        for s in range(len(sources)):
            flat = (sources[s, 0] - receivers[r, 0]) ** 2 + (sources[s, 1] - receivers[r, 1]) ** 2
            row, deeper = _cell(sources[s, 3], depths)
            column, farther = _cell(np.sqrt(np.sqrt(flat) * squared_nodes_per_m), offsets)
            upper = _bilinear(above, row, deeper, column, farther)
            lower = _bilinear(below, row, deeper, column, farther)
            distance_m = np.sqrt(flat + (sources[s, 2] - receivers[r, 2]) ** 2)
            times_s[r, s] = distance_m * (upper + down * (lower - upper))


@njit(inline="always")
def _cell(index: float, nodes: int) -> tuple[int, float]:
    cell = max(min(int(index), nodes - 2), 0)
    return cell, min(index - cell, 1.0)


@njit(inline="always")
def _bilinear(sheet: NDArray[np.float32], row: int, u: float, column: int, v: float) -> float:
    near = sheet[row, column] * (1 - u) + sheet[row + 1, column] * u
    far = sheet[row, column + 1] * (1 - u) + sheet[row + 1, column + 1] * u
    return near + v * (far - near)
