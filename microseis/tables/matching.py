"""Gives columns their roles, by their headers and by what their first rows hold."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

from microseis.tables.labels import match_role, words_of
from microseis.tables.numbers import is_blank, looks_numeric, parse_number
from microseis.tables.roles import ROLES, TIME_ROLES, Kind, Role
from microseis.tables.stamps import shape_of

Samples = Mapping[str, list[str]]  # the first cells under each header
Columns = dict[str, str | None]  # the header of each role

_TIME = {role.name: role for role in TIME_ROLES}
# Beside a departure, a surveyor's "latitude" is the offset to the north.
_DEPARTURE = Role("east", "Departure", "departure", "length")
_CALENDAR = ("year", "month", "day", "day_of_year")
_CLOCK = ("hour", "minute", "second")
# Among columns of times, by preference. What is left ranks between the last two.
_TIME_NAMES = (
    r".*(origin|orig\b|\bot\b|\botime|\bt0\b).*",
    r"((event|utc|gmt|local|date|time|stamp|timestamp|datetime|clock) ?)+",
)
_BOOKKEEPING = re.compile(r"updat|creat|modif|process|review|load|\bend\b|file|\bid\b|duration")


@lru_cache(maxsize=16384)
def is_value(cell: str) -> bool:
    return looks_numeric(cell) or shape_of(cell) is not None


def match_columns(kind: Kind, samples: Samples, given: Mapping[str, str | None]) -> Columns:
    """The header of each role. Roles in `given` keep theirs."""
    columns = dict(given)
    roles = ROLES[kind]
    if _TIME["time"] in roles:
        _match_time(samples, columns)
    for role in roles:
        _assign(role, samples, columns)
    for pair in (("east", "north"), ("north", "east")):  # a lone N is more likely a count
        header = columns.get(pair[0])
        if header and len(header) == 1 and not columns.get(pair[1]) and pair[0] not in given:
            columns[pair[0]] = None
    if match_role(columns.get("east") or "", _DEPARTURE) and not columns["north"]:
        columns["north"], columns["latitude"] = columns["latitude"], None
    if kind == "channels" and not columns["channel"] and "channel" not in given:
        columns["channel"] = _leading_counter(samples, columns)
    if kind == "pumping" and "time" not in given:
        _take_time_beside_curve(samples, columns)
    return {role.name: columns[role.name] for role in roles}


def _assign(role: Role, samples: Samples, columns: Columns) -> None:
    if role.name not in columns:
        free = {h: cells for h, cells in samples.items() if h not in columns.values()}
        columns[role.name] = next(iter(candidates(role, free)), None)


def candidates(role: Role, samples: Samples) -> list[str]:
    """The headers that name this role, best first. An empty column comes after filled ones."""
    ranked: list[tuple[bool, int, int, str]] = []
    for header, cells in samples.items():
        if match := match_role(header, role):
            filled = [cell for cell in cells if not is_blank(cell)]
            # Of a quantity the cells may hold anything, so that a fault is reported, not skipped.
            if role.is_text or role.name == "month" or not filled or _has_digits(filled):
                ranked.append((not filled, match.rank, len(ranked), header))
    return [header for *_, header in sorted(ranked)]


def _leading_counter(samples: Samples, columns: Columns) -> str | None:
    """The first column, if it counts upwards beside others that have their roles."""
    header, cells = next(iter(samples.items()), ("", []))
    if header in columns.values() or not any(columns.values()):
        return None
    counts = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return header if len(counts) == len(cells) > 1 and counts == sorted(set(counts)) else None


def _has_digits(cells: list[str]) -> bool:
    return any(character.isdigit() for cell in cells for character in cell)


def content_of(cells: list[str]) -> str | None:
    """What most cells hold: "stamp" (a date and a time), "date", "clock", "number" or None."""
    contents = Counter(_content(cell) for cell in cells if not is_blank(cell))
    del contents[None]
    filled = sum(not is_blank(cell) for cell in cells)
    return contents.most_common(1)[0][0] if 4 * contents.total() > filled else None


@lru_cache(maxsize=16384)
def _content(cell: str) -> str | None:
    shape = shape_of(cell)
    if shape and shape.has_date and shape.has_clock:
        return "stamp" if not cell.isdigit() or cell[:2] in ("19", "20") else "number"
    if abs(parse_number(cell, ".")) < float("inf") or abs(parse_number(cell, ",")) < float("inf"):
        return "number"
    if shape is None:
        return None
    return "date" if shape.has_date else "clock"


def _match_time(samples: Samples, columns: Columns) -> None:
    """Takes one complete way to tell the time, and leaves the columns that would repeat it."""
    contents = {header: content_of(cells) for header, cells in samples.items()}
    if "time" not in columns:
        columns["time"] = _best_time(samples, contents, columns)
    time = columns["time"]
    if contents.get(time or "") != "stamp":
        _match_date(samples, contents, columns)
    elif not _has_part(samples[time or ""], "year"):
        _assign(_TIME["year"], samples, columns)
    if not time:  # after the date, because of two columns named mm the first is the month
        for name in _CLOCK:
            _assign(_TIME[name], samples, columns)
    elif contents.get(time) in ("stamp", "clock") and not _has_part(samples[time], "second"):
        _assign(_TIME["second"], samples, columns)
    if _is_in_whole_seconds(samples, columns):
        _assign(_TIME["time_offset"], samples, columns)
    _assign(_TIME["time_zone"], samples, columns)
    for name in _TIME:
        columns.setdefault(name, None)


def _best_time(samples: Samples, contents: Columns, columns: Columns) -> str | None:
    free = {h: cells for h, cells in samples.items() if h not in columns.values()}
    spelled = [h for h in free if contents[h] in ("stamp", "clock")]
    has_parts = all(columns.get(n) or candidates(_TIME[n], free) for n in ("hour", "minute"))
    has_clock = has_parts or "clock" in contents.values()
    timed = [h for h in spelled if not (has_clock and _is_midnights(samples[h]))]
    best = min(timed, key=lambda h: (_time_rank(h), contents[h] != "stamp"), default=None)
    if has_parts and (best is None or _time_rank(best) > len(_TIME_NAMES)):
        return None
    named = [h for h in candidates(_TIME["time"], free) if contents[h] != "date"]
    if best is None or (named and _time_rank(best) > len(_TIME_NAMES)):
        dates = candidates(_TIME["date"], free)
        return next(iter(sorted(named, key=dates.__contains__) + spelled), None)
    return best


def _time_rank(header: str) -> float:
    name = " ".join(words_of(header))
    ranks = (rank for rank, pattern in enumerate(_TIME_NAMES) if re.fullmatch(pattern, name))
    rank = next(ranks, len(_TIME_NAMES) + bool(_BOOKKEEPING.search(name)))
    return rank - 0.5 * bool(re.search("utc|gmt", name))


def _match_date(samples: Samples, contents: Columns, columns: Columns) -> None:
    if "date" not in columns:
        free = [header for header in samples if header not in columns.values()]
        dated = [header for header in free if contents[header] in ("date", "stamp")]
        best = min(dated, key=_time_rank, default=None)
        if best and _time_rank(best) <= len(_TIME_NAMES):
            columns["date"] = best
    _assign(_TIME["date"], samples, columns)
    date = columns["date"]
    if not date:
        for name in _CALENDAR:
            _assign(_TIME[name], samples, columns)
    elif contents.get(date) == "date" and not _has_part(samples[date], "year"):
        _assign(_TIME["year"], samples, columns)


def _has_part(cells: list[str], part: str) -> bool:
    shapes = filter(None, map(shape_of, cells))
    return any(part in s.spans or (part == "year" and "last" in s.spans) for s in shapes)


def _is_midnights(cells: list[str]) -> bool:
    """Spreadsheets store a plain date as its midnight."""
    return all(re.search(r"[ T]00?:00(:00)?$", cell) for cell in cells if cell)


def _is_in_whole_seconds(samples: Samples, columns: Columns) -> bool:
    cells = samples.get(columns.get("second") or columns["time"] or "", [])
    return not any(re.search(r"(^|:)\d+[.,]0*[1-9]\d*(?![\d./])", cell) for cell in cells)


def _take_time_beside_curve(samples: Samples, columns: Columns) -> None:
    """Where each curve has its own column of times, that column stands just before it."""
    curve, time = columns["rate"] or columns["pressure"] or "", columns["time"] or ""
    if curve in samples and time in samples:
        before = list(samples)[: list(samples).index(curve)]
        name = re.sub(r"[\d\s]|\(column.*", "", time)
        twins = [header for header in before if re.sub(r"[\d\s]|\(column.*", "", header) == name]
        columns["time"] = twins[-1] if twins else time
