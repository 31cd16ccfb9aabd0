"""Turns the ridges of P and S probability into one track for each arrival."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.pick.curves import Phase, Reals, Track, neighbours
from microseis.pick.ridges import find_ridges

MIN_SCORE = 0.1
_SPAN = np.arange(-4, 5)  # cells over which a ridge's middle and width are measured
_SCORED_CELLS = 8
_FAINT, _CLEAR = 0.1, 0.35  # of a ridge's greatest mass: where it ends, and where it starts to fade
_SHOULDER, _SHOULDER_SHARE = 16.0, 0.25  # columns, and of the main ridge's mass
_SLOWEST_M_S = 900.0
_MAX_OVERLAP_M, _MAX_BRIDGE_M = 70.0, 600.0
_MAX_PHASE_CHANGE = 0.6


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
    """In order of time."""
    ridges = find_ridges(maps.onset["P"], maps.onset["S"], _max_slope(maps))
    tracks = [track for cells in ridges if (track := _track(maps, cells)).score >= MIN_SCORE]
    return sorted(_joined(_distinct(tracks), maps), key=lambda track: track.first)


def _max_slope(maps: Maps) -> float:
    """In cells per row of cells."""
    row_m = maps.spacing_m * np.ptp(maps.row[:2])
    return float(row_m / _SLOWEST_M_S * maps.rate_hz / (maps.column[1] - maps.column[0]))


def _track(maps: Maps, cells: NDArray[np.int64]) -> Track:
    rows, columns = cells[:, :1], np.clip(cells[:, 1:] + _SPAN, 0, len(maps.column) - 1)
    p, s = maps.onset["P"][rows, columns], maps.onset["S"][rows, columns]
    mass, p_share = (p + s).sum(axis=1), float(p.sum() / (p + s).sum())
    own, at = p_share**3 * p + (1 - p_share) ** 3 * s + 1e-9, maps.column[columns]
    middle = np.average(at, axis=1, weights=own**2)  # squared, so that a ridge's tails count little
    width = np.sqrt(np.average((at - middle[:, None]) ** 2, axis=1, weights=own))
    # The event map cannot tell a fading ridge from a strong one close behind it, but the mass can.
    probability = maps.event[rows, columns[:, _SPAN >= 0]].max(axis=1).astype(float)
    probability *= np.minimum(mass / (_CLEAR * mass.max()), 1)
    scored = min(_SCORED_CELLS, max(len(maps.row) // 2, 1))
    score = float(np.sort(probability)[-scored:].sum() / scored)
    columns_of_track = maps.row[rows[:, 0]], middle, width, probability, mass
    row, middle, width, probability, mass = (
        c[mass >= _FAINT * mass.max()] for c in columns_of_track
    )
    return Track(row, middle, width, probability, mass, score, p_share)


def _distinct(tracks: list[Track]) -> list[Track]:
    """An onset that is hard to time has shoulders a cycle before and after it."""
    near, kept = neighbours(tracks, _SHOULDER), set()
    for track in sorted(tracks, key=lambda each: -each.mass.sum()):
        if not any(other in kept and _is_shoulder(track, other) for other in near[track]):
            kept.add(track)
    return [track for track in tracks if track in kept]


def _is_shoulder(track: Track, main: Track) -> bool:
    is_beside = np.abs(main.at(track.row) - track.column) <= _SHOULDER
    is_faint = track.mass.mean() < _SHOULDER_SHARE * main.mass.mean()
    return is_beside.mean() > 0.5 and (is_faint or abs(track.p_share - main.p_share) < 0.5)


def _joined(tracks: list[Track], maps: Maps) -> list[Track]:
    """A node of the radiation pattern, a dead stretch or a skipped cycle cuts an arrival in two."""
    longest = _MAX_BRIDGE_M / _SLOWEST_M_S * maps.rate_hz + _SHOULDER
    near = ((a, b) for a, others in neighbours(tracks, longest).items() for b in others)
    options = [(miss, a, b) for a, b in near if (miss := _miss(a, b, maps.spacing_m)) <= 1]
    following: dict[Track, Track] = {}
    for _, low, high in sorted(
        options, key=lambda o: (o[0] - 1.01) * min(t.mass.sum() for t in o[1:])
    ):
        if low not in following and high not in following.values():
            following[low] = high

    def whole(track: Track) -> Track:
        return track.joined(whole(following[track])) if track in following else track

    continued = set(following.values())
    return [whole(track) for track in tracks if track not in continued]


def _miss(low: Track, high: Track, spacing_m: float) -> float:
    """How far `high` starts from where `low` would have gone on to. Up to 1 is near enough."""
    gap, change = high.row[0] - low.row[-1], abs(low.p_share - high.p_share)
    goes_on = high.row[0] > low.row[0] and high.row[-1] > low.row[-1]
    if (
        not (goes_on and -_MAX_OVERLAP_M < gap * spacing_m <= _MAX_BRIDGE_M)
        or change > _MAX_PHASE_CHANGE
    ):
        return np.inf
    ends = (low, slice(-_SCORED_CELLS, None)), (high, slice(_SCORED_CELLS))
    leaving, entering = (_slope(track.row[end], track.column[end]) for track, end in ends)
    surprise = abs(high.column[0] - low.column[-1] - gap * (leaving + entering) / 2)
    return float(surprise / (_SHOULDER + abs(gap) * (abs(leaving) + abs(entering)) / 4))


def _slope(row: Reals, column: Reals) -> float:
    return float((column[-1] - column[0]) / max(row[-1] - row[0], 1))
