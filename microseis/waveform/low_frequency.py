"""Strain rate below 1 Hz, from the raw samples, which shows fractures open and reach the fiber."""

from collections.abc import Collection, Iterator
from math import ceil

import numpy as np

from microseis.condition.fir import Floats, low_pass
from microseis.condition.originals import read_rows
from microseis.errors import InputError
from microseis.read import Segment

RATE_HZ = 2.0
_CORNER_HZ = 0.8  # half is passed here, and nothing from 1 Hz up
_VALUES_AT_ONCE = 4_000_000


def low_frequency_span(segment: Segment) -> range:
    """The samples that get a value. The filter cannot see past a segment's first and last 4 s."""
    cells = _taps_by_cell(segment)
    reach, step = len(cells) // 2, cells.shape[1]
    return range(reach * step, (segment.samples // step - reach) * step, step)


def low_frequency(segment: Segment, span: range, ignored: Collection[int] = ()) -> Floats:
    """Channels by the samples of `span`, a part of `low_frequency_span`. Files leave no seams."""
    taps = _taps_by_cell(segment)
    first = span.start - len(taps) // 2 * span.step
    # Each cell of samples is read once, and weighed for every output that it counts towards.
    parts = np.concatenate(list(_weighed(segment, first, len(span) + len(taps) - 1, taps)), axis=1)
    values = sum(parts[:, cell : cell + len(span), cell] for cell in range(len(taps)))
    is_ignored = np.isin(np.arange(segment.channels), list(ignored))
    return np.where(is_ignored[:, None], np.float32("nan"), values)


def _weighed(segment: Segment, first: int, cells: int, taps: Floats) -> Iterator[Floats]:
    step = taps.shape[1]
    at_once = max(_VALUES_AT_ONCE // (segment.channels * step), 1)
    for cell in range(0, cells, at_once):
        stop = first + min(cell + at_once, cells) * step
        raw, _ = read_rows(segment, first + cell * step, stop)
        with np.errstate(invalid="ignore"):
            weighed = raw.reshape(-1, step) @ taps.T
        yield weighed.reshape(len(raw), -1, len(taps))


def _taps_by_cell(segment: Segment) -> Floats:
    if segment.sample_rate_hz < 2 * RATE_HZ:
        raise InputError(f"{segment.pieces[0].info.name}: it is of low frequencies already")
    step = round(segment.sample_rate_hz / RATE_HZ)
    smoothing = low_pass(segment.sample_rate_hz, _CORNER_HZ, step)
    reach = ceil(smoothing.behind / step)
    before = reach * step - smoothing.behind
    return np.pad(smoothing.taps, (before, before + step - 1)).reshape(-1, step)
