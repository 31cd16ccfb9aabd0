"""What plots show of any number of events: counts by time, and a thinned map."""

from typing import Any

import numpy as np
from django.db.models import F
from numpy.typing import NDArray

from apps.catalogs.columns import Columns
from apps.catalogs.models import Origin
from apps.common.figures import numbers
from microseis.compare.clouds import thin_cloud
from microseis.times import NS_PER_S, to_datetime

_ROUND_BINS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200)
_DAY_S = 86_400
_MOST_OUTLINES = 60


def event_rate(events: Columns, most_bins: int) -> dict[str, Any]:
    """Counts in bins of a round length. Empty bins are left out."""
    if not len(events.id):
        return {"bin_s": _ROUND_BINS_S[0], "bins": []}
    first_ns, last_ns = int(events.time_ns.min()), int(events.time_ns.max())
    needed_s = (last_ns - first_ns) / NS_PER_S / most_bins
    bin_s = next((s for s in _ROUND_BINS_S if s >= needed_s), -int(-needed_s // _DAY_S) * _DAY_S)
    first = first_ns // NS_PER_S // bin_s
    counts = np.bincount(events.time_ns // NS_PER_S // bin_s - first).tolist()
    bins = [
        {"start": to_datetime(index * bin_s * NS_PER_S), "count": count}
        for index, count in enumerate(counts, first)
        if count
    ]
    return {"bin_s": bin_s, "bins": bins}


def event_map(events: Columns, most_points: int) -> dict[str, Any]:
    placed = np.flatnonzero(np.isfinite(events.east_m + events.north_m))
    rows = placed[thin_cloud(events.time_ns[placed], events.magnitude[placed], most_points)]
    shown = events.take(rows)
    values = {n: numbers(getattr(shown, n)) for n in ("east_m", "north_m", "depth_m", "magnitude")}
    unplaced = events.take(np.flatnonzero(np.isnan(events.east_m)))
    outlined, east_m, north_m = open_outlines(unplaced.id, unplaced.time_ns, unplaced.magnitude)
    outlines = {"outlined": outlined, "outline_east_m": east_m, "outline_north_m": north_m}
    counts = {"count": len(events.id), "placed": len(placed)}
    return counts | {"id": shown.id.tolist()} | values | outlines


def open_outlines(
    ids: NDArray[np.int64], time_ns: NDArray[np.int64], magnitude: NDArray[np.float64]
) -> tuple[int, list[Any], list[Any]]:
    """How many of these events are drawn as rings or mirror pairs, and their lines from above."""
    some = ids[thin_cloud(time_ns, magnitude, _MOST_OUTLINES)].tolist()
    origins = Origin.objects.filter(event__in=some, event__origin=F("pk"))
    places = [place for origin in origins if (place := origin.place)]
    rows = [row for place in places for line in place.outlines() for row in (line, [np.nan] * 2)]
    east_m, north_m = numbers(np.vstack(rows).T, 1) if rows else ([], [])
    return len(places), east_m, north_m
