"""What the linker is told about each track, and about each pair of tracks that lie near in time.

No clue depends on the fiber's direction, on polarity, or on where a chunk begins.
"""

from math import asinh, atanh, log, log1p, sqrt
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.networks.panels import ROW_PER_COLUMN_M_S, Panel
from microseis.pick.curves import Reals, Track

Ints = NDArray[np.int64]

MAX_LAG_S = 2.0  # of S behind P: about 15 km
TRACK_CLUES, PAIR_CLUES = 26, 18

_WINDOWS = ((-130, -32), (-32, -6), (0, 12), (12, 30), (30, 90))  # columns from an onset
_PULSE = 24  # columns
_END_CELLS = 6
_MOST_FOLLOWING = 48  # tracks that one is paired with, which bounds the memory of a swarm
_ROW, _COLUMN, _WEIGHT, _LOUDNESS = range(4)
_LEAD_S, _LOUDER = 1, 17  # among a pair's clues
_ECHO_S, _ECHO_POWER = 0.4, 0.15


class Graph(NamedTuple):
    tracks: Floats  # by track and clue
    pairs: Floats  # by pair and clue
    ends: Ints  # each pair's two tracks. Pairs 2n and 2n + 1 are the same, reversed

    @property
    def is_echo(self) -> NDArray[np.bool_]:
        """By pair."""
        lead_s, louder = self.pairs[:, _LEAD_S], self.pairs[:, _LOUDER]
        return (lead_s > 0) & (lead_s < _ECHO_S) & (louder < np.log(_ECHO_POWER))


def graph_of(tracks: list[Track], panel: Panel) -> Graph:
    """The tracks are in order of time."""
    values = np.ascontiguousarray(panel.values, np.float32)
    described = [_describe(track, values, panel.rate_hz, panel.spacing_m) for track in tracks]
    clues, cells = zip(*described, strict=True)
    first, last = np.array([(track.first, track.last) for track in tracks]).T
    stops = np.searchsorted(first, last + MAX_LAG_S * panel.rate_hz)
    stops = np.minimum(stops, np.arange(len(tracks)) + _MOST_FOLLOWING)
    ends = [
        pair for a, stop in enumerate(stops) for b in range(a + 1, stop) for pair in (a, b, b, a)
    ]
    both = np.array(ends, np.int64).reshape(-1, 2)
    starts = np.cumsum([0, *map(len, cells)])
    apexes = np.array([each[each[:, _COLUMN].argmin()] for each in cells])
    pairs = np.zeros((len(both), PAIR_CLUES), np.float32)
    _pair_clues(np.vstack(cells), starts, apexes, both, panel.rate_hz, pairs)
    return Graph(np.array(clues, np.float32), pairs, both)


def _describe(
    track: Track, values: Floats, rate_hz: float, spacing_m: float
) -> tuple[Reals, Reals]:
    """Its clues, and its cells as the clues of a pair need them."""
    # Rows are scaled as the picker sees them, so that no clue depends on their spacing.
    weight, row_size = track.probability + 1e-3, spacing_m * rate_hz / ROW_PER_COLUMN_M_S
    waveform, loudness = _waveform_clues(values, track.row, track.column, weight)
    moveout = _moveout_clues(track.row * spacing_m, track.column / rate_hz, weight)
    short_of_ends = np.sort([track.row[0], len(values) - 1 - track.row[-1]]) * row_size
    # Near the ends of a record, the other phase may lie outside it.
    room_s = np.array([track.first, values.shape[1] - track.last]) / rate_hz
    clues = [
        *np.log([track.score + 0.01, 1.01 - track.score, weight.sum(), len(weight)]),
        *np.log([track.mass.max(), track.mass.mean(), track.doubt @ weight / weight.sum()]),
        np.log((track.p_share + 0.01) / (1.01 - track.p_share)),
        np.log(rate_hz),
        *np.log(short_of_ends.clip(0, 40) + 4),
        *np.log(room_s.clip(0, MAX_LAG_S) + 0.05),
    ]
    return np.r_[clues, waveform, moveout], np.c_[
        track.row * row_size, track.column, weight, loudness
    ]


