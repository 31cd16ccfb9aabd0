"""What plots show of any number of events: counts by time, and a thinned map."""

from typing import Any

import numpy as np

from apps.catalogs.columns import Columns
from apps.common.figures import numbers
from microseis.compare.clouds import thin_cloud
from microseis.times import NS_PER_S, to_datetime

_ROUND_BINS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200)
_DAY_S = 86_400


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
    return {"count": len(events.id), "placed": len(placed), "id": shown.id.tolist(), **values}
