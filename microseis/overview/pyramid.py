"""Builds the pyramid: RMS amplitude at level 0, and its peaks above, so short events stay seen."""

from collections import defaultdict
from math import ceil
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from microseis.condition import WorkingCopy
from microseis.condition.fir import Floats
from microseis.condition.grid import HOP, HOPS_PER_BLOCK
from microseis.condition.levels import hop_power
from microseis.overview import strips
from microseis.overview.strips import COLUMN_NS, FACTOR, LEVELS, MAX_ROWS, Strip

_STRIP_COLUMNS = 8192


def write_overview_part(
    overview_dir: Path, copy: WorkingCopy, start_ns: int, end_ns: int, channels: int
) -> None:
    """Adds a span of the working copy to level 0. `channels` is the most in the whole record."""
    first, stop = start_ns // COLUMN_NS, -(-end_ns // COLUMN_NS)
    power = hop_power(copy.values)
    scale = np.repeat(copy.scale, HOPS_PER_BLOCK, axis=1)[:, : power.shape[1]]
    power *= scale * scale

    samples = np.array([copy.segment.sample_at(c * COLUMN_NS) for c in range(first, stop + 1)])
    by_column = _means(power.T, (samples // copy.grid.decimation - copy.first) // HOP)
    channels_per_row = ceil(channels / MAX_ROWS)
    row_starts = np.arange(0, copy.grid.channels, channels_per_row) // copy.grid.group
    by_row = _means(by_column.T, np.append(row_starts, copy.grid.rows))

    strips.finished_marker(overview_dir).unlink(missing_ok=True)
    codes = strips.encode(np.sqrt(by_row.T))
    strips.write_strip(overview_dir, 0, first, codes, channels_per_row, tag=start_ns)


def finish_overview(overview_dir: Path) -> None:
    """Builds the coarse levels from the parts written so far. It can be run again."""
    if not strips.list_strips(overview_dir, 0):
        return
    strips.finished_marker(overview_dir).unlink(missing_ok=True)
    for level in range(1, LEVELS):
        _build_level(overview_dir, level)
    strips.finished_marker(overview_dir).touch()


def _build_level(overview_dir: Path, level: int) -> None:
    sources: dict[int, list[Strip]] = defaultdict(list)
    span = _STRIP_COLUMNS * FACTOR
    for strip in strips.list_strips(overview_dir, level - 1):
        for tile in range(strip.first // span, (strip.stop - 1) // span + 1):
            sources[tile].append(strip)
    for tile, finer in sources.items():
        first = max(min(strip.first for strip in finer), tile * span) // FACTOR
        stop = -(-min(max(strip.stop for strip in finer), (tile + 1) * span) // FACTOR)
        codes = strips.pool(finer, first * FACTOR, stop - first, FACTOR)
        strips.write_strip(overview_dir, level, first, codes, finer[0].channels_per_row)


def _means(values: Floats, edges: NDArray[np.int64]) -> Floats:
    """Of the rows between edges, skipping NaN. An empty span takes the row that it lies in."""
    starts = np.clip(edges[:-1], 0, len(values) - 1)
    sizes = np.clip(edges[1:], starts + 1, len(values)) - starts
    total = np.zeros((len(starts), values.shape[1]), np.float32)
    count = np.zeros_like(total)
    for offset in range(sizes.max()):
        taken = values[starts + np.minimum(offset, sizes - 1)]
        counts = ~np.isnan(taken) & (offset < sizes)[:, None]
        total += np.where(counts, taken, 0)
        count += counts
    with np.errstate(invalid="ignore"):
        return total / count
