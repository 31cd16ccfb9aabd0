"""Decides which S belongs to which P. Along the fiber their times fall on one Wadati line."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import log
from typing import NamedTuple

import numpy as np

from microseis.condition.fir import Floats
from microseis.pick.curves import Track
from microseis.pick.windows import AFTER, BEFORE, median, power_along

Pair = tuple[Track, Track]
Odds = Callable[[Track, Track], float]

MAX_LAG_S = 2.0  # of S behind P: about 15 km
_VP_VS, _VP_VS_SPREAD = 1.75, 0.25  # apparent, so its logarithm varies more than any rock's
_LEAST_VP_VS = 1.25
_MIN_SHARED = 4
_FLAT = 1.0  # columns of moveout, below which a ratio means nothing
_SCATTER_SHARE = 0.1  # of the moveout: layers and anisotropy bend the line
_PRIOR = 6.0  # the log odds that two clear arrivals which fit are one event
_USUAL_LAG_S = 1.0
_FEW_ROWS_COST, _UNSHARED_COST, _TOO_FAR_COST = 6.0, 4.5, 4.0
_CLEAR_APEX_S, _SLOWEST_S_M_S = 0.03, 1600.0
_MISLABELLED = 0.005  # the least chance that the network has the phases wrong
_SLACK, _ALIKE = 1.5, 0.7  # in log odds, and as a share of the mass
_MAX_JUMP = 5.0  # in power
_CYCLE, _VAGUE_RATIO = 16.0, 0.5  # columns, and the error at which a ratio is no evidence
_DISTANT_LAG_S, _RINGING_SHARE, _LONG, _ONE_TRAIN_ODDS = 0.25, 0.25, 15.0, 2.5
_SCRAP = 3.0  # times shorter
SAME_MOVEOUT = 1.12  # events from one place differ by less, and split S waves by more


class Power(NamedTuple):
    before: float
    after: float


class Line(NamedTuple):
    """One arrival's times against an earlier one's, on the rows they share."""

    lag: float  # the usual delay, in columns
    ratio: float  # of their moveouts
    ratio_error: float
    misfit: float  # 1 is as much as is usual
    middle: float  # the earlier one's usual column
    rows: int


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The direct waves of one event: P and S in that order, or either alone."""

    tracks: tuple[Track, ...]

    @cached_property
    def first(self) -> float:
        return min(track.first for track in self.tracks)

    @cached_property
    def last(self) -> float:
        return max(track.last for track in self.tracks)

    @property
    def confidence(self) -> float:
        """A second phase helps, but less than independent evidence would: the network saw both."""
        *weaker, best = sorted(track.score for track in self.tracks)
        return best + (1 - best) * sum(weaker) / 2


def pair_tracks(
    tracks: list[Track], values: Floats, rate_hz: float, spacing_m: float
) -> list[Arrivals]:
    """A clear S lends its weight to a faint P that fits it, which alone would not be an event.

    Weights multiply, so two long, loud arrivals pair before either does with a scrap of coda.
    """
    power = {t: Power(*(power_along(values, t, lags) for lags in (BEFORE, AFTER))) for t in tracks}
    weight = {track: _weight(track, power[track]) for track in tracks}
    longest_s = {track: _longest_lag_s(track, rate_hz, spacing_m) for track in tracks}

    def odds(p: Track, s: Track) -> float:
        is_one_train = _rings_until(p, s, power[p], power[s], rate_hz)
        return max(_log_odds(p, s, rate_hz, longest_s[s]), _ONE_TRAIN_ODDS * is_one_train)

    # A lone plane wave could be either phase, so every track is tried in both roles.
    near = ((p, s) for p in tracks for s in tracks if p.is_within(MAX_LAG_S * rate_hz, s))
    options = [(p, s, gain) for p, s in near if (gain := odds(p, s))]
    options.sort(key=lambda option: -option[2] * weight[option[0]] * weight[option[1]])
    pairs, lone = [], dict.fromkeys(tracks)
    for p, s, gain in options:
        if p in lone and s in lone:
            # Of several S from one place that would serve as well, the first is this P's own.
            rivals = (t for t in lone if t.first < s.first and odds(p, t) > max(gain - _SLACK, 0))
            own = min([s, *(t for t in rivals if _is_alike(t, s))], key=lambda t: t.first)
            pairs.append((p, own))
            del lone[p], lone[own]
    both = [(replace(p, p_share=1), replace(s, p_share=0)) for p, s in _uncrossed(pairs, odds)]
    return [*map(Arrivals, both), *(Arrivals((track,)) for track in lone)]


def fit_line(early: Track, late: Track, expected: float) -> Line | None:
    """None if they share too few rows. With little moveout the ratio stays as `expected`."""
    x = early.at(late.row)
    is_shared = ~np.isnan(x)
    if is_shared.sum() < min(_MIN_SHARED, len(late.row)):
        return None
    x, y = x[is_shared], late.column[is_shared]
    lag, middle = median(y - x), median(x)
    x, y, doubt = x - x.mean(), y - y.mean(), _FLAT**2 * len(x)
    ratio = max(float((x @ y + doubt * expected) / (x @ x + doubt)), 0.1)
    residual = y - ratio * x
    scatter = median(np.abs(residual - median(residual)))
    vagueness = np.hypot(ratio * median(early.doubt), median(late.doubt)) / 2
    misfit = float(scatter / (vagueness + _SCATTER_SHARE * median(np.abs(y))))
    ratio_error = float(2 * vagueness / (x.std() + _FLAT))
    return Line(lag, ratio, ratio_error, misfit, middle, len(x))


