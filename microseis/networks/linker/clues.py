"""What the linker is told about each track, and about each pair of tracks that lie near in time.

No clue depends on the fiber's direction, on polarity, or on where a chunk begins.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.networks.panels import ROW_PER_COLUMN_M_S, Panel
from microseis.pick.curves import Reals, Track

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
    ends: NDArray[np.int64]  # each pair's two tracks. Pairs 2n and 2n + 1 are the same, reversed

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
    pairs = _pair_clues(np.vstack(cells), starts, both, panel.rate_hz)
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


@njit(cache=True, nogil=True)
def _waveform_clues(
    values: Floats, row: Reals, column: Reals, weight: Reals
) -> tuple[Reals, Reals]:
    """The power in each window, the pulse's pitch, and its likeness from cell to cell."""
    power, pulses = np.zeros((len(row), len(_WINDOWS))), np.zeros((len(row), _PULSE))
    for cell in range(len(row)):
        trace, onset = values[min(max(round(row[cell]), 0), len(values) - 1)], round(column[cell])
        for index, (first, stop) in enumerate(_WINDOWS):
            power[cell, index] = _power(trace[max(onset + first, 0) : max(onset + stop, 0)])
        for lag, value in enumerate(trace[max(onset, 0) : max(onset, 0) + _PULSE]):
            pulses[cell, lag] = value if np.isfinite(value) else 0
    energy = (pulses**2).sum(axis=1) + 1e-6
    pitch = ((pulses[:, 1:] - pulses[:, :-1]) ** 2).sum(axis=1) / energy
    likeness = np.zeros(len(row))
    likeness[1:] = (pulses[1:] * pulses[:-1]).sum(axis=1) ** 2 / (energy[1:] * energy[:-1])
    share, level = weight / weight.sum(), np.log(power + 0.3)
    loudness = np.log(energy / _PULSE + 0.3)
    others = (pitch * share).sum(), (likeness * share).sum(), loudness.max()
    return np.append((level.T * share).sum(axis=1), np.array(others)), loudness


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


@njit(cache=True, nogil=True)
def _pair_clues(
    cells: Reals,
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
    rate_hz: float,
) -> Floats:
    clues = np.zeros((len(ends), PAIR_CLUES), np.float32)
    for index, (one, other) in enumerate(ends):
        a, b = cells[starts[one] : starts[one + 1]], cells[starts[other] : starts[other + 1]]
        apex_a, apex_b = a[a[:, _COLUMN].argmin()], b[b[:, _COLUMN].argmin()]
        lead = apex_b[_COLUMN] - apex_a[_COLUMN]
        gap = max(b[0, _ROW] - a[-1, _ROW], a[0, _ROW] - b[-1, _ROW])
        clues[index, 0], clues[index, 1] = np.arcsinh(lead / 10), lead / rate_hz
        clues[index, 2] = np.arcsinh(abs(apex_b[_ROW] - apex_a[_ROW]) / 10)
        clues[index, 3] = np.arcsinh(max(gap, -16) / 8)
        clues[index, 4] = np.arcsinh(_behind_extension(a, b) / 4)
        _compare_shared_rows(a, b, clues[index, 5:])
    return clues


@njit(cache=True, nogil=True)
def _behind_extension(a: Reals, b: Reals) -> float:
    """The mean delay of `b` behind `a`, which goes on straight past its ends."""
    inner = min(_END_CELLS, len(a) - 1)
    expected = np.interp(b[:, _ROW], a[:, _ROW], a[:, _COLUMN])
    for end, near, beyond in ((a[0], a[inner], -1), (a[-1], a[-1 - inner], 1)):
        slope = (end[_COLUMN] - near[_COLUMN]) / max(abs(end[_ROW] - near[_ROW]), 1)
        expected += slope * np.maximum(beyond * (b[:, _ROW] - end[_ROW]), 0)
    return ((b[:, _COLUMN] - expected) * b[:, _WEIGHT]).sum() / b[:, _WEIGHT].sum()


@njit(cache=True, nogil=True)
def _compare_shared_rows(a: Reals, b: Reals, clues: Floats) -> None:
    """P and S of one event fall on a Wadati line. A conversion starts on its parent."""
    in_a = np.minimum(np.searchsorted(a[:, _ROW], b[:, _ROW]), len(a) - 1)
    is_shared = a[:, _ROW][in_a] == b[:, _ROW]
    if not is_shared.any():
        return
    x, y = a[in_a[is_shared]], b[is_shared]
    weight = x[:, _WEIGHT] * y[:, _WEIGHT]
    share, lag = weight / weight.sum(), y[:, _COLUMN] - x[:, _COLUMN]
    xx, yy, xy = _moments(x[:, _COLUMN], y[:, _COLUMN], share)
    clues[0] = np.log1p(len(x))
    clues[1] = x[:, _WEIGHT].sum() / a[:, _WEIGHT].sum()
    clues[2] = y[:, _WEIGHT].sum() / b[:, _WEIGHT].sum()
    clues[3:6] = np.arcsinh(np.array([(lag * share).sum(), lag.min(), lag.max()]) / 6)
    clues[6] = np.arcsinh(2 * np.log((yy + 1) / (xx + 1)))
    clues[7] = np.arctanh(0.999 * xy / np.sqrt((xx + 0.1) * (yy + 0.1)))
    clues[8] = np.log(max(yy - xy**2 / (xx + 0.1), 0) + 0.1)
    clues[9], clues[10] = np.log(max(xx + yy - 2 * xy, 0) + 0.1), np.log1p(xx + yy)
    xx, yy, xy = _moments(x[:, _LOUDNESS], y[:, _LOUDNESS], share)
    clues[11] = xy / np.sqrt((xx + 0.05) * (yy + 0.05))
    clues[12] = ((y[:, _LOUDNESS] - x[:, _LOUDNESS]) * share).sum()


@njit(cache=True, nogil=True)
def _moments(x: Reals, y: Reals, share: Reals) -> tuple[float, float, float]:
    x, y = x - (x * share).sum(), y - (y * share).sum()
    return (share * x * x).sum(), (share * y * y).sum(), (share * x * y).sum()
