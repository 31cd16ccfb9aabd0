"""Serves a view from whichever source can do it quickly."""

from dataclasses import replace
from math import ceil
from pathlib import Path

import numpy as np

from microseis.condition.levels import median_of_rows
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.overview import strips
from microseis.overview.closeup import render_originals, values_to_read
from microseis.overview.view import View, ViewRequest
from microseis.read import Record
from microseis.times import NS_PER_S

_QUICK_VALUES = 40_000_000  # 20 s of 1,000 channels at 2 kHz
_MAX_VALUES = 250_000_000  # worth a wait when there is no pyramid, or it would be too coarse
_MIN_OVERVIEW_COLUMNS = 64


def render_view(
    record: Record, fiber: Fiber, overview_dir: Path | None, request: ViewRequest
) -> View:
    channels = _channels(record, request)
    cost = values_to_read(record, request, channels)
    columns = (request.end_ns - request.start_ns) / strips.COLUMN_NS
    is_quick = cost <= _QUICK_VALUES and columns < 4 * request.width
    is_close = cost <= _MAX_VALUES and columns < _MIN_OVERVIEW_COLUMNS
    view = None
    if overview_dir is not None and not (is_quick or is_close):
        view = _render_overview(record, fiber, overview_dir, request, channels)
    if view is None and cost > _MAX_VALUES:
        raise InputError(
            "this window is too long to read from the original files; "
            "process the stage to build its overview, or zoom in"
        )
    view = view or render_originals(record, fiber, request, channels)
    return _normalized(view) if request.normalize else view


def _channels(record: Record, request: ViewRequest) -> range:
    count = max((segment.channels for segment in record.segments), default=0)
    if not count:
        raise InputError("this fiber has no recordings to show")
    if request.first_channel >= count:
        raise InputError(f"there is no channel {request.first_channel}: the last is {count - 1}")
    return range(request.first_channel, min(request.stop_channel or count, count))


def _render_overview(
    record: Record, fiber: Fiber, overview_dir: Path, request: ViewRequest, channels: range
) -> View | None:
    level = _level(request) if strips.finished_marker(overview_dir).exists() else 0
    available = strips.list_strips(overview_dir, level)
    if not available:
        return None
    unit_ns = strips.column_ns(level)
    first, stop = request.start_ns // unit_ns, -(-request.end_ns // unit_ns)
    factor = ceil((stop - first) / request.width)
    codes = strips.pool(available, first, ceil((stop - first) / factor), factor).T

    per_row = available[0].channels_per_row
    low, high = channels.start // per_row, ceil(channels.stop / per_row)
    joined = ceil((high - low) / request.height)
    rows = np.zeros((ceil((high - low) / joined) * joined, codes.shape[1]), np.uint16)
    rows[: len(codes[low:high])] = codes[low:high]
    return View(
        values=strips.decode(rows.reshape(-1, joined, rows.shape[1]).max(axis=1)),
        start_ns=first * unit_ns + factor * unit_ns // 2,
        step_s=factor * unit_ns / NS_PER_S,
        first_channel=low * per_row + (joined * per_row - 1) / 2,
        channel_step=float(joined * per_row),
        kind="envelope",
        units=record.segments[0].units or fiber.units,
        source="overview",
        note="Peak RMS amplitude, filtered as it was for detection. Zoom in for other filters.",
    )


def _level(request: ViewRequest) -> int:
    """The coarsest with two columns or more for each pixel."""
    pixel_ns = (request.end_ns - request.start_ns) / request.width
    return sum(2 * strips.column_ns(level) <= pixel_ns for level in range(1, strips.LEVELS))


def _normalized(view: View) -> View:
    values = view.values
    if view.kind == "waveform":
        values = values - median_of_rows(values.copy())[:, None]
    typical = median_of_rows(np.abs(values))[:, None]
    values = np.divide(values, np.where(typical > 0, typical, 1), dtype=np.float32)
    return replace(view, values=values, units="× channel median")
