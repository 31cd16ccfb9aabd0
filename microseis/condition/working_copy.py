"""Conditioning, step by step."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microseis.condition.fir import Floats, high_pass_of_differences
from microseis.condition.glitches import GLITCH_REACH, mute_glitches
from microseis.condition.grid import BLOCK, Grid, working_grid
from microseis.condition.levels import (
    MIN_COMMON_MODE_ROWS,
    common_mode,
    hop_power,
    noise_power,
)
from microseis.condition.reduce import reduce_originals
from microseis.condition.settings import ConditioningSettings
from microseis.geometry.site import Fiber
from microseis.read import Segment
from microseis.threads import share_out
from microseis.times import NS_PER_S

_NOISE_RADIUS = 16  # blocks each side: two seconds at 500 Hz


@dataclass(frozen=True, eq=False)
class WorkingCopy:
    """A window of a segment, conditioned."""

    fiber: Fiber
    segment: Segment
    grid: Grid
    first: int  # the working sample of column 0, a multiple of BLOCK
    values: Floats  # rows by samples; NaN where a row is dead, ignored or unreadable
    scale: Floats  # rows by blocks: what `values` was divided by, in the segment's units
    warnings: tuple[str, ...] = ()

    def time_ns(self, column: float) -> int:
        return self.segment.time_ns((self.first + column) * self.grid.decimation)

    def column_at(self, time_ns: ArrayLike) -> NDArray[np.float64]:
        since_ns = np.subtract(time_ns, self.time_ns(0))
        return since_ns / NS_PER_S * self.grid.rate_hz

    @property
    def row_depths_m(self) -> NDArray[np.float64] | None:
        """NaN beyond the survey."""
        if (survey := self.fiber.positions) is None:
            return None
        middle = self.grid.middle_of(np.arange(self.grid.rows))
        return np.interp(middle, survey.channel, survey.depth_m, left=np.nan, right=np.nan)


def condition(
    segment: Segment,
    fiber: Fiber,
    settings: ConditioningSettings,
    first: int = 0,
    stop: int | None = None,
) -> WorkingCopy:
    """Working samples `first` to `stop`, widened to whole blocks and cut to the segment."""
    grid = working_grid(segment, fiber, settings)
    length = grid.length(segment)
    wanted = _whole_blocks(first, length if stop is None else stop, length)
    context = context_samples(grid)
    window = _whole_blocks(wanted.start - context, wanted.stop + context, length)

    spike_ratio = settings.spike_ratio if settings.remove_spikes else None
    values, warnings = reduce_originals(segment, grid, window, fiber.ignored_channels, spike_ratio)
    if settings.remove_spikes:
        mute_glitches(values)
    high_pass_of_differences(grid.rate_hz, grid.low_hz).apply_in_place(values)
    if settings.remove_common_mode and grid.rows >= MIN_COMMON_MODE_ROWS:
        values -= common_mode(values)
    elif settings.remove_common_mode:
        warnings.append("There are too few channels to tell common mode from signal, so it stays.")
    scale = _noise_level(values) if settings.normalize else _unit_scale(values)
    share_out(lambda rows: _divide_blocks(values[rows], scale[rows]), grid.rows)

    low, high = wanted.start - window.start, wanted.stop - window.start
    return WorkingCopy(
        fiber,
        segment,
        grid,
        wanted.start,
        np.ascontiguousarray(values[:, low:high]),
        scale[:, low // BLOCK : ceil(high / BLOCK)],
        (*grid.warnings, *warnings),
    )


def context_samples(grid: Grid) -> int:
    """How far outside a window `condition` has to read."""
    high_pass = high_pass_of_differences(grid.rate_hz, grid.low_hz)
    return _NOISE_RADIUS * BLOCK + len(high_pass.taps) + GLITCH_REACH


def _whole_blocks(first: int, stop: int, length: int) -> range:
    return range(max(first, 0) // BLOCK * BLOCK, min(ceil(stop / BLOCK) * BLOCK, length))


def _noise_level(values: Floats) -> Floats:
    return np.sqrt(noise_power(hop_power(values), _NOISE_RADIUS))


def _unit_scale(values: Floats) -> Floats:
    return np.ones((len(values), ceil(values.shape[1] / BLOCK)), np.float32)


def _divide_blocks(values: Floats, scale: Floats) -> None:
    whole = values.shape[1] // BLOCK
    blocks = values[:, : whole * BLOCK].reshape(len(values), whole, BLOCK)
    blocks /= scale[:, :whole, None]
    values[:, whole * BLOCK :] /= scale[:, whole:]