def _waveform_clues(
    values: Floats, row: Reals, column: Reals, weight: Reals
) -> tuple[Reals, Reals]:
    """The power in each window, the pulse's pitch, and its likeness from cell to cell."""
    power, pulses = np.zeros((len(row), len(_WINDOWS))), np.zeros((len(row), _PULSE))
    _read_cells(values, row, column, power, pulses)
    energy = (pulses**2).sum(axis=1) + 1e-6
    pitch = ((pulses[:, 1:] - pulses[:, :-1]) ** 2).sum(axis=1) / energy
    likeness = np.zeros(len(row))
    likeness[1:] = (pulses[1:] * pulses[:-1]).sum(axis=1) ** 2 / (energy[1:] * energy[:-1])
    share, level = weight / weight.sum(), np.log(power + 0.3)
    loudness = np.log(energy / _PULSE + 0.3)
    others = (pitch * share).sum(), (likeness * share).sum(), loudness.max()
    return np.append(share @ level, others), loudness


@njit(cache=True, nogil=True)
def _read_cells(values: Floats, row: Reals, column: Reals, power: Reals, pulses: Reals) -> None:
    for cell in range(len(row)):
        trace, onset = values[min(max(round(row[cell]), 0), len(values) - 1)], round(column[cell])
        for index, (first, stop) in enumerate(_WINDOWS):
            power[cell, index] = _power(trace[max(onset + first, 0) : max(onset + stop, 0)])
        for lag, value in enumerate(trace[max(onset, 0) : max(onset, 0) + _PULSE]):
            pulses[cell, lag] = value if np.isfinite(value) else 0


@njit(cache=True, nogil=True)
def _power(samples: Floats) -> float:
    """That of noise, if nothing was recorded."""
    total, count = 1e-3, 1e-3
    for value in samples:
        if np.isfinite(value):
            total, count = total + float(value) ** 2, count + 1
    return total / count


def _moveout_clues(along_m: Reals, time_s: Reals, weight: Reals) -> Reals:
    """From a parabola: the slope, the distance that its bend implies, the misfit, and the apex."""
    share = weight / weight.sum()
    x, y = along_m - (along_m * share).sum(), time_s - (time_s * share).sum()
    slope = (share * x * y).sum() / ((share * x * x).sum() + 1)
    bow = x * x - (share * x * x).sum()
    bow -= x * (share * x * bow).sum() / ((share * x * x).sum() + 1)
    bend = (share * bow * y).sum() / ((share * bow * bow).sum() + 1e4)
    misfit_s = np.sqrt((share * (y - slope * x - bend * bow) ** 2).sum())
    rises_s = min(time_s[0], time_s[-1]) - time_s.min(), time_s.max() - time_s.min()
    sizes = np.array([abs(slope) * 1e4, bend * 1e7, misfit_s * 1e3, *rises_s])
    sizes[3:] *= 200
    return np.arcsinh(sizes)


# These are plain loops, since array expressions take numba ten times as long to compile.
@njit(cache=True, nogil=True)
def _pair_clues(
    cells: Reals, starts: Ints, apexes: Reals, ends: Ints, rate_hz: float, clues: Floats
) -> None:
    shared = np.empty((len(cells), 2), np.int64)
    for index in range(len(ends)):
        one, other = ends[index, 0], ends[index, 1]
        a, b = cells[starts[one] : starts[one + 1]], cells[starts[other] : starts[other + 1]]
        lead = apexes[other, _COLUMN] - apexes[one, _COLUMN]
        gap = max(b[0, _ROW] - a[-1, _ROW], a[0, _ROW] - b[-1, _ROW])
        clues[index, 0], clues[index, 1] = asinh(lead / 10), lead / rate_hz
        clues[index, 2] = asinh(abs(apexes[other, _ROW] - apexes[one, _ROW]) / 10)
        clues[index, 3] = asinh(max(gap, -16.0) / 8)
        clues[index, 4] = asinh(_behind_extension(a, b) / 4)
        count = _find_shared_rows(a, b, shared)
        if count:
            _compare_shared_rows(a, b, shared[:count], clues[index, 5:])


