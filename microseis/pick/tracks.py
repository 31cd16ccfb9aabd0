"""Follows the ridges of P and S probability along the fiber."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d

from microseis.condition.fir import Floats
from microseis.pick.curves import Phase, Reals, Track

Cell = tuple[int, int]

MIN_SCORE = 0.1
_MIN_MASS = 0.03  # about the chance that an onset lies within two cells
_NEARBY = np.array([1, 2, 3, 2, 1], np.float32) / 6
_SPAN = np.arange(-4, 5)  # cells over which a ridge's middle and width are measured
_WANDER, _MAX_GAP, _SLOPE_OVER = 2.5, 3, 4  # cells
_MIN_CELLS, _SCORED_CELLS = 3, 8
_SAME, _SHOULDER, _SHOULDER_SHARE = 4.0, 14.0, 0.3  # columns, columns, and share of the mass
_SLOWEST_M_S = 900.0
_MAX_BRIDGE_M = 600.0


@dataclass(frozen=True, eq=False)
class Maps:
    """Probabilities in cells, whose middles are at `row` and `column` of the working copy."""

    event: Floats
    onset: dict[Phase, Floats]
    row: Reals
    column: Reals
    rate_hz: float
    spacing_m: float


def find_tracks(maps: Maps) -> list[Track]:
    """One for each arrival, in order of time."""
    weighed = [
        (float(onset[tuple(cells.T)].sum()), _track(maps, phase, cells))
        for phase, onset in maps.onset.items()
        for cells in _ridges(convolve1d(onset, _NEARBY, mode="constant"), _max_slope(maps))
    ]
    tracks = _distinct([(mass, track) for mass, track in weighed if track.score >= MIN_SCORE])
    return sorted(_joined(tracks, maps.spacing_m), key=lambda track: track.first)


def _max_slope(maps: Maps) -> float:
    """In cells per row of cells."""
    row_m = maps.spacing_m * np.ptp(maps.row[:2])
    return float(row_m / _SLOWEST_M_S * maps.rate_hz / (maps.column[1] - maps.column[0]))


def _ridges(mass: Floats, max_slope: float) -> Iterator[NDArray[np.int64]]:
    """From the highest peak that is left, both ways along the fiber."""
    padded = np.pad(mass, ((0, 0), (1, 1)))
    is_peak = (mass >= _MIN_MASS) & (mass > padded[:, :-2]) & (mass >= padded[:, 2:])
    free = [np.flatnonzero(row).tolist() for row in is_peak]
    for row, column in np.argwhere(is_peak)[np.argsort(-mass[is_peak], kind="stable")].tolist():
        if _take_near(free[row], mass[row], column, 0) is not None:
            cells = [(row, column)]
            _extend(cells, 1, free, mass, max_slope)
            cells.reverse()
            _extend(cells, -1, free, mass, max_slope)
            if len(cells) >= min(_MIN_CELLS, len(mass)):
                yield np.array(cells[::-1])


def _extend(
    cells: list[Cell], step: int, free: list[list[int]], mass: Floats, max_slope: float
) -> None:
    row = cells[-1][0] + step
    while 0 <= row < len(free) and (rows_on := abs(row - cells[-1][0])) <= _MAX_GAP + 1:
        (last_row, last), (back_row, back) = cells[-1], cells[-_SLOPE_OVER:][0]
        slope = (last - back) / max(abs(last_row - back_row), 1)
        doubt = max_slope * (1 if len(cells) == 1 else 0.25)
        column = _take_near(free[row], mass[row], last + slope * rows_on, _WANDER + doubt * rows_on)
        if column is not None:
            cells.append((row, column))
        row += step


def _take_near(peaks: list[int], mass: Floats, expected: float, tolerance: float) -> int | None:
    nearby = peaks[
        bisect_left(peaks, expected - tolerance) : bisect_left(peaks, expected + tolerance + 1e-9)
    ]
    if not nearby:
        return None
    best = max(nearby, key=lambda peak: mass[peak] / (1 + abs(peak - expected)))
    peaks.remove(best)
    return best


def _track(maps: Maps, phase: Phase, cells: NDArray[np.int64]) -> Track:
    rows, columns = cells.T
    around = rows[:, None], np.clip(columns[:, None] + _SPAN, 0, len(maps.column) - 1)
    own, at = maps.onset[phase][around], maps.column[around[1]]
    middle = np.average(at, axis=1, weights=own**2)  # squared, so that a ridge's tails count little
    width = np.sqrt(np.average((at - middle[:, None]) ** 2, axis=1, weights=own))
    probability = maps.event[around][:, _SPAN >= 0].max(axis=1).astype(float)
    scored = min(_SCORED_CELLS, max(len(maps.row) // 2, 1))
    certainty = own.sum() / sum(onset[around].sum() for onset in maps.onset.values())
    score = np.sort(probability)[-scored:].sum() / scored
    return Track(phase, maps.row[rows], middle, width, probability, float(score), float(certainty))


def _distinct(weighed: list[tuple[float, Track]]) -> list[Track]:
    """Drops what repeats a stronger ridge under the other phase, or is only its shoulder."""
    kept: list[tuple[float, Track]] = []
    for mass, track in sorted(weighed, key=lambda each: -each[0]):
        for other_mass, other in kept:
            if other.first - _SHOULDER <= track.last and track.first <= other.last + _SHOULDER:
                is_shoulder = other.phase == track.phase or mass < _SHOULDER_SHARE * other_mass
                apart = np.abs(other.at(track.row) - track.column)
                if np.mean(apart <= (_SHOULDER if is_shoulder else _SAME)) > 0.5:
                    break
        else:
            kept.append((mass, track))
    return [track for _, track in kept]


def _joined(tracks: list[Track], spacing_m: float) -> list[Track]:
    """A node of the radiation pattern, or a dead stretch, cuts an arrival in two."""
    joined: list[Track] = []
    for track in sorted(tracks, key=lambda each: each.row[0]):
        misses = [_miss(earlier, track, spacing_m) for earlier in joined]
        if misses and min(misses) <= 1:
            index = int(np.argmin(misses))
            joined[index] = _concatenated(joined[index], track)
        else:
            joined.append(track)
    return joined


def _miss(low: Track, high: Track, spacing_m: float) -> float:
    """How far `high` starts from where `low` could have gone on to. Up to 1 is near enough."""
    gap, step = high.row[0] - low.row[-1], high.column[0] - low.column[-1]
    if low.phase != high.phase or not 0 < gap * spacing_m <= _MAX_BRIDGE_M:
        return np.inf
    ends = (low, slice(-_SCORED_CELLS, None)), (high, slice(_SCORED_CELLS))
    slopes = [_slope(track.row[end], track.column[end]) for track, end in ends]
    outside = max(min(slopes) * gap - step, step - max(slopes) * gap, 0)
    return float(outside / (_SHOULDER + 0.1 * gap * np.abs(slopes).max()))


def _slope(row: Reals, column: Reals) -> float:
    return float((column[-1] - column[0]) / max(row[-1] - row[0], 1))


def _concatenated(low: Track, high: Track) -> Track:
    stronger = max(low, high, key=lambda track: track.score)
    names = "row", "column", "width", "probability"
    return replace(stronger, **{n: np.r_[getattr(low, n), getattr(high, n)] for n in names})
