"""Tells an event from what follows in another's wake: split S, conversions, reflections, coda."""

import numpy as np

from microseis.condition.fir import Floats
from microseis.pick.curves import Track
from microseis.pick.pairs import SAME_MOVEOUT, Arrivals, fit_line, same_moveout
from microseis.pick.windows import AFTER, BEFORE, median, power_along

_LEAD_S, _UNSURE_LEAD_S = 0.04, 0.15  # what is no earlier than this is the same arrival
_CODA_S, _CODA_LAGS = 0.25, 1.0  # the wake lasts this long after S, plus so many times S minus P
_LONE_CODA_S = 0.8  # of an event whose distance is unknown
_SPLIT_LAGS = 0.6  # a slow S wave is at most this many times S minus P behind the fast one
_MIN_LAG_S = 0.012
_SURE, _VERY_SURE = 0.7, 0.9
_FULL = 0.6  # of the stretch of fiber that the other event covers
_MIN_JUMP = 2.0  # in power, over what came just before
_MIN_SHARE = 0.3  # of the earlier event's power


def independent(events: list[Arrivals], values: Floats, rate_hz: float) -> list[Arrivals]:
    """Only a likelier event can claim another, so a threshold changes nothing above itself."""
    kept: list[Arrivals] = []
    for event in sorted(events, key=_rank, reverse=True):
        if not any(_claims(other, event, values, rate_hz) for other in kept):
            kept.append(event)
    return kept


def _rank(event: Arrivals) -> tuple[bool, float]:
    """Among sure events the one that shows the most comes first."""
    is_sure = event.confidence >= _SURE
    return is_sure, sum(t.probability.sum() for t in event.tracks) if is_sure else event.confidence


def _claims(main: Arrivals, other: Arrivals, values: Floats, rate_hz: float) -> bool:
    # A bound on the wake below, which rules out most pairs before the lag need be measured.
    longest = _LONE_CODA_S * rate_hz + _CODA_LAGS * (main.last - main.first)
    if other.last < main.first - _LONE_CODA_S * rate_hz or other.first > main.last + longest:
        return False
    lag = _after(main.tracks[-1], main.tracks[0])
    wake = _CODA_S * rate_hz + _CODA_LAGS * lag if lag else _LONE_CODA_S * rate_hz
    if other.first > main.last + wake or _is_whole(other, main, values, rate_hz):
        return False
    track = max(other.tracks, key=lambda each: each.probability.sum())
    lead_s = _LEAD_S if track.score >= _SURE else _UNSURE_LEAD_S
    if _after(track, main.tracks[0]) < -lead_s * rate_hz:
        return _is_forerunner(track, main, values)
    if _is_repeat(track, main.tracks[-1], values, rate_hz):
        return False
    behind = _after(track, main.tracks[-1])
    if behind <= _SPLIT_LAGS * lag + _LEAD_S * rate_hz or _is_slower_twin(track, main.tracks[-1]):
        return True
    return behind <= wake and not _stands_out(track, main, values)


def _is_whole(event: Arrivals, beside: Arrivals, values: Floats, rate_hz: float) -> bool:
    """It has a sure P and a sure S of its own, which are not scraps next to the other event."""
    if len(event.tracks) < 2 or min(track.score for track in event.tracks) < _SURE:
        return False
    p, s = event.tracks
    apart = [_after(s, beside.tracks[-1]), _after(p, beside.tracks[0])]
    if len(beside.tracks) == 2 and np.isnan(beside.tracks[-1].at(s.row)).mean() > 0.5:
        apart.append(s.first - beside.tracks[-1].first)  # two stretches of one wave share few rows
    if np.abs(apart).min() < _LEAD_S * rate_hz or _after(s, p) < _MIN_LAG_S * rate_hz:
        return False
    covered, other = (each.tracks[-1].probability.sum() for each in (event, beside))
    loudest = max(_excess(track, values) for track in beside.tracks)
    # Between another's P and S lie its conversions, which can look as sure as direct waves.
    is_between = apart[1] > 0 > apart[0]
    is_sure = min(p.score, s.score) >= _VERY_SURE and not is_between
    is_plain = is_sure or _excess(s, values) >= _MIN_SHARE * loudest
    return covered >= _FULL * other and is_plain


def _excess(track: Track, values: Floats) -> float:
    return power_along(values, track, AFTER) - power_along(values, track, BEFORE)


def _is_forerunner(early: Track, main: Arrivals, values: Floats) -> bool:
    """A P that missed its S, or the real start of a wave train that swells slowly."""
    first = main.tracks[0]
    if (early.phase, first.phase) == ("P", "S") or _is_slower_twin(first, early):
        return True
    if early.score < _VERY_SURE and _excess(early, values) < _MIN_SHARE * _excess(first, values):
        return True
    return not _stands_out(first, Arrivals((early,)), values)


def _is_repeat(track: Track, other: Track, values: Floats, rate_hz: float) -> bool:
    """Another S from the same place: as long, as sharp, and with the same moveout."""
    is_sure = track.score >= _VERY_SURE and track.phase == other.phase == "S"
    if not is_sure or abs(_after(track, other)) <= 1.5 * _LEAD_S * rate_hz:
        return False
    is_full = track.mass.sum() >= _FULL * other.mass.sum()
    is_loud = _excess(track, values) >= _MIN_SHARE * _excess(other, values)
    return is_full and is_loud and same_moveout(other, track)


def _is_slower_twin(late: Track, early: Track) -> bool:
    """The same moveout, stretched: another wave from the same source."""
    line = fit_line(early, late, expected=1)
    return line is not None and line.ratio - line.ratio_error / 2 > SAME_MOVEOUT and line.misfit < 1


def _stands_out(track: Track, earlier: Arrivals, values: Floats) -> bool:
    noise = min(power_along(values, earlier.tracks[0], BEFORE), 1)
    before, after = (power_along(values, track, lags) - noise for lags in (BEFORE, AFTER))
    loudest = max(power_along(values, each, AFTER) for each in earlier.tracks) - noise
    return track.score >= _SURE and after > max(_MIN_JUMP * before, _MIN_SHARE * loudest)


def _after(late: Track, early: Track) -> float:
    """The usual delay in columns, on the rows they share if there are any."""
    delay = late.column - early.at(late.row)
    if np.isnan(delay).all():
        delay = late.column - np.interp(late.row, early.row, early.column)
    return median(delay[~np.isnan(delay)])