@njit(cache=True, nogil=True)
def _behind_extension(a: Reals, b: Reals) -> float:
    """The mean delay of `b` behind `a`, which goes on straight past its ends."""
    last, inner, above = len(a) - 1, min(_END_CELLS, len(a) - 1), 0
    total = weights = 0.0
    for cell in range(len(b)):
        row = b[cell, _ROW]
        while above < last and a[above, _ROW] < row:
            above += 1
        if a[0, _ROW] < row <= a[last, _ROW]:
            end, near, least = above, above - 1, 0.0
        else:
            end, near, least = above, abs(above - inner), 1.0
        slope = (a[end, _COLUMN] - a[near, _COLUMN]) / max(abs(a[end, _ROW] - a[near, _ROW]), least)
        beyond = abs(row - a[end, _ROW]) if least else row - a[end, _ROW]
        total += (b[cell, _COLUMN] - a[end, _COLUMN] - slope * beyond) * b[cell, _WEIGHT]
        weights += b[cell, _WEIGHT]
    return total / weights


@njit(cache=True, nogil=True)
def _find_shared_rows(a: Reals, b: Reals, shared: Ints) -> int:
    """Lists the cells of each that lie on one row, and returns how many pairs there are."""
    count = in_a = 0
    for in_b in range(len(b)):
        while in_a < len(a) - 1 and a[in_a, _ROW] < b[in_b, _ROW]:
            in_a += 1
        shared[count, 0], shared[count, 1] = in_a, in_b
        count += int(a[in_a, _ROW] == b[in_b, _ROW])
    return count


@njit(cache=True, nogil=True)
def _compare_shared_rows(a: Reals, b: Reals, shared: Ints, clues: Floats) -> None:
    """P and S of one event fall on a Wadati line. A conversion starts on its parent."""
    of_a, of_b, least, most = 0.0, 0.0, np.inf, -np.inf
    for pair in range(len(shared)):
        x, y = a[shared[pair, 0]], b[shared[pair, 1]]
        of_a, of_b, lag = of_a + x[_WEIGHT], of_b + y[_WEIGHT], y[_COLUMN] - x[_COLUMN]
        least, most = min(least, lag), max(most, lag)
    lag, xx, yy, xy = _moments(a, b, shared, _COLUMN)
    clues[0] = log1p(len(shared))
    clues[1], clues[2] = of_a / a[:, _WEIGHT].sum(), of_b / b[:, _WEIGHT].sum()
    clues[3], clues[4], clues[5] = asinh(lag / 6), asinh(least / 6), asinh(most / 6)
    clues[6] = asinh(2 * log((yy + 1) / (xx + 1)))
    clues[7] = atanh(0.999 * xy / sqrt((xx + 0.1) * (yy + 0.1)))
    clues[8] = log(max(yy - xy * xy / (xx + 0.1), 0.0) + 0.1)
    clues[9], clues[10] = log(max(xx + yy - 2 * xy, 0.0) + 0.1), log1p(xx + yy)
    louder, xx, yy, xy = _moments(a, b, shared, _LOUDNESS)
    clues[11], clues[12] = xy / sqrt((xx + 0.05) * (yy + 0.05)), louder


@njit(cache=True, nogil=True)
def _moments(a: Reals, b: Reals, shared: Ints, field: int) -> tuple[float, float, float, float]:
    """The mean of b less that of a, their variances, and their covariance."""
    total = x = y = xx = yy = xy = 0.0
    for pair in range(len(shared)):
        one, other = a[shared[pair, 0]], b[shared[pair, 1]]
        weight = one[_WEIGHT] * other[_WEIGHT]
        u, v = one[field] - a[0, field], other[field] - a[0, field]  # small, so squares stay exact
        total, x, y = total + weight, x + weight * u, y + weight * v
        xx, yy, xy = xx + weight * u * u, yy + weight * v * v, xy + weight * u * v
    x, y = x / total, y / total
    return y - x, xx / total - x * x, yy / total - y * y, xy / total - x * y
