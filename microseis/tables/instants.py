"""The instant of each row, from whichever columns tell its day, its clock time and its zone."""

import re
from datetime import UTC

import numpy as np

from microseis.errors import InputError
from microseis.tables.dates import days_from_columns, days_from_stamps
from microseis.tables.labels import words_of
from microseis.tables.matching import content_of
from microseis.tables.numbers import Cells, Floats
from microseis.tables.reading import Mask, Reading
from microseis.tables.stamps import ABSENT, Ints, Stamps, parse_stamps
from microseis.tables.units import UNITS
from microseis.tables.zones import parse_zone, to_utc, zones_named_in
from microseis.times import NS_PER_S, format_time, to_ns

_DAY_S = 86400
_DAY_NS = _DAY_S * NS_PER_S
_LATEST_S = 7e9  # the year 2191; nanoseconds overflow soon after
# Each calendar's count at the start of 1970, and the counts of the years from 1990 to 2060.
_CALENDARS = {
    **{
        f"unix {unit}": (0, 6.3e8 / size, 2.9e9 / size)
        for unit, size in (("s", 1), ("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9))
    },
    "excel days": (25569, 32874, 58440),
    "matlab days": (719529, 726834, 752400),
}
_CLOCK_PARTS = {"hour": (3600, 24), "minute": (60, 60), "second": (1, 61)}  # size in s, and limit


def read_instants(reading: Reading) -> Ints:
    """Nanoseconds since 1970 UTC. Rows without a valid time are rejected."""
    if not reading.has("time") and not reading.has("hour"):
        reading.ask_column("time")
        return np.zeros(len(reading), dtype=np.int64)
    if not reading.has("time"):
        time_ns = _to_utc(reading, _on_their_days(reading, _sum_of_parts_ns(reading)))
    elif _is_count(reading):
        time_ns = _from_counts(reading)
    else:
        time_ns = _from_stamps(reading)
    return time_ns + _offset_ns(reading)


def _content(reading: Reading, role: str) -> str | None:
    cells = reading.cells(role)
    return content_of(list(cells[:: len(cells) // 200 + 1]))


def _has_date(reading: Reading) -> bool:
    return reading.has("date") or reading.has("month", "day") or reading.has("day_of_year")


def _is_count(reading: Reading) -> bool:
    return _content(reading, "time") == "number" and not _is_packed_clock(reading)


def _is_packed_clock(reading: Reading) -> bool:
    """Beside a date, 135855.2 is a clock time. Six digits are too many for seconds of a day."""
    if not _has_date(reading) or _content(reading, "time") != "number":
        return False
    long = [cell for cell in reading.cells("time") if re.match(r"\d{6}\b", cell)]
    clocks = sum(bool(re.match(r"[0-2]\d[0-5]\d[0-5]", cell)) for cell in long)
    return clocks > 0.95 * len(long) and not reading.stated_unit("time")


def _from_stamps(reading: Reading) -> Ints:
    cells = reading.cells("time")
    if _is_packed_clock(reading):  # spreadsheets drop the zeros before the hour
        cells = np.array([re.sub(r"^\d+", lambda n: n[0].zfill(6), cell) for cell in cells], object)
    stamps = _parse(reading, "time", cells)
    timed = stamps.clock_ns != ABSENT
    if timed.any():
        reading.reject(~timed, "has no time of day", "time")
    clock_ns = np.maximum(stamps.clock_ns, 0) + _sum_of_parts_ns(reading)
    if any((stamps.parts[part] != ABSENT).any() for part in ("day", "first", "day_of_year")):
        wall_ns = _midnights_ns(reading, days_from_stamps(reading, stamps.parts, "time")) + clock_ns
    else:
        wall_ns = _on_their_days(reading, clock_ns)
    return _to_utc(reading, wall_ns, stamps.utc_offset_s)


def _parse(reading: Reading, role: str, cells: Cells) -> Stamps:
    stamps = parse_stamps(cells)
    reading.reject(~stamps.readable, "is not a valid date or time", role)
    return stamps


def _sum_of_parts_ns(reading: Reading) -> Ints:
    seconds = np.zeros(len(reading))
    for role, (size_s, limit) in _CLOCK_PARTS.items():
        if reading.has(role):
            values = reading.numbers(role)
            reading.reject(~((values >= 0) & (values <= limit)), f"is not a valid {role}", role)
            seconds += values * size_s
    return _as_ns(reading, seconds)


def _offset_ns(reading: Reading) -> Ints:
    if not reading.has("time_offset"):
        return np.zeros(len(reading), dtype=np.int64)
    header = reading.header("time_offset")
    prefixes = {"ms": "ms|milli", "us": "us|micro", "ns": "ns|nano"}
    named = (u for u, start in prefixes.items() if re.match(start, "".join(words_of(header))))
    unit = reading.stated_unit("time_offset") or reading.settle_unit(
        "time_offset", next(named, "s")
    )
    seconds = reading.converted("time_offset", unit)
    reading.reject(~(np.abs(seconds) < _DAY_S), "is not a time to add", "time_offset")
    reading.assume(f"{header!r}, in {unit}, is added to each time.")
    return _as_ns(reading, seconds)


def _as_ns(reading: Reading, seconds: Floats) -> Ints:
    """Rounds to the microsecond: a float holds no more of a count since 1970."""
    return np.round(np.where(reading.kept, seconds, 0) * 1e6).astype(np.int64) * 1000


def _midnights_ns(reading: Reading, days: Ints) -> Ints:
    return np.where(reading.kept, days, 0) * _DAY_NS


def _on_their_days(reading: Reading, clock_ns: Ints) -> Ints:
    """Wall-clock times, from times of day and the columns that give the date."""
    if reading.has("date"):
        days = _days_of_date_column(reading)
    elif _has_date(reading):
        days = days_from_columns(reading)
    else:
        days = _days_from_start(reading, clock_ns)
    return _midnights_ns(reading, days) + clock_ns


def _days_of_date_column(reading: Reading) -> Ints:
    cells = reading.cells("date")
    if not any(re.fullmatch(r"[345]\d{4}([.,]0+)?", cell) for cell in cells[:20]):
        return days_from_stamps(reading, _parse(reading, "date", cells).parts, "date")
    zero, first, last = _CALENDARS["excel days"]
    counts = reading.numbers("date")
    reading.reject(~((counts >= first) & (counts <= last)), "is not a valid date", "date")
    reading.assume(f"{reading.header('date')!r} is read as Excel's count of days.")
    return np.where(reading.kept, counts - zero, 0).astype(np.int64)


def _days_from_start(reading: Reading, clock_ns: Ints) -> Ints:
    days = np.zeros(len(reading), dtype=np.int64)
    start = reading.mapping.start_time
    if start is not None:
        past_midnight = np.diff(clock_ns[reading.kept], prepend=0) < -_DAY_NS // 2
        days[reading.kept] = to_ns(start.replace(tzinfo=UTC)) // _DAY_NS + np.cumsum(past_midnight)
        reading.assume(f"The times have no date, and run on in order from {start.date()}.")
    elif reading.kept.any():
        reading.ask("start_time", "The times have no date. On which day does the table begin?")
    return days


def _from_counts(reading: Reading) -> Ints:
    unit = _count_unit(reading)
    if unit is None:
        reading.ask_unit("time", "It holds plain numbers, which may count from any start.")
        return np.zeros(len(reading), dtype=np.int64)
    zero = _CALENDARS[unit][0] if unit in _CALENDARS else 0
    seconds = UNITS["time"][unit].convert(reading.numbers("time") - zero)
    limit_s = _LATEST_S if unit in _CALENDARS else 1e9
    reading.reject(~(np.abs(seconds) < limit_s), "is not a valid time", "time")
    if unit.startswith("unix"):
        return _as_ns(reading, seconds)
    if unit in _CALENDARS:  # a float of days holds only about 10 microseconds
        return _to_utc(reading, _as_ns(reading, np.round(seconds, 5 if "excel" in unit else 4)))
    if _has_date(reading) and reading.mapping.start_time is None:
        reading.reject((seconds < 0) | (seconds > _DAY_S), "is not a time of day", "time")
        reading.assume(f"{reading.header('time')!r} counts from the midnight of each row's date.")
        return _to_utc(reading, _on_their_days(reading, _as_ns(reading, seconds)))
    return _start_ns(reading) + _as_ns(reading, seconds)


def _count_unit(reading: Reading) -> str | None:
    if "time" in reading.mapping.units:
        return reading.mapping.units["time"]
    header, known = reading.header("time"), reading.known("time")
    typical = np.median(known) if len(known) else 0
    calendar = next((name for name, (_, a, b) in _CALENDARS.items() if a <= typical <= b), "")
    stated = reading.stated_unit("time")
    # Elapsed seconds can be as large as a count of days, so there the header must agree.
    names_date = re.search("date|serial|excel|matlab", header, re.IGNORECASE)
    if calendar.startswith("unix") or (calendar and names_date and stated in (None, "d")):
        reading.assume(f"{header!r} is read as {calendar}, by the size of its numbers.")
        return reading.settle_unit("time", calendar)
    return stated


def _start_ns(reading: Reading) -> int:
    start, header = reading.mapping.start_time, reading.header("time")
    if start is None:
        reading.ask("start_time", f"{header!r} holds elapsed time. When is its zero?")
        return 0
    if start.tzinfo is None:
        start = start.replace(tzinfo=parse_zone(_zone_name(reading)))
    reading.assume(f"{header!r} counts from {format_time(to_ns(start))}.")
    return to_ns(start)


def _to_utc(reading: Reading, wall_ns: Ints, offset_s: Floats | None = None) -> Ints:
    """A row's own offset wins over the zone of the table."""
    offset_s = np.full(len(reading), np.nan) if offset_s is None else offset_s
    time_ns = wall_ns - np.nan_to_num(offset_s).astype(np.int64) * NS_PER_S
    zoneless = np.isnan(offset_s) & reading.kept
    if reading.mapping.timezone and reading.kept.any() and not zoneless.any():
        reading.assume(f"The times state their own zone, so {reading.mapping.timezone} is unused.")
    for name, rows in _rows_by_zone(reading, zoneless).items():
        undecided = np.zeros(len(reading), dtype=bool)
        try:
            time_ns[rows], undecided[rows] = to_utc(wall_ns[rows], parse_zone(name))
        except InputError:
            reading.reject(rows, "is not a time zone", "time_zone")
        reading.reject(undecided, f"its time is skipped or repeated as the clocks change in {name}")
    return time_ns


def _rows_by_zone(reading: Reading, rows: Mask) -> dict[str, Mask]:
    names = reading.cells("time_zone")
    return {n or _zone_name(reading): rows & (names == n) for n in sorted(set(names[rows]))}


def _zone_name(reading: Reading) -> str:
    if reading.mapping.timezone:
        return reading.mapping.timezone
    headers = " ".join(reading.header(role) for role in ("time", "date", "hour"))
    notes = reading.layout.notes.split("\n")
    about_times = [n for n in notes[: -1 or None] if re.search("times|zone|time in", n, re.I)]
    for text in (headers, " ".join(about_times)):
        zones = zones_named_in(re.sub("(?<=[a-z])(?=UTC|GMT)", " ", text))
        if len(zones) == 1 and not ("local" in text.lower() and zones[0].upper() in ("UTC", "GMT")):
            reading.assume(f"Times are in {zones[0]}, as the table says.")
            reading.settle(timezone=zones[0])
            return zones[0]
        if zones or re.search("local|mountain|central|eastern|pacific|beijing", text, re.I):
            reading.ask("timezone", "The table speaks of local time. In which zone is it?")
            return "UTC"
    reading.assume("The times state no zone, and are taken as UTC.")
    reading.settle(timezone="UTC")
    return "UTC"
