"""Dates and times as people spell them.

A million cells have only a few shapes, such as "0/0/0000 00:00:00". Each shape is parsed once, and
its digits are then read from all of its cells at once.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from microseis.tables.zones import ZONE_HOURS
from microseis.times import NS_PER_S

Ints = NDArray[np.int64]
Span = tuple[int, int]

ABSENT = -1
_MONTHS = (
    "jan(uary|uar|vier|v)?|ene(ro)? feb(ruary|ruar|rero)?|f[eé]v(rier|r)?"
    " mar(ch|s|zo)?|märz?|mrz apr(il)?|avr(il)?|abr(il)? ma[yi]o? jun[ei]?o?|juin"
    " jul[yi]?o?|juil(let)? aug(ust)?|ao[uû]t|ago(sto)? sep(t|tember|tembre|tiembre)?"
    " o[ck]t(ober|obre|ubre)? nov(ember|embre|iembre)? d[eé][cz](ember|embre)?|dic(iembre)?"
)
_TO_SHAPE = str.maketrans("123456789\u00a0\u202f−", "000000000  -")
_WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_ZONE = re.compile(
    rf"(?<![a-z])(?P<name>{'|'.join(ZONE_HOURS)})(?![a-z])(?!\s?[-+]0)"
    r"|(?:utc|gmt)?\s?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?\s*$"
)
_HALF_DAY = re.compile(r"(?<![a-z])([ap])\.?\s?m\b\.?")
_FRACTION = r"(?:[.,](?P<fraction>0*))?"
_SECONDS = rf"(?P<second>00?){_FRACTION}"
_CLOCKS = [
    re.compile(pattern)
    for pattern in (
        # After three numbers of a date, any separator will do: 21:04:19:13:58:55.
        rf"^\s*0{{1,4}}[-/.:_,\s]+00?[-/.:_,\s]+0{{1,4}}[-t:_,\s]+"
        rf"(?P<clock>(?P<hour>00?)[-.:_,\s](?P<minute>00?)[-.:_,\s]{_SECONDS})(?![0:.])",
        r"^\s*0000[-:.,]000[-t:.,\s](?P<clock>(?P<hour>00?):(?P<minute>00):" + _SECONDS + ")",
        r"(?:(?<![0:])|(?<=[a-z]0000:))(?P<clock>(?P<hour>00?)[:h]\s?(?P<minute>00?)"
        r"(?:[:m]\s?(?P<second>00?)(?:[.,](?P<fraction>0*)|:(?P<milli>000))?s?)?)(?![0:.])",
        r"^(?:0{8}[-t_.\s]?|0000-00-00[t_\s]|0{6}[t_\s])?"
        rf"(?P<clock>(?P<hour>00)(?P<minute>00)(?P<second>00){_FRACTION})(?![0:])",
    )
]


@dataclass
class Shape:
    """Where each number lies in a cell, and what its letters say."""

    spans: dict[str, Span] = field(default_factory=dict)
    month: int | None = None  # if given by name
    half_day: str | None = None
    zone_sign: int = 1
    zone_hours: int | None = None

    @property
    def has_clock(self) -> bool:
        return "hour" in self.spans

    @property
    def has_date(self) -> bool:
        return any(part in self.spans for part in ("day", "first", "day_of_year"))


@dataclass(frozen=True)
class Stamps:
    """The parts of each cell. `first`, `middle` and `last` are a date whose order is open."""

    parts: dict[str, Ints]
    clock_ns: Ints
    utc_offset_s: NDArray[np.float64]  # NaN where the cell states none
    readable: NDArray[np.bool_]


def month_named(word: str) -> int | None:
    patterns = enumerate(_MONTHS.split(), start=1)
    return next((month for month, pattern in patterns if re.fullmatch(pattern, word)), None)


def shape_of(cell: str) -> Shape | None:
    """None if the cell is neither a date nor a time."""
    return _parse_shape(cell.translate(_TO_SHAPE)) if len(cell) < 64 else None


@lru_cache(maxsize=4096)
def _parse_shape(spelled: str) -> Shape | None:
    text, shape = spelled.lower(), Shape()
    if len(text) != len(spelled):
        return None
    clock = next(filter(None, (pattern.search(text) for pattern in _CLOCKS)), None)
    if clock:
        shape.spans = _spans(clock, "hour", "minute", "second", "fraction", "milli")
        text = _take_clock_suffixes(_blank(text, clock.span("clock")), clock.end("clock"), shape)
    text = _WEEKDAY.sub(lambda match: " " * len(match[0]), text)
    for word in re.findall(r"[^\W\d_]+", text):
        if shape.month is None and (month := month_named(word)):
            shape.month = month
        elif word not in ("t", "st", "nd", "rd", "th", "at", "of", "de", "年", "月", "日"):
            return None
    date = _date_spans(text, shape)
    if date is None or not (date or clock):
        return None
    shape.spans |= date
    return shape


def _take_clock_suffixes(text: str, start: int, shape: Shape) -> str:
    if half_day := _HALF_DAY.search(text, start):
        shape.half_day = half_day[1]
        text = _blank(text, half_day.span())
    zone = _ZONE.search(text, start)
    # The end of a date after the clock, as in "13:05 21-04-19", is no offset.
    if zone and not (zone["sign"] and re.search(r"\w", text[start : zone.start()])):
        shape.spans |= _spans(zone, "zone_hour", "zone_minute")
        shape.zone_sign = -1 if zone["sign"] == "-" else 1
        shape.zone_hours = ZONE_HOURS.get(zone["name"], 0)
        text = _blank(text, zone.span())
    return text


def _date_spans(text: str, shape: Shape) -> dict[str, Span] | None:
    spans = [match.span() for match in re.finditer("0+", text)]
    widths = "".join("n" if end - start <= 2 else str(min(end - start, 9)) for start, end in spans)
    if shape.month:
        names = {"n": "day", "nn": "day year", "n4": "day year", "4n": "year day"}.get(widths)
    elif widths == "8" or (widths == "6" and shape.has_clock):
        start, end = spans[0]
        return {"year": (start, end - 4), "month": (end - 4, end - 2), "day": (end - 2, end)}
    elif len(spans) == 2 and not re.search("0[-/]0" if widths == "43" else "0/0", text):
        # Two bare numbers make a date only beside a clock: 4.21 is a number.
        names = (
            {"43": "year day_of_year", "nn": "first middle"}.get(widths)
            if shape.has_clock
            else None
        )
    else:
        names = _NUMERIC_DATES.get(widths)
    return None if names is None else dict(zip(names.split(), spans, strict=True))


_NUMERIC_DATES = {
    "": "",
    "4nn": "year month day",
    "43": "year day_of_year",
    "nn4": "first middle year",
    "nnn": "first middle last",
    "nn": "first middle",
}


def _spans(match: re.Match[str], *names: str) -> dict[str, Span]:
    return {name: match.span(name) for name in names if match.groupdict().get(name)}


def _blank(text: str, span: Span) -> str:
    return text[: span[0]] + " " * (span[1] - span[0]) + text[span[1] :]


def parse_stamps(cells: NDArray[np.object_]) -> Stamps:
    count = len(cells)
    names = ("year", "month", "day", "day_of_year", "first", "middle", "last")
    parts = {name: np.full(count, ABSENT) for name in names}
    stamps = Stamps(parts, np.full(count, ABSENT), np.full(count, np.nan), np.zeros(count, bool))
    rows_by_shape = defaultdict(list)
    for row, spelled in enumerate("\0".join(cells).translate(_TO_SHAPE).split("\0")):
        rows_by_shape[spelled].append(row)
    for spelled, rows in rows_by_shape.items():
        if shape := shape_of(spelled):
            _fill(stamps, np.array(rows), shape, _read_digits(cells[rows], shape))
    return stamps


def _read_digits(cells: NDArray[np.object_], shape: Shape) -> dict[str, Ints]:
    text = "".join(cells).encode("ascii", "replace")
    digits = np.frombuffer(text, np.uint8).reshape(len(cells), -1) - ord("0")
    numbers = {}
    for name, (start, end) in shape.spans.items():
        places = 9 if name in ("fraction", "milli") else end - start  # a fraction becomes ns
        used = min(end - start, places)
        numbers[name] = digits[:, start : start + used] @ 10 ** np.arange(places)[::-1][:used]
    return numbers


def _fill(stamps: Stamps, rows: Ints, shape: Shape, numbers: dict[str, Ints]) -> None:
    stamps.readable[rows] = True
    for name in stamps.parts.keys() & numbers.keys():
        stamps.parts[name][rows] = numbers[name]
    if shape.month:
        stamps.parts["month"][rows] = shape.month
    if shape.has_clock:
        stamps.clock_ns[rows], stamps.readable[rows] = _clock_ns(shape, numbers)
    if "year" in numbers and np.ptp(shape.spans["year"]) == 4:
        stamps.readable[rows] &= numbers["year"] >= 100  # 0001 is a placeholder, not 2001
    if shape.zone_hours is not None:
        minutes = 60 * numbers.get("zone_hour", shape.zone_hours) + numbers.get("zone_minute", 0)
        stamps.utc_offset_s[rows] = shape.zone_sign * 60 * minutes
        stamps.readable[rows] &= np.abs(minutes) <= 14 * 60


def _clock_ns(shape: Shape, numbers: dict[str, Ints]) -> tuple[Ints, NDArray[np.bool_]]:
    hour, minute, second = numbers["hour"], numbers["minute"], numbers.get("second", 0)
    valid = (minute < 60) & (second <= 60)  # rounding gives a 60th second
    if shape.half_day:
        valid &= (hour <= 12) | (shape.half_day == "p")
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (shape.half_day == "p"))
    fraction_ns = numbers.get("fraction", numbers.get("milli", 0))
    clock_ns = (hour * 3600 + minute * 60 + second) * NS_PER_S + fraction_ns
    return clock_ns, valid & ((hour < 24) | (clock_ns == 86400 * NS_PER_S))
