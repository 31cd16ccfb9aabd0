"""Find a time in text, in the many ways that interrogators spell one."""

import re
from datetime import UTC, datetime

from microseis.times import NS_PER_S, to_ns

CLOCK_SET_NS = to_ns(datetime(2000, 1, 1, tzinfo=UTC))  # no interrogator recorded before this

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_MONTH = rf"(?P<month>\d\d|{'|'.join(_MONTHS)})"
_DAY = r"(?P<day>\d\d)"
_CLOCK = (
    r"(?:[-_., ]{0,3}|[-_ ]?(?:T|UTC)[-_ ]?)"
    r"(?P<hour>\d\d)(?P<mark>[-_.:h]?)(?P<minute>\d\d)(?:(?P=mark)|m)(?P<second>\d\d)"
)
# Digits after a dot are a fraction. After anything else they are as likely to count files, so
# there only milliseconds, microseconds and nanoseconds are taken for one.
_FRACTION = r"(?:[.,](?P<fraction>\d{1,9})|(?P<joint>[_-]?)(?P<loose>(?:\d{3}){1,3}))?(?!\d)"
_ZONE = r"(?: ?(?:UTC|GMT)?(?P<zone>[+-](?:0\d|1[0-4]):?(?:00|30|45))(?!\d))?"
_DATES = (
    rf"{_YEAR}(?P<dash>[-_./]?){_MONTH}(?P=dash){_DAY}",
    rf"{_YEAR}[-_.]?(?P<day_of_year>\d{{3}})",
    rf"(?P<year>\d\d){_MONTH}{_DAY}",
    rf"{_DAY}[-_ ]?(?P<month>{'|'.join(_MONTHS)})[-_ ]?{_YEAR}",
)
_PATTERNS = [re.compile(rf"(?<!\d){date}{_CLOCK}{_FRACTION}{_ZONE}", re.I) for date in _DATES]
_UNIX_TIME = re.compile(
    r"(?<![\da-z])(1[2-9]\d{8})(?:\.(\d{1,9})|((?:\d{3}){0,3}))(?![\da-z])", re.I
)


def time_in_text(text: str) -> int | None:
    """The first date with a time of day. It is UTC unless an offset follows it."""
    return next(iter(times_in_text(text)), None)


def times_in_text(text: str) -> list[int]:
    matches = (match for pattern in _PATTERNS for match in pattern.finditer(text))
    return [time_ns for match in matches if (time_ns := _time_of(match)) is not None]


def time_in_name(name: str) -> int | None:
    """The time in a file's name, where it may also be a count of seconds since 1970."""
    base = re.split(r"[/\\]", name)[-1]
    if (time_ns := time_in_text(base)) is not None:
        return time_ns
    if match := _UNIX_TIME.search(base):
        return int(match[1]) * NS_PER_S + _fraction_ns(match[2] or match[3])
    return None


def calendar_time(year: int, day_of_year: int, hour: int, minute: int, second: int) -> int | None:
    """The instant, or None if a part is out of range."""
    if not (1 <= day_of_year <= 366 and 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second <= 60):
        return None
    if not 1970 <= year < 2100:
        return None
    seconds = (((day_of_year - 1) * 24 + hour) * 60 + minute) * 60 + second
    return to_ns(datetime(year, 1, 1, tzinfo=UTC)) + seconds * NS_PER_S


def _time_of(match: re.Match[str]) -> int | None:
    parts = match.groupdict()
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    clock = (int(parts[unit]) for unit in ("hour", "minute", "second"))
    whole_ns = calendar_time(year, _day_of_year(year, parts), *clock)
    if whole_ns is None:
        return None
    return whole_ns + _fraction_ns(_fraction_digits(parts)) - _zone_ns(match)


def _day_of_year(year: int, parts: dict[str, str]) -> int:
    if "day_of_year" in parts:
        return int(parts["day_of_year"])
    month = parts["month"].lower()
    number = _MONTHS.index(month) + 1 if month in _MONTHS else int(month)
    try:
        return datetime(year, number, int(parts["day"]), tzinfo=UTC).timetuple().tm_yday
    except ValueError:
        return 0


def _fraction_digits(parts: dict[str, str]) -> str | None:
    digits, joint = parts["loose"], parts["joint"]
    if not digits or not joint or joint == parts["mark"]:
        return parts["fraction"] or digits
    clock = int(parts["hour"] + parts["minute"] + parts["second"])
    is_end_time = len(digits) == 6 and 0 < int(digits) - clock <= 10_000  # within the hour
    counts_files = joint == "-" or digits.startswith("00")
    return None if is_end_time or counts_files else digits


def _fraction_ns(digits: str | None) -> int:
    return int((digits or "").ljust(9, "0"))


def _zone_ns(match: re.Match[str]) -> int:
    zone = match["zone"]
    # Outside ISO 8601, which has a T, "-0100" is the hundredth file.
    if not zone or (zone[0] == "-" and ":" not in zone and "T" not in match[0].upper()):
        return 0
    minutes = int(zone[1:3]) * 60 + int(zone[-2:])
    return minutes * 60 * NS_PER_S * (-1 if zone[0] == "-" else 1)
