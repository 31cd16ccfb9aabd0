"""Tells an event from what follows in another's wake: split S, conversions, reflections, coda."""

import numpy as np

from microseis.condition.fir import Floats
from microseis.pick.curves import Track
from microseis.pick.pairs import Arrivals
from microseis.pick.refine import windows_along

_LEAD_S = 0.03
_CODA_S, _CODA_LAGS = 0.25, 1.0  # the wake lasts this long after S, plus so many times S minus P
_LONE_CODA_S = 0.8  # of an event whose distance is unknown
_SPLIT_LAGS = 0.6  # a slow S wave is at most this many times S minus P behind the fast one
_SURE = 0.7
_BEFORE, _AFTER = np.arange(-28, -4), np.arange(24)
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
    lag = _after(main.tracks[-1], main.tracks[0])
    wake = _CODA_S * rate_hz + _CODA_LAGS * lag if lag else _LONE_CODA_S * rate_hz
    if other.first > main.last + wake or other.last < main.first - _LONE_CODA_S * rate_hz:
        return False
    if len(other.tracks) == 2 and min(track.score for track in other.tracks) >= _SURE:
        return False
    track = max(other.tracks, key=lambda each: each.score)
    if _after(track, main.tracks[0]) < -_LEAD_S * rate_hz:
        return not lag and _is_its_forerunner(track, main.tracks[0], values)
    behind = _after(track, main.tracks[-1])
    if behind <= _SPLIT_LAGS * lag + _LEAD_S * rate_hz:
        return True
    return behind <= wake and not _stands_out(track, main, values)


def _is_its_forerunner(early: Track, main: Track, values: Floats) -> bool:
    """A P that missed its S, or the real start of a wave train that swells slowly."""
    if (early.phase, main.phase) == ("P", "S"):
        return True
    return not _stands_out(main, Arrivals((early,)), values)


def _stands_out(track: Track, earlier: Arrivals, values: Floats) -> bool:
    noise = min(_power(earlier.tracks[0], values, _BEFORE), 1)
    before, after = (_power(track, values, lags) - noise for lags in (_BEFORE, _AFTER))
    loudest = max(_power(each, values, _AFTER) for each in earlier.tracks) - noise
    return track.score >= _SURE and after > max(_MIN_JUMP * before, _MIN_SHARE * loudest)


def _power(track: Track, values: Floats, lags: np.ndarray) -> float:
    rows = np.rint(track.row).astype(int).clip(0, len(values) - 1)
    power = np.square(windows_along(values, rows, np.rint(track.column), lags)).mean(axis=1)
    return float(np.average(power, weights=track.probability))


def _after(late: Track, early: Track) -> float:
    """The usual delay in columns, on the rows they share if there are any."""
    delay = late.column - early.at(late.row)
    if np.isnan(delay).all():
        delay = late.column - np.interp(late.row, early.row, early.column)
    return float(np.nanmedian(delay))
