"""Views read from the original files, with the filters that the viewer asks for."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np

from microseis.condition.fir import Floats, low_pass
from microseis.condition.grid import SAMPLES_PER_CYCLE
from microseis.condition.levels import MIN_COMMON_MODE_ROWS, common_mode
from microseis.condition.originals import read_rows
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.overview.view import View, ViewRequest
from microseis.read import Record, Segment
from microseis.threads import map_threads, share_out
from microseis.times import NS_PER_S

MOST_AT_ONCE = 44_000_000  # values: 20 s of 1,000 channels at 2 kHz, with the filters' margins
_WAVEFORM_SAMPLES = 3  # filtered samples to a column; with more, single cycles cannot be drawn
_COMMON_MODE_CHANNELS = 128  # sampled along the fiber when the view shows only part of it
_SETTLING_CYCLES = 2
_MAX_MARGIN_S = 2.0
_MAX_SAMPLES_PER_CYCLE = 400  # at the high corner; the low-pass's cost grows with it
_SLAB_VALUES = 4_000_000
_MAX_HELD_VALUES = 32_000_000  # after averaging channels; more are averaged beyond it


@dataclass(frozen=True)
class _Columns:
    start_ns: int  # the centre of the first
    step_ns: float
    count: int


def spans_to_read(record: Record, request: ViewRequest) -> list[tuple[Segment, range]]:
    return [(s, _with_margin(s, span, request)) for s, span in _shown(record, request)]


def values_to_read(record: Record, request: ViewRequest, channels: range) -> int:
    extra = _COMMON_MODE_CHANNELS if request.remove_common_mode else 0
    return sum(len(span) for _, span in spans_to_read(record, request)) * (len(channels) + extra)


def render_originals(record: Record, fiber: Fiber, request: ViewRequest, channels: range) -> View:
    shown = list(_shown(record, request))
    fastest = max((s for s, _ in shown), key=lambda s: s.sample_rate_hz, default=record.segments[0])
    columns = _columns(fastest, request)
    samples_per_column = columns.step_ns * fastest.sample_rate_hz / NS_PER_S
    is_waveform = samples_per_column <= _WAVEFORM_SAMPLES * _band_step(fastest, request) + 1e-6
    longest = max((len(_with_margin(*each, request)) for each in shown), default=1)
    group = ceil(len(channels) / min(request.height, max(_MAX_HELD_VALUES // longest, 1)))

    image = np.full((ceil(len(channels) / group), columns.count), np.nan, np.float32)
    notes = [] if shown else ["Nothing was recorded in this window."]
    for segment, span in shown:
        step = _band_step(segment, request)
        step = max(min(step, int(columns.step_ns * segment.sample_rate_hz / NS_PER_S + 1e-6)), 1)
        read = _with_margin(segment, span, request)
        values = _filtered(segment, fiber, request, read, channels, group, step, notes)
        _draw(image, columns, segment, read.start, step, values, is_waveform)
    return View(
        values=image,
        start_ns=columns.start_ns,
        step_s=columns.step_ns / NS_PER_S,
        first_channel=channels.start + (group - 1) / 2,
        channel_step=float(group),
        kind="waveform" if is_waveform else "envelope",
        units=fastest.units or fiber.units,
        source="originals",
        note=" ".join(dict.fromkeys(notes)),
    )


def _shown(record: Record, request: ViewRequest) -> Iterator[tuple[Segment, range]]:
    for segment in record.segments:
        if segment.start_ns < request.end_ns and request.start_ns < segment.end_ns:
            first, last = segment.sample_at(request.start_ns), segment.sample_at(request.end_ns)
            first = min(max(first, 0), segment.samples - 1)
            yield segment, range(first, min(last + 1, segment.samples))


def _with_margin(segment: Segment, span: range, request: ViewRequest) -> range:
    """Filters settle outside the window, so that panning does not change what is shown."""
    low_s = _SETTLING_CYCLES / request.low_hz if request.low_hz else 0
    high_s = 2 * _SETTLING_CYCLES / request.high_hz if request.high_hz else 0
    margin = ceil(min(low_s + high_s, _MAX_MARGIN_S) * segment.sample_rate_hz)
    return range(max(span.start - margin, 0), min(span.stop + margin, segment.samples))


def _columns(segment: Segment, request: ViewRequest) -> _Columns:
    """A whole number of samples wide, so that at full zoom each column is one sample."""
    sample_ns = NS_PER_S / segment.sample_rate_hz
    first = segment.sample_at(request.start_ns)
    samples = max(round((request.end_ns - request.start_ns) / sample_ns), 1)
    each = ceil(samples / request.width)
    start_ns = segment.time_ns(first) + round((each - 1) / 2 * sample_ns)
    return _Columns(start_ns, each * sample_ns, ceil(samples / each))


def _band_step(segment: Segment, request: ViewRequest) -> int:
    """How far the low-pass lets the samples be thinned."""
    if request.high_hz is None:
        return 1
    return max(int(segment.sample_rate_hz / (SAMPLES_PER_CYCLE * request.high_hz)), 1)


def _filtered(
    segment: Segment,
    fiber: Fiber,
    request: ViewRequest,
    span: range,
    channels: range,
    group: int,
    step: int,
    notes: list[str],
) -> Floats:
    def rows(wanted: range, size: int) -> Floats:
        values = _read_averaged(segment, fiber, span, wanted, size, notes)
        return _band_passed(values, segment.sample_rate_hz, request, step)

    present = range(channels.start, min(channels.stop, segment.channels))
    if not present:
        return np.empty((0, ceil(len(span) / step)), np.float32)
    values = rows(present, group)
    if not request.remove_common_mode:
        return values
    is_whole = len(present) == segment.channels and len(values) >= MIN_COMMON_MODE_ROWS
    spread = range(0, segment.channels, ceil(segment.channels / _COMMON_MODE_CHANNELS))
    reference = values if is_whole else rows(spread, 1)
    # Each channel has its own offset, which would otherwise decide the median.
    return values - common_mode(reference if request.low_hz else reference - _offsets(reference))


def _read_averaged(
    segment: Segment, fiber: Fiber, span: range, channels: range, group: int, notes: list[str]
) -> Floats:
    result = np.empty((ceil(len(channels) / group), len(span)), np.float32)
    is_used = ~np.isin(channels, fiber.ignored_channels)
    slab = max(_SLAB_VALUES // (channels.stop - channels.start), 16)

    def read_slab(first: int) -> None:
        selected = slice(channels.start, channels.stop, channels.step)
        raw, warnings = read_rows(segment, first, min(first + slab, span.stop), selected)
        notes.extend(warnings)
        result[:, first - span.start :][:, :slab] = _average(raw, is_used, group)

    map_threads(read_slab, span[::slab], at_most=8)
    return result


def _average(raw: Floats, is_used: np.ndarray, group: int) -> Floats:
    total = np.zeros((ceil(len(raw) / group), raw.shape[1]), np.float32)
    count = np.zeros(total.shape, np.float32)
    for member in range(group):
        values = raw[member::group]
        counts = np.isfinite(values) & is_used[member::group, None]
        np.add(total[: len(values)], values, out=total[: len(values)], where=counts)
        count[: len(values)] += counts
    with np.errstate(invalid="ignore"):
        return total / count


def _band_passed(values: Floats, rate_hz: float, request: ViewRequest, step: int) -> Floats:
    if request.low_hz and request.low_hz >= rate_hz / 2:
        raise InputError(f"the low corner must be under {rate_hz / 2:g} Hz, half the sample rate")
    if request.high_hz and request.high_hz < (lowest_hz := rate_hz / _MAX_SAMPLES_PER_CYCLE):
        raise InputError(f"at this sample rate the high corner must be {lowest_hz:g} Hz or more")
    if request.high_hz and request.high_hz < rate_hz / 2:
        smoothing = low_pass(rate_hz, request.high_hz, step)
        parts = np.array_split(values, min(len(values), 8))
        values = np.concatenate(map_threads(smoothing.apply, parts))
    if request.low_hz:
        share_out(lambda rows: _high_pass(values[rows], rate_hz / step, request), len(values))
    return values


def _high_pass(values: Floats, rate_hz: float, request: ViewRequest) -> None:
    """In place, and causal like the one that detection uses, so onsets look the same."""
    from scipy.signal import butter, sosfilt

    sections = butter(4, request.low_hz, "highpass", fs=rate_hz, output="sos")
    is_missing = np.isnan(values)
    centred = np.where(is_missing, np.float32(0), values - _offsets(values))
    values[:] = sosfilt(sections, centred)
    values[is_missing] = np.nan


def _offsets(values: Floats) -> Floats:
    is_known = ~np.isnan(values)
    count = np.maximum(np.count_nonzero(is_known, axis=1, keepdims=True), 1)
    return (values.sum(axis=1, keepdims=True, where=is_known) / count).astype(np.float32)


def _draw(
    image: Floats,
    columns: _Columns,
    segment: Segment,
    first: int,
    step: int,
    values: Floats,
    is_waveform: bool,
) -> None:
    """Fills the columns that a segment reaches. `values` has every `step` sample from `first`."""
    # A quarter sample keeps an edge that lies midway between two samples from rounding either way.
    nudge_ns = NS_PER_S / segment.sample_rate_hz / 4
    edges_ns = (np.arange(columns.count + 1) - 0.5) * columns.step_ns + nudge_ns
    edges = np.array([segment.sample_at(columns.start_ns + round(edge)) for edge in edges_ns])
    ends = np.maximum(edges[1:], edges[:-1] + 1)
    covered = np.flatnonzero((ends > 0) & (edges[:-1] < segment.samples))
    if not len(covered) or not len(values):
        return
    starts = np.clip(-((first - edges[covered]) // step), 0, values.shape[1] - 1)
    stop = max(-((first - ends[covered[-1]]) // step), starts[-1] + 1)
    values = values[:, :stop]
    if not is_waveform:
        values = values - _offsets(values)
    high = np.fmax.reduceat(values, starts, axis=1)
    low = np.fmin.reduceat(values, starts, axis=1)
    extreme = np.where(high >= -low, high, low)
    image[: len(values), covered] = extreme if is_waveform else np.abs(extreme)