def _weight(track: Track, power: Power) -> float:
    """More for a long arrival, and for one that is far louder than what came just before it."""
    jump = (power.after + 0.3) / (power.before + 0.3)
    return float(track.probability.sum() * min(jump, _MAX_JUMP))


def _rings_until(p: Track, s: Track, at_p: Power, at_s: Power, rate_hz: float) -> bool:
    """A distant P's coda lasts until its louder S, whose moveout conversions may have spoiled."""
    if not _DISTANT_LAG_S < (s.first - p.first) / rate_hz < _USUAL_LAG_S:
        return False
    is_long = min(p.probability.sum(), s.probability.sum()) >= _LONG
    left = at_s.before - at_p.before
    is_ringing = left > _RINGING_SHARE * max(at_p.after - at_p.before, at_p.before)
    return is_long and is_ringing and at_s.after > at_p.after and s.phase == "S"


def _longest_lag_s(s: Track, rate_hz: float, spacing_m: float) -> float:
    """An S that curves sharply on both sides of its apex comes from nearby."""
    apex, ends = s.column.argmin(), [0, -1]
    rise_s = (s.column[ends] - s.column[apex]) / rate_hz
    if rise_s.min() < max(_CLEAR_APEX_S, rise_s.max() / 3):  # layers can bend one side alone
        return MAX_LAG_S
    crossing_s = np.abs(s.row[ends] - s.row[apex]) * spacing_m / _SLOWEST_S_M_S
    travel_s = np.max((crossing_s**2 - rise_s**2) / (2 * rise_s))  # to the apex of a hyperbola
    return float(np.clip(travel_s / 2, 0.1, MAX_LAG_S))


def _uncrossed(pairs: list[Pair], odds: Odds) -> list[Pair]:
    """A swarm's events look alike, and then their S come in the order of their P."""
    pairs = sorted(pairs, key=lambda pair: pair[0].first)
    for i, j in combinations(range(len(pairs)), 2):
        (p1, s1), (p2, s2) = pairs[i], pairs[j]
        if s2.first < s1.first and odds(p1, s2) and odds(p2, s1):
            gained = odds(p1, s2) + odds(p2, s1) - odds(p1, s1) - odds(p2, s2)
            if gained > -_SLACK and _is_alike(s2, s1):
                pairs[i], pairs[j] = (p1, s2), (p2, s1)
    return pairs


def _is_alike(early: Track, late: Track) -> bool:
    return early.mass.sum() >= _ALIKE * late.mass.sum() and same_moveout(early, late)


def same_moveout(a: Track, b: Track) -> bool:
    line = fit_line(a, b, expected=1)
    return line is not None and abs(line.ratio - 1) < SAME_MOVEOUT - 1 and line.misfit < 1


def _log_odds(p: Track, s: Track, rate_hz: float, longest_lag_s: float) -> float:
    if p is s or not (p.first < s.last and s.first - p.last < MAX_LAG_S * rate_hz):
        return -np.inf
    if _is_overruled_by_a_scrap(p, s):
        return -np.inf
    lag, cost = median(s.column - np.interp(s.row, p.row, p.column)), _UNSHARED_COST
    if line := fit_line(p, s, _VP_VS):
        lag, cost = line.lag, _cost(line, s)
    if (line is None or line.ratio_error > _VAGUE_RATIO) and lag < _CYCLE:
        return -np.inf  # two pieces of one wave, a cycle apart
    if not 0 < lag < MAX_LAG_S * rate_hz:
        return -np.inf
    cost += _TOO_FAR_COST * ((s.first - p.first) / rate_hz > longest_lag_s)
    belief = p.score * s.score * max(p.p_share * (1 - s.p_share), _MISLABELLED)
    return _PRIOR + log(belief) - cost - (lag / rate_hz / _USUAL_LAG_S) ** 2


def _cost(line: Line, s: Track) -> float:
    if line.ratio + line.ratio_error / 2 < _LEAST_VP_VS:  # one phase of two events
        return np.inf
    origin = line.middle - line.lag / (max(line.ratio, _LEAST_VP_VS) - 1)
    if origin > s.first:  # that "P" was converted from this S on its way
        return np.inf
    oddness = log(line.ratio / _VP_VS) ** 2 / (_VP_VS_SPREAD**2 + line.ratio_error**2) / 2
    return oddness + 2 * log(1 + line.misfit**2) + _FEW_ROWS_COST / line.rows**0.5


def _is_overruled_by_a_scrap(p: Track, s: Track) -> bool:
    """A few rows of coda can fit any line, so they may not change a long arrival's phase."""
    longer = p.probability.sum() / s.probability.sum()
    return (p.phase == "S" and longer > _SCRAP) or (s.phase == "P" and longer < 1 / _SCRAP)
