"""Time zones by name, and wall-clock times turned into UTC."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.times import NS_PER_S

# Abbreviations are not unique (CST is also China's), so these are the North American meanings.
ZONE_HOURS = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "jst": 9, "kst": 9},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"akst": -9, "akdt": -8, "hst": -10, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([-+])\s*(\d{1,2})(?::?([0-5]\d))?")
_ABBREVIATIONS = "|".join(name for name in ZONE_HOURS if len(name) > 2)
_MENTION = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt)\s*[-+−]\s*\d{1,2}(?::?\d\d)?(?![\d-])"
    r"|(?:america|europe|asia|africa|australia|pacific|atlantic|canada|us)/[a-z_]{4,}"
    rf"|(?:{_ABBREVIATIONS})(?![a-z.]))",
    re.IGNORECASE,
)
_QUARTER_HOUR_NS = 900 * NS_PER_S  # clocks change only on these


def parse_zone(name: str) -> tzinfo:
    """A zone from a name such as America/Denver, MDT, UTC-6 or +05:30."""
    spelled = name.strip().lower().replace("−", "-")
    if spelled in ZONE_HOURS:
        return timezone(timedelta(hours=ZONE_HOURS[spelled]))
    if (match := _OFFSET.fullmatch(spelled)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError) as error:
        raise InputError(f"{name!r} is not a time zone such as America/Denver or UTC-6") from error


def zones_named_in(text: str) -> list[str]:
    """The distinct zones that a header or a note mentions."""
    zones: dict[tzinfo, str] = {}
    for mention in _MENTION.findall(text):
        try:
            zones.setdefault(parse_zone(mention), mention)
        except InputError:
            continue
    return list(zones.values())


def to_utc(wall_ns: NDArray[np.int64], zone: tzinfo) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """UTC times, and which of them a change of the clocks leaves impossible or undecided."""
    if isinstance(zone, timezone):
        return wall_ns - _offset_ns(zone, 0, fold=0), np.zeros(len(wall_ns), dtype=bool)
    quarters, index = np.unique(wall_ns // _QUARTER_HOUR_NS, return_inverse=True)
    before, after = (
        np.array([_offset_ns(zone, quarter, fold) for quarter in quarters.tolist()], np.int64)[
            index
        ]
        for fold in (0, 1)
    )
    undecided = before != after
    repeated = np.flatnonzero(before > after)
    steps_back = np.flatnonzero(np.diff(wall_ns) < 0) + 1
    # In a table in time order, the one step back shows where the repeated hour starts again.
    if len(steps_back) == 1 and steps_back[0] in repeated[1:]:
        before[steps_back[0] :] = after[steps_back[0] :]
        undecided[repeated] = False
    return wall_ns - before, undecided


def _offset_ns(zone: tzinfo, quarter: int, fold: int) -> int:
    wall = datetime(1970, 1, 1, tzinfo=zone) + timedelta(minutes=15 * quarter)
    offset = wall.replace(fold=fold).utcoffset() or timedelta()
    return round(offset.total_seconds()) * NS_PER_S
