"""Gives each pick its receiver's position, and the wave that it stands for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from microseis.detect.detection import Picks
from microseis.errors import InputError
from microseis.geometry.site import ChannelPositions, Fiber, Points, VelocityModel
from microseis.times import NS_PER_S
from microseis.traveltime import Wave, travel_times

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Phase = Literal["P", "S"]
PicksByFiber = Mapping[str, Sequence[Picks]]

WAVES: tuple[Wave, ...] = ("P", "SV", "SH")
P, SV, SH = range(3)
_DIRECTION_CHANNELS = 5  # to either side; rounded coordinates blur the direction between neighbours


@dataclass(frozen=True)
class GeophonePick:
    name: str
    phase: Phase
    time_ns: int


@dataclass(frozen=True, eq=False)
class Sensor:
    """A fiber's usable channels, or one geophone."""

    channel: Ints
    position_m: Floats  # rows of east, north, depth
    shear: Ints  # SV or SH: what each channel's S pick is


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Picks as columns. A curve is one phase on one sensor; its rows adjoin, in channel order."""

    curve: Ints
    sensor: Ints  # an index into the names that came with the arrivals
    position_m: Floats
    shear: Ints
    is_s: Mask
    time_s: Floats  # after the event's reference time

    def __len__(self) -> int:
        return len(self.time_s)

    @cached_property
    def wave(self) -> Ints:
        return np.where(self.is_s, self.shear, P)

    def take(self, rows: NDArray[Any] | slice) -> "Arrivals":
        return Arrivals(*(getattr(self, column.name)[rows] for column in fields(self)))

    def relabelled(self, rows: Mask) -> "Arrivals":
        """With P and S exchanged in these rows."""
        return replace(self, is_s=self.is_s ^ rows)

    def traced(self, model: VelocityModel, source_m: Floats, head_waves: bool) -> Floats:
        """Exact travel times from one source."""
        times_s, waves = np.empty(len(self)), self.wave
        for wave in np.unique(waves):
            rows = waves == wave
            receivers_m = self.position_m[rows]
            times_s[rows] = travel_times(model, WAVES[wave], source_m, receivers_m, head_waves)
        return times_s


@dataclass(frozen=True, eq=False)
class Gathered:
    arrivals: Arrivals
    names: tuple[str, ...]
    reference_ns: int
    left_out: int  # picks on ignored channels, or where no position is known


def coordinates(points: ChannelPositions | Points) -> Floats:
    return np.column_stack([points.east_m, points.north_m, points.depth_m]).astype(np.float64)


def sensors_of(fibers: Iterable[Fiber], geophones: Points | None, s_wave: str) -> dict[str, Sensor]:
    """The fibers and geophones that have positions, by name."""
    sensors = {fiber.name: sensor for fiber in fibers if (sensor := _fiber_sensor(fiber, s_wave))}
    if geophones is None:
        return sensors
    shear = np.array([SV if s_wave == "SV" else SH])
    for name, position_m in zip(geophones.name, coordinates(geophones), strict=True):
        if name in sensors:
            raise InputError(f"geophone {name!r} has the name of a fiber or of another geophone")
        if np.isfinite(position_m).all():
            sensors[name] = Sensor(np.zeros(1, np.int64), position_m[None], shear)
    return sensors


def _fiber_sensor(fiber: Fiber, s_wave: str) -> Sensor | None:
    if fiber.positions is None:
        return None
    channel, position_m = fiber.positions.channel, coordinates(fiber.positions)
    usable = np.isfinite(position_m).all(axis=1) & ~np.isin(channel, fiber.ignored_channels)
    if not usable.any():
        return None
    channel, position_m = channel[usable], position_m[usable]
    # SH moves the rock horizontally, so a steep fiber cannot feel it.
    feels_sv = _is_steep(position_m) if s_wave == "auto" else np.full(len(channel), s_wave == "SV")
    return Sensor(channel, position_m, np.where(feels_sv, SV, SH))


def _is_steep(position_m: Floats) -> Mask:
    rows = np.arange(len(position_m))
    ahead = position_m.take(rows + _DIRECTION_CHANNELS, axis=0, mode="clip")
    east, north, down = (ahead - position_m[np.maximum(rows - _DIRECTION_CHANNELS, 0)]).T
    return np.abs(down) > np.hypot(east, north)


def gather(
    sensors: Mapping[str, Sensor], picks: PicksByFiber, geophone_picks: Iterable[GeophonePick] = ()
) -> Gathered | None:
    """The picks that have positions, or None if none has. Their order does not matter."""
    curves = [(name, curve) for name, found in picks.items() for curve in found]
    curves += [
        (pick.name, Picks(pick.phase, np.zeros(1, np.int64), np.array([pick.time_ns])))
        for pick in geophone_picks
    ]
    curves = [(name, curve) for name, curve in curves if len(curve.channel)]
    known = sorted((c for c in curves if c[0] in sensors), key=lambda c: (c[0], c[1].phase))
    if not known:
        return None
    names = tuple(dict.fromkeys(name for name, _ in known))
    reference_ns = min(int(curve.time_ns.min()) for _, curve in known)
    parts = [
        _columns(number, names.index(name), sensors[name], curve, reference_ns)
        for number, (name, curve) in enumerate(known)
    ]
    arrivals = Arrivals(*map(np.concatenate, zip(*parts, strict=True)))
    left_out = sum(len(curve.channel) for _, curve in curves) - len(arrivals)
    return Gathered(arrivals, names, reference_ns, left_out) if len(arrivals) else None


def _columns(
    curve: int, index: int, sensor: Sensor, picks: Picks, reference_ns: int
) -> tuple[NDArray[Any], ...]:
    order = np.lexsort((picks.time_ns, picks.channel))
    rows = np.searchsorted(sensor.channel, picks.channel[order]).clip(max=len(sensor.channel) - 1)
    has_position = sensor.channel[rows] == picks.channel[order]
    rows, time_s = rows[has_position], (picks.time_ns[order] - reference_ns) / NS_PER_S
    return (
        np.full(len(rows), curve),
        np.full(len(rows), index),
        sensor.position_m[rows],
        sensor.shear[rows],
        np.full(len(rows), picks.phase == "S"),
        time_s[has_position],
    )
