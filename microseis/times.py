"""Instants are integer nanoseconds since 1970 UTC: a float loses microseconds at that size."""

from datetime import UTC, datetime, timedelta

NS_PER_S = 1_000_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def to_datetime(time_ns: int) -> datetime:
    """The instant, rounded to the microsecond."""
    return _EPOCH + (int(time_ns) + 500) // 1000 * _MICROSECOND


def to_ns(moment: datetime) -> int:
    """A time without a zone is taken as UTC."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return (aware - _EPOCH) // _MICROSECOND * 1000


def format_time(time_ns: int) -> str:
    """ISO 8601 in UTC, to the microsecond, with a Z."""
    return to_datetime(time_ns).isoformat(timespec="microseconds").replace("+00:00", "Z")
