"""What else a simulated stage comes with: a geophone array, its catalog, and a pumping curve."""

import numpy as np

from microseis.catalog.events import EventTable
from microseis.catalog.pumping import PumpingCurve
from microseis.geometry.site import Points, WellPath
from microseis.times import NS_PER_S

_LOCATION_ERROR_M = (8.0, 8.0, 14.0)
_SHARE_MISSED = 0.1
_FAINT_PER_SOURCE = 1.5  # geophones also see events too weak for a fiber


def geophone_catalog(sources: EventTable, seed: int = 0) -> EventTable:
    """Most of the sources, with errors, among fainter events that follow the same cloud."""
    random = np.random.default_rng(seed)
    seen = np.flatnonzero(random.random(len(sources)) > _SHARE_MISSED)
    faint = random.integers(len(sources), size=round(_FAINT_PER_SOURCE * len(sources)))
    events = sources.take(np.r_[seen, faint])
    is_faint = np.arange(len(events)) >= len(seen)
    delay_s = random.normal(0, np.where(is_faint, 4.0, 0.005))
    time_ns = events.time_ns + np.rint(delay_s * NS_PER_S).astype(np.int64)
    below_the_weakest = sources.magnitude.min() - random.triangular(0, 0.35, 0.6, len(events))
    magnitude = np.where(is_faint, below_the_weakest, events.magnitude)
    east_m, north_m, depth_m = random.normal(
        np.c_[events.east_m, events.north_m, events.depth_m], _LOCATION_ERROR_M
    ).T
    values = {"east_m": east_m, "north_m": north_m, "depth_m": depth_m}
    values["magnitude"] = random.normal(magnitude, 0.08).round(2)
    order = np.argsort(time_ns)
    return EventTable.of(time_ns[order], None, **{name: v[order] for name, v in values.items()})


def pumping_curve(start_ns: int, end_ns: int, seed: int = 0) -> PumpingCurve:
    """A ramp, a plateau with rising sand, and a fall of pressure after shut-in."""
    random = np.random.default_rng(seed)
    time_ns = np.arange(start_ns, end_ns, NS_PER_S // 2)
    progress = np.linspace(0, 1, len(time_ns))
    rate = np.interp(progress, [0, 0.25, 0.76, 0.8], [0, 12, 12, 0])
    pressure = np.interp(progress, [0, 0.12, 0.2, 0.76, 0.8, 1], [18, 62, 55, 52, 36, 31])
    sand = np.interp(progress, [0.3, 0.7, 0.72], [0, 240, 0])
    rate_m3_min, pressure_mpa = random.normal(1, 0.008, (2, len(time_ns))) * [rate, pressure]
    return PumpingCurve(time_ns, rate_m3_min, pressure_mpa, sand)


def treatment_well(sources: EventTable) -> tuple[WellPath, Points]:
    """A lateral that runs east through the middle of the cloud, and its perforations there."""
    middle = np.median([sources.east_m, sources.north_m, sources.depth_m], axis=1).round(-1)
    along_m, across_m = np.array([-450.0, 450.0]), np.array([-15.0, 0.0, 15.0])

    def at(offset_m: np.ndarray) -> np.ndarray:
        return middle[:, None] + np.outer([1, 0, 0], offset_m)

    east_m, north_m, depth_m = at(across_m)
    names, stages = (np.array(list(text), dtype=object) for text in ("123", "111"))
    perforations = Points(names, east_m, north_m, depth_m, 3200 + across_m, stages)
    return WellPath(3200 + along_m, *at(along_m)), perforations


def geophone_array(sources: EventTable) -> Points:
    """Twelve levels in a vertical well beside the cloud."""
    levels = np.arange(12)
    return Points(
        name=np.array([f"G{level + 1}" for level in levels], dtype=object),
        east_m=np.full(12, np.median(sources.east_m).round(-1) - 210),
        north_m=np.full(12, np.median(sources.north_m).round(-1) - 90),
        depth_m=np.median(sources.depth_m).round(-1) - 260 + 20.0 * levels,
        md_m=np.full(12, np.nan),
        stage=np.full(12, "", dtype=object),
    )
