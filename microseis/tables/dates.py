"""The day of each row, and the order of day and month that the table proves."""

import re

import numpy as np

from microseis.tables.reading import Mask, Reading
from microseis.tables.stamps import ABSENT, Ints, month_named

Parts = dict[str, Ints]

NO_DAY = np.iinfo(np.int32).min
_ORDERS = {
    "dmy": ("day", "month", "year"),
    "mdy": ("month", "day", "year"),
    "ymd": ("year", "month", "day"),
}
_LEAP_YEAR = 2000  # stands in while the year is being asked
_ENOUGH_ROWS = 8  # fewer fall into order, or close together, by chance


def days_from_columns(reading: Reading) -> Ints:
    """Days since 1970 from a column for each part of the date."""
    by_month = reading.has("month", "day")
    names = ("month", "day") if by_month else ("day_of_year",)
    parts = {n: np.full(len(reading), ABSENT) for n in ("year", "month", "day", "day_of_year")}
    parts |= {name: _whole_numbers(reading, name) for name in names}
    days = _days(_with_year(reading, parts))
    reading.reject(days == NO_DAY, "is not a day of that month and year", names[-1])
    return days


def days_from_stamps(reading: Reading, parts: Parts, role: str) -> Ints:
    """Days since 1970 from the dates that were parsed out of one column."""
    if (parts["first"] != ABSENT)[reading.kept].any():
        parts = _in_order(parts, reading.mapping.date_order or _find_order(reading, parts, role))
    days = _days(_with_year(reading, parts))
    reading.reject(days == NO_DAY, "is not a valid date", role)
    return days


def _whole_numbers(reading: Reading, role: str) -> Ints:
    if role == "month":
        cells = reading.cells(role)
        names = {cell: month_named(cell.lower().rstrip(".")) for cell in set(cells)}
        if any(names.values()):
            return np.array([names[cell] or ABSENT for cell in cells], dtype=np.int64)
    values = reading.numbers(role)
    valid = (values >= 0) & (values < 10_000) & (values == np.round(values))
    reading.reject(~valid, "is not part of a date", role)
    return np.where(valid, values, ABSENT).astype(np.int64)


def _with_year(reading: Reading, parts: Parts) -> Parts:
    if (parts["year"] != ABSENT)[reading.kept].any() or not reading.kept.any():
        return parts
    if reading.has("year"):
        return parts | {"year": _whole_numbers(reading, "year")}
    if reading.mapping.year is None:
        reading.ask("year", "The dates have no year. In which year does the table begin?")
    year = np.full(len(reading), reading.mapping.year or _LEAP_YEAR)
    season = np.where(parts["month"] > 0, parts["month"], parts["day_of_year"] // 31 + 1)
    late, early = reading.kept & (season >= 10), reading.kept & (season <= 3)
    crosses_new_year = late.any() and early.any() and (late | early)[reading.kept].all()
    if reading.mapping.year:
        then = f", and January to March in {year[0] + 1}" if crosses_new_year else ""
        reading.assume(f"The dates have no year, and are placed in {year[0]}{then}.")
    return parts | {"year": year + (early & crosses_new_year)}


def _in_order(parts: Parts, order: str) -> Parts:
    ordered = dict(parts)
    for name, place in zip(_ORDERS[order], ("first", "middle", "last"), strict=True):
        ordered[name] = np.where(parts[place] != ABSENT, parts[place], parts[name])
    return ordered


def _days(parts: Parts) -> Ints:
    """NO_DAY for a date that does not exist."""
    short = (parts["year"] >= 0) & (parts["year"] < 100)
    year = np.where(short, (parts["year"] - 69) % 100 + 1969, parts["year"])
    by_year = parts["day_of_year"] != ABSENT
    month = np.where(by_year, 1, parts["month"])
    day = np.where(by_year, parts["day_of_year"], parts["day"])
    months = (year - 1970) * 12 + month - 1
    start, end = (
        first.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for first in (months, months + np.where(by_year, 12, 1))
    )
    valid = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12)
    return np.where(valid & (day >= 1) & (day <= end - start), start + day - 1, NO_DAY)


def _find_order(reading: Reading, parts: Parts, role: str) -> str:
    rows = reading.kept & (parts["first"] != ABSENT)
    readings = _possible_readings({name: part[rows] for name, part in parts.items()})
    order, why = _choose(reading, readings)
    if order is None:
        sentence = f"In which order are day, month and year in {reading.example(role, rows)}?"
        reading.ask("date_order", sentence, readings)
        return next(iter(readings))
    if why:
        reading.settle(date_order=order)
        reading.assume(f"Dates are read as {', '.join(_ORDERS[order])}: {why}.")
    return order


def _possible_readings(parts: Parts) -> dict[str, Ints]:
    """The days under each order that is not beaten by one which explains more dates."""
    if (parts["year"] == ABSENT).all():
        parts = parts | {"year": np.full(len(parts["year"]), _LEAP_YEAR)}
    orders = list(_ORDERS) if (parts["last"] != ABSENT).all() else ["dmy", "mdy"]
    readings = {order: _days(_in_order(parts, order)) for order in orders}
    valid = {order: days != NO_DAY for order, days in readings.items()}
    return {
        order: days
        for order, days in readings.items()
        if not any(_explains_more(other, valid[order]) for other in valid.values())
    }


def _explains_more(valid: Mask, than: Mask) -> bool:
    """One mistyped date among many proves nothing, either for an order or against it."""
    gained, lost = (valid & ~than).sum(), (than & ~valid).sum()
    return bool(gained > 20 * lost and (gained > 1 or len(valid) < 100))


def _choose(reading: Reading, readings: dict[str, Ints]) -> tuple[str | None, str]:
    """The order and the evidence for it. There is none to give if the order changes nothing."""
    first, *others = readings
    if not others:
        return first, "no other order gives valid dates"
    if all(np.array_equal(readings[first], readings[other]) for other in others):
        return first, ""
    if len({(days == NO_DAY).tobytes() for days in readings.values()}) > 1:
        return None, ""  # the table mixes orders
    readings = {order: days[days != NO_DAY] for order, days in readings.items()}
    elsewhere = " ".join([reading.layout.notes, *map(" ".join, reading.layout.samples)])
    tests = {
        "the table spells the same date out elsewhere": lambda days: _is_in(elsewhere, days[0]),
        "any other order scatters the rows": lambda days: _is_compact(days, readings),
        "no other order keeps the rows in sequence": _is_in_sequence,
    }
    for why, holds in tests.items():
        passed = [order for order, days in readings.items() if holds(days)]
        if len(passed) == 1:
            return passed[0], why
    return None, ""


def _is_in(text: str, day: int) -> bool:
    spelled = str(np.datetime64(int(day), "D")).replace("-", "[-_/]?")
    return re.search(rf"(?<![\d.]){spelled}", text) is not None


def _is_compact(days: Ints, readings: dict[str, Ints]) -> bool:
    """Many rows on neighbouring days are likelier than on the same day of every month or year."""
    crowded = len(days) >= max(_ENOUGH_ROWS, 2 * len(np.unique(days)))
    rivals = [np.ptp(other) for other in readings.values() if other is not days]
    return bool(min(rivals) > (10 if crowded else 100) * np.ptp(days))


def _is_in_sequence(days: Ints) -> bool:
    steps = np.diff(days)
    return len(np.unique(days)) >= _ENOUGH_ROWS and bool((steps >= 0).all() or (steps <= 0).all())
