"""From what is believed of each track and of each pair, to events with one P and one S at most."""

from dataclasses import dataclass, replace
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from microseis.condition.fir import Floats
from microseis.pick.curves import Reals, Track

Group = list[int]  # of tracks, the one that shows the most first

_LEAST_CONFIDENCE = 0.05  # well under any threshold
_DIRECT = 0.5
_PAIRED = 0.1  # the least odds, against each of the two being alone
_COMPLETE = 20.0  # in log odds: what one more pair is worth, since neighbours err alike
_OUT_OF_ORDER = 1.5  # in log odds: what two pairs must gain to have their S overtake


class Beliefs(NamedTuple):
    """Probabilities by track."""

    is_event: Floats  # it comes from an event, as a direct wave or in its wake
    is_p: Floats  # it is the direct P
    is_s: Floats
    is_same: Floats  # by two tracks: both come from one event
    is_echo: NDArray[np.bool_]  # by two tracks: the second is close behind, and far weaker


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The direct waves of one event: P and S in that order, or either alone."""

    tracks: tuple[Track, ...]
    is_event: float
    is_new: float  # that it is no part of a clearer event

    @property
    def confidence(self) -> float:
        return self.is_event * self.is_new


def gather_events(tracks: list[Track], beliefs: Beliefs) -> list[Arrivals]:
    """Only a clearer event can claim another, so a threshold changes nothing above itself."""
    is_direct = beliefs.is_p + beliefs.is_s
    weight = (is_direct + 1e-6) * [track.probability.sum() for track in tracks]
    ranked = np.argsort(-weight, kind="stable").tolist()
    direct = [each for each in ranked if is_direct[each] >= _DIRECT]
    is_p = beliefs.is_p > beliefs.is_s
    p_waves, s_waves = (
        _waves([each for each in direct if is_p[each] == wanted], beliefs.is_same)
        for wanted in (True, False)
    )
    groups = _paired(p_waves, s_waves, tracks, beliefs)
    groups += [[[each]] for each in ranked if is_direct[each] < _DIRECT]
    groups.sort(key=lambda waves: -sum(weight[wave].sum() for wave in waves))

    events, is_new, is_own = [], np.ones(len(tracks)), np.ones(len(tracks))
    for waves in groups:
        heads = [wave[0] for wave in waves]
        whole = tuple(_whole(wave, tracks, beliefs) for wave in waves)
        # The picker's own doubt stands, so that retraining it on a site's noise has its effect.
        is_seen = 1 - prod(1 - track.score for track in whole)
        is_apart = np.average(is_new[heads], weights=weight[heads])
        is_apart *= is_own[heads[0]] if len(heads) == 1 else 1
        event = Arrivals(whole, min(float(beliefs.is_event[heads].max()), is_seen), float(is_apart))
        if event.confidence >= _LEAST_CONFIDENCE:
            events.append(event)
            is_new *= 1 - event.confidence * _claim(heads, weight[heads], beliefs)
            # Real rock rings more than the simulator's, so a lone echo is never an event.
            is_own *= 1 - event.confidence * beliefs.is_echo[heads[-1]]
    return events


def _claim(heads: Group, weight: Reals, beliefs: Beliefs) -> Floats:
    """That each track belongs to this event.

    One that has its P has no use for another, however well that would suit its S.
    """
    claim = np.average(beliefs.is_same[heads], axis=0, weights=weight)
    if len(heads) < 2:
        return claim
    as_p, as_s = np.minimum(beliefs.is_same[heads], claim)
    return claim + beliefs.is_p * (as_p - claim) + beliefs.is_s * (as_s - claim)


def _waves(ranked: Group, is_same: Floats) -> list[Group]:
    """Joins the pieces of one wave, which a node or a crossing wave has cut apart."""
    waves: dict[int, Group] = {}
    for each in ranked:
        owners = [other for other in np.flatnonzero(is_same[each] > 0.5).tolist() if other in waves]
        owner = max(owners, key=is_same[each].__getitem__, default=each)
        waves.setdefault(owner, []).append(each)
    return list(waves.values())


def _paired(
    p_waves: list[Group], s_waves: list[Group], tracks: list[Track], beliefs: Beliefs
) -> list[list[Group]]:
    """The likeliest matching as a whole, then the waves that it leaves alone."""
    p_heads, s_heads = (np.array([wave[0] for wave in each], int) for each in (p_waves, s_waves))
    in_role = np.outer(beliefs.is_p[p_heads], beliefs.is_s[s_heads])
    belief = in_role * beliefs.is_same[np.ix_(p_heads, s_heads)] + 1e-6
    # In a swarm, a wave shares its belief among several partners that would serve as well.
    p_alone, s_alone = (np.maximum(1 - belief.sum(axis, keepdims=True), 0.05) for axis in (1, 0))
    log_odds = np.log(belief / np.sqrt(p_alone * s_alone) / _PAIRED)
    gain = np.where(log_odds > 0, log_odds + _COMPLETE, 0)
    first = np.array([track.first for track in tracks])
    matched = zip(*linear_sum_assignment(gain, maximize=True), strict=True)
    s_of = {p: s for p, s in matched if gain[p, s]}
    # A swarm's events look alike, and then their S come in the order of their P.
    for early, late in combinations(sorted(s_of, key=lambda p: first[p_heads[p]]), 2):
        own, other = s_of[early], s_of[late]
        if first[s_heads[other]] < first[s_heads[own]] and gain[early, other] * gain[late, own]:
            lost = gain[early, own] + gain[late, other] - gain[early, other] - gain[late, own]
            if lost < _OUT_OF_ORDER:
                s_of[early], s_of[late] = other, own
    taken = set(s_of.values())
    return [
        *([wave, s_waves[s_of[p]]] if p in s_of else [wave] for p, wave in enumerate(p_waves)),
        *([wave] for s, wave in enumerate(s_waves) if s not in taken),
    ]


def _whole(wave: Group, tracks: list[Track], beliefs: Beliefs) -> Track:
    head, is_p, is_s = tracks[wave[0]], beliefs.is_p[wave[0]], beliefs.is_s[wave[0]]
    for piece in wave[1:]:
        head = head.joined(tracks[piece])
    return replace(head, p_share=float(is_p / (is_p + is_s + 1e-12)))
