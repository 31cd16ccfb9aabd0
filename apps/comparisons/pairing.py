"""Matching two sides, and selecting from the result the events that the views show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.catalogs.models import Catalog
from apps.catalogs.storage import Ids
from apps.comparisons.sides import SideEvents, load_side, name_of
from microseis.catalog.events import EventTable
from microseis.compare import CompareSettings, Comparison, compare_catalogs
from microseis.times import NS_PER_S, to_ns

Mask = NDArray[np.bool_]

SHOWN = {
    "all": "All events",
    "matched": "Matched",
    "only_a": "Found by A only",
    "only_b": "Found by B only",
}


@dataclass(frozen=True)
class Filters:
    start: datetime | None = None
    end: datetime | None = None
    min_magnitude: float | None = None
    max_magnitude: float | None = None
    min_depth_m: float | None = None
    max_depth_m: float | None = None
    show: str = "all"


@dataclass(frozen=True, eq=False)
class Side:
    key: str  # "a" or "b"
    catalogs: Sequence[Catalog]
    events: SideEvents
    shift_ns: int  # puts its times on the recordings' clock
    paired: Ids
    only: Ids
    selected: Mask

    @property
    def name(self) -> str:
        return name_of(self.catalogs)

    @cached_property
    def table(self) -> EventTable:
        """All its events, on the recordings' clock."""
        return replace(self.events.table, time_ns=self.events.table.time_ns + self.shift_ns)

    @cached_property
    def shown(self) -> EventTable:
        return self.table.take(self.selected)

    def shown_of(self, rows: Ids) -> EventTable:
        return self.table.take(rows[self.selected[rows]])


@dataclass(frozen=True, eq=False)
class Pairing:
    a: Side
    b: Side  # it has no catalogs when one is looked at alone
    found: Comparison
    settings: CompareSettings

    @property
    def sides(self) -> list[Side]:
        return [self.a, self.b] if self.b.catalogs else [self.a]

    @property
    def reference(self) -> Side:
        """The side whose events the other is expected to have found."""
        return self.a if _b_is_the_das_side(self.a.catalogs, self.b.catalogs) else self.b

    @property
    def shown_pairs(self) -> Mask:
        return self.a.selected[self.a.paired] & self.b.selected[self.b.paired]


def pair_up(
    a: Sequence[Catalog], b: Sequence[Catalog], settings: CompareSettings, filters: Filters
) -> Pairing:
    """Filters act after the matching, so that they never change which events are a pair."""
    revisions = tuple(catalog.revision for catalog in (*a, *b))
    of_a, of_b, found = _match(tuple(a), tuple(b), settings, revisions)
    shift_a_ns = -found.clock_offset_ns if _b_is_the_das_side(a, b) else 0
    shift_b_ns = shift_a_ns + found.clock_offset_ns
    nothing = np.empty(0, bool)
    first = Side("a", a, of_a, shift_a_ns, found.paired_a, found.only_a, nothing)
    second = Side("b", b, of_b, shift_b_ns, found.paired_b, found.only_b, nothing)
    return Pairing(
        _select(first, second, filters), _select(second, first, filters), found, settings
    )


@lru_cache(maxsize=2)
def _match(
    a: tuple[Catalog, ...], b: tuple[Catalog, ...], settings: CompareSettings, _revisions: Any
) -> tuple[SideEvents, SideEvents, Comparison]:
    """Kept, so that changing a filter or a color costs no new matching."""
    margin_ns = round(settings.tolerance_s * NS_PER_S)
    of_a, of_b = load_side(a, margin_ns), load_side(b, margin_ns)
    found = compare_catalogs(of_a.table, of_b.table, settings, of_a.coverage, of_b.coverage)
    return of_a, of_b, found


def _b_is_the_das_side(a: Sequence[Catalog], b: Sequence[Catalog]) -> bool:
    def nearness(catalogs: Sequence[Catalog]) -> int:
        return max((bool(c.detector) + (c.sensor == "das") for c in catalogs), default=0)

    return nearness(b) > nearness(a)


def _select(side: Side, other: Side, filters: Filters) -> Side:
    start_ns, end_ns = (time and to_ns(time) for time in (filters.start, filters.end))
    selected = _within(side.table.time_ns, start_ns, end_ns)
    selected &= _within(
        _known("magnitude", side, other), filters.min_magnitude, filters.max_magnitude
    )
    selected &= _within(_known("depth_m", side, other), filters.min_depth_m, filters.max_depth_m)
    if filters.show != "all":
        wanted = {"matched": side.paired, f"only_{side.key}": side.only}
        rows = wanted.get(filters.show, side.only[:0])
        selected &= np.isin(np.arange(len(selected)), rows)
    return replace(side, selected=selected)


def _known(column: str, side: Side, other: Side) -> NDArray[np.float64]:
    """A matched event that lacks a value is filtered by its partner's."""
    values = getattr(side.table, column).copy()
    own, partners = values[side.paired], getattr(other.table, column)[other.paired]
    values[side.paired] = np.where(np.isnan(own), partners, own)
    return values


def _within(values: NDArray[Any], least: Any, most: Any) -> Mask:
    inside = np.ones(len(values), bool)
    if least is not None:
        inside &= values >= least
    if most is not None:
        inside &= values <= most
    return inside
