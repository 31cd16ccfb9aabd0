"""Which events two catalogs share."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from microseis.catalog.events import EventTable
from microseis.compare.chance import counts_by_chance
from microseis.compare.clock import estimate_offset_ns
from microseis.compare.clouds import positions_m
from microseis.compare.coverage import Coverage, Intervals, contains, covered_time, intersect, widen
from microseis.compare.matching import Events, match
from microseis.compare.settings import CompareSettings
from microseis.times import NS_PER_S

Rows = NDArray[np.int64]
OffsetSource = Literal["given", "estimated", "not found"]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Rows of the two tables, in order of time. Each event is paired, only or outside."""

    paired_a: Rows
    paired_b: Rows
    residual_s: NDArray[np.float64]  # of each pair: A minus B, less the clock offset
    only_a: Rows
    only_b: Rows
    outside_a: Rows  # beyond the common time, where the other catalog could not have seen them
    outside_b: Rows
    common_ns: tuple[tuple[int, int], ...]  # on A's clock
    clock_offset_ns: int  # A minus B: add it to B's times to put them on A's clock
    offset_source: OffsetSource  # "not found": no offset beat chance, so 0 was used
    expected_by_chance: float

    @property
    def matched(self) -> int:
        return len(self.paired_a)

    @property
    def clock_offset_s(self) -> float:
        return self.clock_offset_ns / NS_PER_S

    @property
    def common_s(self) -> float:
        return sum(end - start for start, end in self.common_ns) / NS_PER_S


def compare_catalogs(
    a: EventTable,
    b: EventTable,
    settings: CompareSettings,
    coverage_a: Coverage | None = None,
    coverage_b: Coverage | None = None,
) -> Comparison:
    """Each coverage is on its own catalog's clock. Without one, the events' span stands in."""
    order_a, order_b = np.argsort(a.time_ns, kind="stable"), np.argsort(b.time_ns, kind="stable")
    offset_ns, source = _offset(a.time_ns[order_a], b.time_ns[order_b], settings)
    all_a, all_b = Events(a.time_ns, positions_m(a)), Events(b.time_ns + offset_ns, positions_m(b))
    tolerance_ns = round(settings.tolerance_s * NS_PER_S)
    common = intersect(
        covered_time(a.time_ns, coverage_a, tolerance_ns),
        covered_time(b.time_ns, coverage_b, tolerance_ns) + offset_ns,
    )

    # An event just inside the common time may have its partner just outside.
    reach = widen(common, tolerance_ns)
    rows_a = order_a[contains(reach, all_a.time_ns[order_a])]
    rows_b = order_b[contains(reach, all_b.time_ns[order_b])]
    near_a, near_b = all_a.take(rows_a), all_b.take(rows_b)
    in_a, in_b = match(near_a, near_b, tolerance_ns, settings.max_distance_m)
    by_chance = counts_by_chance(near_a, near_b, reach, tolerance_ns, settings.max_distance_m)

    only_a, outside_a = _unpaired(all_a, order_a, rows_a[in_a], common)
    only_b, outside_b = _unpaired(all_b, order_b, rows_b[in_b], common)
    return Comparison(
        paired_a=rows_a[in_a],
        paired_b=rows_b[in_b],
        residual_s=(near_a.time_ns[in_a] - near_b.time_ns[in_b]) / NS_PER_S,
        only_a=only_a,
        only_b=only_b,
        outside_a=outside_a,
        outside_b=outside_b,
        common_ns=tuple((start, end) for start, end in common.tolist()),
        clock_offset_ns=offset_ns,
        offset_source=source,
        expected_by_chance=float(np.mean(by_chance)),
    )


def _offset(
    a_ns: NDArray[np.int64], b_ns: NDArray[np.int64], settings: CompareSettings
) -> tuple[int, OffsetSource]:
    if settings.clock_offset_s is not None:
        return round(settings.clock_offset_s * NS_PER_S), "given"
    offset_ns = estimate_offset_ns(a_ns, b_ns)
    return (0, "not found") if offset_ns is None else (offset_ns, "estimated")


def _unpaired(events: Events, order: Rows, paired: Rows, common: Intervals) -> tuple[Rows, Rows]:
    """The events left over: those inside the common time, and those outside it."""
    rows = order[~np.isin(order, paired, kind="table")]
    inside = contains(common, events.time_ns[rows])
    return rows[inside], rows[~inside]
