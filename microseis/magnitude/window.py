"""Chooses where and when to measure an event, and reads those original samples."""

from bisect import bisect_right
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from microseis.geometry.site import Fiber, Site, VelocityModel
from microseis.locate import Location
from microseis.locate.arrivals import coordinates
from microseis.magnitude.result import Unmeasured
from microseis.magnitude.units import strain_rate_per_unit
from microseis.read import FileError, Record, Segment
from microseis.times import NS_PER_S
from microseis.traveltime import travel_times, with_shear

Floats = NDArray[np.float64]

_LEAST_CHANNELS = 3
_MOST_CHANNELS = 48
_S_WAVE_NS = 40_000_000


@dataclass(frozen=True, eq=False)
class Sighting:
    """An event as one stretch of one fiber sees it."""

    fiber: Fiber
    channel: NDArray[np.int64]  # ascending
    distance_m: float
    origin_ns: int
    p_ns: int
    s_ns: int
    source_depth_m: float
    fiber_depth_m: float


@dataclass(frozen=True, eq=False)
class Window:
    rate: Floats  # live channels by samples, in strain a second if `is_absolute`
    rate_hz: float
    start_ns: int
    is_absolute: bool
    gauge_length_m: float | None

    def sample_at(self, time_ns: int) -> int:
        return round((time_ns - self.start_ns) * self.rate_hz / NS_PER_S)


def sightings_of(location: Location, site: Site, stretch_m: float) -> list[Sighting]:
    """One for each fiber that took part in the location."""
    if site.velocity is None:
        return []
    model = with_shear(site.velocity)
    fibers = (fiber for fiber in site.fibers if fiber.name in location.sensors)
    found = (sight(f, model, location.trial_source_m, location.time_ns, stretch_m) for f in fibers)
    return [sighting for sighting in found if sighting]


def sight(
    fiber: Fiber,
    model: VelocityModel,
    source_m: tuple[float, float, float],
    origin_ns: int,
    stretch_m: float,
) -> Sighting | None:
    """The stretch nearest the source: on a vertical fiber above it, the deepest channels."""
    if fiber.positions is None:
        return None
    usable = ~np.isin(fiber.positions.channel, fiber.ignored_channels)
    channel, position_m = fiber.positions.channel[usable], coordinates(fiber.positions)[usable]
    if not len(channel):
        return None
    distance_m = np.linalg.norm(position_m - source_m, axis=1)
    along_m = np.append(0, np.linalg.norm(np.diff(position_m, axis=0), axis=1).cumsum())
    nearest = distance_m.argmin()
    middle_m = min(max(along_m[nearest], stretch_m / 2), along_m[-1] - stretch_m / 2)
    apart_m = np.abs(along_m - middle_m)
    count = max((apart_m <= stretch_m / 2).sum(), _LEAST_CHANNELS)
    rows = np.sort(np.argsort(apart_m)[:count])
    p_ns, s_ns = (
        origin_ns
        + round(NS_PER_S * float(travel_times(model, wave, source_m, position_m[nearest])))
        for wave in ("P", "SV")
    )
    depths_m = source_m[2], float(position_m[nearest, 2])
    range_m = max(float(distance_m[nearest]), stretch_m / 4)  # the stretch's own size, close up
    return Sighting(fiber, channel[rows], range_m, origin_ns, p_ns, s_ns, *depths_m)


def read_window(
    record: Record, sighting: Sighting, span_ns: tuple[int, int]
) -> Window | Unmeasured:
    """As much of the span as was recorded without a gap. That must include the S wave."""
    index = bisect_right(record.segments, sighting.s_ns, key=attrgetter("start_ns")) - 1
    if index < 0 or sighting.s_ns + _S_WAVE_NS > record.segments[index].end_ns:
        return Unmeasured("the recording does not cover its S wave")
    segment = record.segments[index]
    channel = sighting.channel[sighting.channel < segment.channels]
    if not len(channel):
        return Unmeasured("the recording lacks the channels nearest to it")
    first = max(segment.sample_at(span_ns[0]), 0)
    stop = min(segment.sample_at(span_ns[1]), segment.samples)
    try:
        samples = segment.read(first, stop, slice(int(channel[0]), int(channel[-1]) + 1))
    except FileError as error:
        return Unmeasured(str(error))
    samples = samples[(channel - channel[0])[:: len(channel) // _MOST_CHANNELS + 1]]
    samples = samples[np.isfinite(samples).all(axis=1) & (samples != samples[:, :1]).any(axis=1)]
    if not samples.size:
        return Unmeasured("the channels nearest to it are dead")
    rate, is_absolute = _as_rate(samples.astype(np.float64), sighting.fiber.units, segment)
    return Window(
        rate,
        segment.sample_rate_hz,
        segment.time_ns(first),
        is_absolute,
        sighting.fiber.gauge_length_m or segment.gauge_length_m,
    )


def _as_rate(samples: Floats, stated: str | None, segment: Segment) -> tuple[Floats, bool]:
    """A strain rate in 1/s, if the units allow. The reader differences only what a file labels."""
    if scale := strain_rate_per_unit(stated) or strain_rate_per_unit(segment.units):
        return samples * scale, True
    if stated and not segment.units and (scale := strain_rate_per_unit(f"{stated}/s")):
        return np.diff(samples, prepend=samples[:, :1]) * segment.sample_rate_hz * scale, True
    return samples, False
