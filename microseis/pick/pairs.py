"""Decides which S belongs to which P. Along the fiber their times fall on one Wadati line."""

from dataclasses import dataclass, replace
from math import log

import numpy as np
from scipy.optimize import linear_sum_assignment

from microseis.pick.curves import Track

MAX_LAG_S = 2.0  # of S behind P: about 15 km
_VP_VS, _USUAL_VP_VS = (1.35, 3.0), 1.75  # apparent, so wider than any rock's
_MIN_SHARED = 4
_SCATTER, _SCATTER_SHARE = 1.5, 0.12  # columns, and of the moveout: anisotropy bends the line
_PRIOR = 4.0  # the log odds that two clear arrivals which fit are one event
_USUAL_LAG_S = 1.0
_UNSHARED_COST = 2.0


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The direct waves of one event: P and S in that order, or either alone."""

    tracks: tuple[Track, ...]

    @property
    def first(self) -> float:
        return min(track.first for track in self.tracks)

    @property
    def last(self) -> float:
        return max(track.last for track in self.tracks)

    @property
    def confidence(self) -> float:
        """A second phase helps, but less than independent evidence would: the network saw both."""
        *weaker, best = sorted(track.score for track in self.tracks)
        return best + (1 - best) * sum(weaker) / 2


def pair_tracks(tracks: list[Track], rate_hz: float) -> list[Arrivals]:
    """A clear S lends its weight to a faint P that fits it, which alone would not be an event."""
    p, s = ([track for track in tracks if track.phase == phase] for phase in "PS")
    odds = np.reshape([_log_odds(a, b, rate_hz) for a in p for b in s], (len(p), len(s)))
    # The cost of a lag is convex, so a swarm's P and S pair up in their order.
    chosen = zip(*linear_sum_assignment(odds.clip(min=0), maximize=True), strict=True)
    pairs = [(p[i], s[j]) for i, j in chosen if odds[i, j] > 0]
    paired = {track for pair in pairs for track in pair}
    return [
        *map(Arrivals, pairs),
        *_pair_mislabelled([t for t in tracks if t not in paired], rate_hz),
    ]


def _pair_mislabelled(tracks: list[Track], rate_hz: float) -> list[Arrivals]:
    """A lone plane wave could be either phase. Two that fit a Wadati line settle it."""
    options = [
        (odds, early, late)
        for early in tracks
        for late in tracks
        if early is not late and (odds := _log_odds(early, late, rate_hz)) > 0
    ]
    events, paired = [], set()
    for _, early, late in sorted(options, key=lambda option: -option[0]):
        if early not in paired and late not in paired:
            paired |= {early, late}
            events.append(Arrivals((replace(early, phase="P"), replace(late, phase="S"))))
    return events + [Arrivals((track,)) for track in tracks if track not in paired]


def _log_odds(p: Track, s: Track, rate_hz: float) -> float:
    if not (p.first < s.last and s.first - p.last < MAX_LAG_S * rate_hz):
        return -np.inf
    lag, cost = _wadati_fit(p, s)
    if not 0 < lag < MAX_LAG_S * rate_hz:
        return -np.inf
    as_p, as_s = (t.certainty if t.phase == x else 1 - t.certainty for t, x in ((p, "P"), (s, "S")))
    belief = p.score * s.score * max(as_p * as_s, 0.01)
    return _PRIOR + log(belief) - cost - (lag / rate_hz / _USUAL_LAG_S) ** 2


def _wadati_fit(p: Track, s: Track) -> tuple[float, float]:
    """The usual lag in columns, and the cost of the misfit."""
    early = p.at(s.row)
    is_shared = ~np.isnan(early)
    if is_shared.sum() < min(_MIN_SHARED, len(s.row)):
        return float(np.median(s.column - np.interp(s.row, p.row, p.column))), _UNSHARED_COST
    early, late = early[is_shared], s.column[is_shared]
    lag = float(np.median(late - early))
    x, y = early - early.mean(), late - late.mean()
    ratio = np.clip(
        (x @ y + _USUAL_VP_VS * _SCATTER**2 * len(x)) / (x @ x + _SCATTER**2 * len(x)), *_VP_VS
    )
    origin = np.median(early) - lag / (ratio - 1)
    if origin > s.first:  # that "P" was converted from this S on its way
        return lag, np.inf
    residual = y - ratio * x
    scatter = np.median(np.abs(residual - np.median(residual)))
    misfit = scatter / (_SCATTER + _SCATTER_SHARE * np.median(np.abs(y)))
    return lag, float(misfit**2 + 2 * log(ratio / _USUAL_VP_VS) ** 2 + 2 / len(x) ** 0.5)
