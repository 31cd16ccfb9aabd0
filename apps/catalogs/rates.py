"""Event counts by time, worked out in the database."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Count, DateTimeField, Func, Max, Min, QuerySet, Value

from apps.catalogs.models import Event

_ROUND_BINS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200)
_DAY_S = 86_400
_MIDNIGHT = datetime(2000, 1, 1, tzinfo=UTC)


def event_rate(events: QuerySet[Event], most_bins: int) -> dict[str, Any]:
    """Counts in bins of a round length. Empty bins are left out."""
    span = events.aggregate(first=Min("time"), last=Max("time"))
    span_s = (span["last"] - span["first"]).total_seconds() if span["first"] else 0
    needed_s = span_s / most_bins
    bin_s = next((s for s in _ROUND_BINS_S if s >= needed_s), -int(-needed_s // _DAY_S) * _DAY_S)
    stride, midnight = Value(timedelta(seconds=bin_s)), Value(_MIDNIGHT)
    start = Func(stride, "time", midnight, function="date_bin", output_field=DateTimeField())
    bins = events.annotate(start=start).values("start").annotate(count=Count("*"))
    return {"bin_s": bin_s, "bins": list(bins.order_by("start"))}
