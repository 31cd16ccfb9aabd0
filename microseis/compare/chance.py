"""How many pairs two catalogs would make if they shared their rates but none of their events."""

import numpy as np

from microseis.compare.coverage import Intervals, without_gaps
from microseis.compare.matching import Events, match

# Far enough to part every true pair, near enough to keep the rise and fall of the rate.
_SHIFT_IN_TOLERANCES = (10, 60)
_EVENTS_TO_SHIFT = 200_000  # a large catalog's count hardly varies, so it needs few shifts


def counts_by_chance(
    a: Events, b: Events, within: Intervals, tolerance_ns: int, max_distance_m: float | None
) -> list[int]:
    """The number of pairs after each of several false shifts of `b`.

    Shifts skip the gaps in `within` and wrap around at its end, so that no event is lost.
    """
    if not (len(a.time_ns) and len(b.time_ns)):
        return [0]
    duration_ns = int(np.diff(within).sum())
    fixed = Events(without_gaps(within, a.time_ns), a.position_m)
    b_ns = without_gaps(within, b.time_ns)
    counts = []
    for shift_ns in _shifts_ns(len(a.time_ns) + len(b_ns), tolerance_ns, duration_ns):
        moved = Events((b_ns + shift_ns) % duration_ns, b.position_m)
        in_order = moved.take(np.argsort(moved.time_ns, kind="stable"))
        counts.append(len(match(fixed, in_order, tolerance_ns, max_distance_m)[0]))
    return counts


def _shifts_ns(events: int, tolerance_ns: int, duration_ns: int) -> list[int]:
    each_way = np.clip(_EVENTS_TO_SHIFT // events, 1, 20)
    least, most = np.array(_SHIFT_IN_TOLERANCES) * tolerance_ns
    least, most = min(least, duration_ns / 4), min(most, duration_ns / 2)
    sizes = least + (most - least) * (np.arange(each_way) + 0.5) / each_way
    return [sign * round(size) for size in sizes for sign in (1, -1)]
