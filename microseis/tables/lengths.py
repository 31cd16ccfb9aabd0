"""Lengths in metres, where a column may not say what it is in."""

import re

import numpy as np

from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading
from microseis.tables.units import UNITS

_MENTIONS = {
    "ft": r"\b(ft|feet|foot|usft|ftus)\b(?!/)",
    "m": r"\bmet(er|re)s\b|[(\[]m[)\]]|\b(in|units?:?) m\b(?!/)",
    "km": r"\bkilomet(er|re)s\b|[(\[]km[)\]]|\b(in|units?:?) km\b(?!/)",
}
# Few wells reach these depths in metres, and most do in feet.
_DEEPEST_LIKELY_M = {"depth": 5000, "md": 7000}
_SHALLOWEST_LIKELY_M = 30  # for events and layers; less suggests kilometres
_WIDEST_LIKELY_KM = 50
_POLE_M = 1.001e7
_DEEPEST_EARTHQUAKE_KM = 700


def read_length(reading: Reading, role: str) -> Floats:
    """The column in metres; all NaN if it is unmapped or empty."""
    if not len(reading.known(role)):
        return reading.numbers(role)
    metres = reading.converted(role, length_unit(reading, role))
    reading.reject(np.abs(metres) > _POLE_M, "is too large for a length on Earth", role)
    return metres


def length_unit(reading: Reading, role: str) -> str:
    if stated := reading.stated_unit(role):
        return stated
    if reading.mapping.length_unit is None and not _is_asked(reading):
        _find_unit(reading)
    return reading.mapping.length_unit or "m"


def assume_length_unit(reading: Reading, unit: str, why: str) -> None:
    """Takes a unit for the lengths that state none, unless the mapping gives one."""
    if reading.mapping.length_unit is None and (bare := _bare_roles(reading)):
        reading.settle(length_unit=unit)
        headers = ", ".join(repr(reading.header(role)) for role in bare)
        reading.assume(f"No unit is given for {headers}: taken as {unit}{why}.")


def _is_asked(reading: Reading) -> bool:
    return any(question.field == "length_unit" for question in reading.questions)


def _length_roles(reading: Reading) -> list[str]:
    lengths = (name for name, role in reading.roles.items() if role.quantity == "length")
    return [name for name in lengths if len(reading.known(name))]


def _bare_roles(reading: Reading) -> list[str]:
    return [role for role in _length_roles(reading) if not reading.stated_unit(role)]


def _find_unit(reading: Reading) -> None:
    unit, why = _hinted_unit(reading)
    if doubt := _doubt(reading, unit, hinted=bool(why)):
        headers = ", ".join(repr(reading.header(role)) for role in _bare_roles(reading))
        reading.ask("length_unit", f"What is the unit of {headers}? {doubt}", UNITS["length"])
    else:
        assume_length_unit(reading, unit, why)


def _hinted_unit(reading: Reading) -> tuple[str, str]:
    beside = {reading.stated_unit(role) for role in _length_roles(reading)} - {None}
    if len(beside) == 1:
        return str(beside.pop()), ", like the other lengths"
    notes = reading.layout.notes.replace("_", " ")
    noted = [unit for unit, pattern in _MENTIONS.items() if re.search(pattern, notes, re.I)]
    if len(noted) == 1:
        return noted[0], ", which the text above the rows names"
    if _looks_like_earthquake_depths(reading):
        return "km", ", as is usual beside latitude and longitude"
    return "m", ""


def _looks_like_earthquake_depths(reading: Reading) -> bool:
    depths = np.abs(reading.known("depth"))
    if reading.kind != "events" or not reading.has("latitude") or reading.has("east"):
        return False
    return bool(len(depths) and np.median(depths) < 100 and depths.max() < _DEEPEST_EARTHQUAKE_KM)


def _doubt(reading: Reading, unit: str, hinted: bool) -> str | None:
    """Why the bare lengths cannot just be taken in this unit."""
    bare = _bare_roles(reading)
    if unit != "m" and "east" in bare and _looks_like_utm_metres(reading):
        return f"The table names {unit}, but these look like UTM metres."
    if unit == "km" and "east" in bare and np.abs(reading.known("east")).max() > _WIDEST_LIKELY_KM:
        return "The table names km, but these look like metres."
    if unit == "m" and "north" in bare and np.median(reading.known("north")) > _POLE_M:
        return "The northings are too large for metres."
    for role in (role for role in _DEEPEST_LIKELY_M if role in bare):
        size = np.percentile(np.abs(reading.known(role)), 90)
        if not hinted and size > _DEEPEST_LIKELY_M[role]:
            return f"A depth of {size:,.0f} may well be in feet."
        if (
            unit == "m"
            and 0 < size < _SHALLOWEST_LIKELY_M
            and reading.kind in ("events", "velocity")
        ):
            return f"A depth of {size:.3g} may well be in kilometres."
    return None


def _looks_like_utm_metres(reading: Reading) -> bool:
    east, north = reading.known("east"), reading.known("north")
    return bool(len(north) and 1.6e5 < np.median(east) < 8.4e5 and 1e6 < np.median(north) < _POLE_M)
