"""A place, with no stated error, from one fiber's waveforms: by network, stack or guided waves."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict

from microseis.condition import ConditioningSettings, WorkingCopy, condition, working_grid
from microseis.detect.detection import Detection
from microseis.geometry.site import ChannelPositions, Fiber, VelocityModel
from microseis.locate.arrivals import Floats, coordinates
from microseis.locate.guided import GuidedSettings, locate_guided
from microseis.locate.location import CATALOG_VALUES, Unlocated
from microseis.locate.regions import MAP, Vector
from microseis.locate.stack_search import Section
from microseis.locate.stacking import Stacker
from microseis.read import FileError, Record, Segment
from microseis.times import NS_PER_S
from microseis.traveltime import travel_times

Method = Literal["network", "stack", "guided-waves"]

_LEVEL = 0.2  # the steepest slope that counts as horizontal
_GUIDED_SPACING_M = 4.0
_BEFORE_S, _AFTER_S = 0.05, 0.8


class Placement(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: Literal[1] = 1
    method: Method
    shape: Literal["ring", "mirror"]
    fiber: str
    time_ns: int  # the origin time if velocities are known, else the first arrival
    depth_m: float
    radial_m: float
    range_m: float
    candidates_m: tuple[Vector, ...]  # around the ring, or the two mirror images

    def catalog_values(self) -> dict[str, float | None]:
        return {name: getattr(self, name, None) for name in CATALOG_VALUES}

    def outlines(self, view: ArrayLike = MAP) -> list[Floats]:
        seen = np.array(self.candidates_m) @ np.transpose(view)
        return [seen] if self.shape == "ring" else list(seen[:, None])


def place_on_ring(
    detection: Detection, fiber: Fiber, velocity: VelocityModel | None
) -> Placement | Unlocated:
    """For a detector that regresses offset and depth around a vertical fiber."""
    if detection.place is None or fiber.positions is None:
        return Unlocated("its fiber has no positions")
    ring_m = _ring(fiber.positions, detection.place.radial_m, detection.place.depth_m)
    return _placement("network", detection, fiber, velocity, detection.place.radial_m, ring_m)


def place_by_stacking(
    seen: Detection,
    fiber: Fiber,
    record: Record,
    stacker: Stacker,
    conditioning: ConditioningSettings,
) -> Placement | Unlocated:
    segment = _segment_of(seen, record)
    if segment is None or fiber.positions is None:
        return Unlocated("the recording does not cover it")
    grid = working_grid(segment, fiber, conditioning)
    at, reach = segment.sample_at(seen.time_ns) // grid.decimation, grid.samples(stacker.span_s)
    copy = condition(segment, fiber, conditioning, at - reach, at + reach)
    found = stacker.locate(_section(copy, seen))
    if isinstance(found, Unlocated):
        return found
    ring_m = _ring(fiber.positions, found.radial_m, found.depth_m)
    place = _placement("stack", seen, fiber, None, found.radial_m, ring_m)
    return place.model_copy(update={"time_ns": copy.time_ns(found.origin)})


def _section(copy: WorkingCopy, seen: Detection) -> Section:
    grid, depth_m = copy.grid, copy.row_depths_m
    assert depth_m is not None
    first_row = grid.rows // 2 if seen.channel is None else seen.channel // grid.group
    picks = [(p.phase, p.channel // grid.group, copy.column_at(p.time_ns)) for p in seen.picks]
    first_arrival = float(copy.column_at(seen.time_ns))
    return Section(copy.values, grid.rate_hz, depth_m, first_arrival, first_row, picks)


def _ring(survey: ChannelPositions, radial_m: float, depth_m: float) -> Floats:
    turn, axis_m = np.linspace(0, 2 * np.pi, 37), np.median(coordinates(survey)[:, :2], axis=0)
    return np.c_[axis_m + radial_m * np.c_[np.sin(turn), np.cos(turn)], np.full(len(turn), depth_m)]


def _segment_of(detection: Detection, record: Record) -> Segment | None:
    return next((s for s in record.segments if s.start_ns <= detection.time_ns < s.end_ns), None)


def place_by_guided_waves(
    detection: Detection,
    fiber: Fiber,
    record: Record,
    velocity: VelocityModel | None,
    settings: GuidedSettings,
) -> Placement | Unlocated:
    segment = _segment_of(detection, record)
    channel, position_m = _lateral(fiber, segment.channels if segment else 0)
    if segment is None or len(channel) < 2:
        return Unlocated("no horizontal stretch of its fiber recorded it")
    first, stop = (
        segment.sample_at(detection.time_ns + round(s * NS_PER_S)) for s in (-_BEFORE_S, _AFTER_S)
    )
    try:
        window = segment.read(max(first, 0), min(stop, segment.samples))[channel]
    except FileError as error:
        return Unlocated(str(error))
    along_m = np.append(0, np.linalg.norm(np.diff(position_m, axis=0), axis=1).cumsum())
    found = locate_guided(
        window.astype(np.float32),
        segment.sample_rate_hz,
        along_m[-1] / (len(channel) - 1),
        settings,
    )
    if isinstance(found, Unlocated):
        return found
    apex_m = np.array([np.interp(found.along_m, along_m, axis) for axis in position_m.T])
    east, north, _ = position_m[-1] - position_m[0]
    sideways_m = found.offset_m * np.array([north, -east, 0]) / np.hypot(east, north)
    sides_m = np.array([apex_m + sideways_m, apex_m - sideways_m])
    return _placement("guided-waves", detection, fiber, velocity, found.offset_m, sides_m)


def _lateral(fiber: Fiber, channels: int) -> tuple[NDArray[np.int64], Floats]:
    """Evenly spaced channels of the longest level stretch, and their positions."""
    if fiber.positions is None or len(fiber.positions.channel) < 2:
        return np.empty(0, np.int64), np.empty((0, 3))
    known, position_m = fiber.positions.channel, coordinates(fiber.positions)
    step_m = np.diff(position_m, axis=0)
    length_m = np.linalg.norm(step_m, axis=1)
    is_level = np.abs(step_m[:, 2]) < _LEVEL * length_m
    runs = np.flatnonzero(np.diff(is_level, prepend=False, append=False)).reshape(-1, 2)
    first, last = max(runs.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    spacing_m = length_m[first:last].sum() / max(known[last] - known[first], 1)
    stride = max(round(_GUIDED_SPACING_M / spacing_m), 1) if spacing_m else 1
    channel = np.arange(known[first], min(known[last] + 1, channels), stride)
    return channel, np.transpose([np.interp(channel, known, axis) for axis in position_m.T])


def _placement(
    method: Method,
    detection: Detection,
    fiber: Fiber,
    velocity: VelocityModel | None,
    radial_m: float,
    candidates_m: Floats,
) -> Placement:
    assert fiber.positions
    channels_m, source_m = coordinates(fiber.positions), candidates_m[0]
    distance_m = np.linalg.norm(channels_m - source_m, axis=1)
    nearest_m = channels_m[distance_m.argmin()]
    travel_s = float(travel_times(velocity, "P", source_m, nearest_m)) if velocity else 0.0
    return Placement(
        method=method,
        shape="mirror" if method == "guided-waves" else "ring",
        fiber=fiber.name,
        time_ns=detection.time_ns - round(travel_s * NS_PER_S),
        depth_m=source_m[2],
        radial_m=radial_m,
        range_m=distance_m.min(),
        candidates_m=candidates_m.round(2).tolist(),
    )
