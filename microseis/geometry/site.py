"""A site's fibers and velocity model, in metres, with depth positive down from its datum."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.info import ReadHints

MAX_CHANNEL = 1_000_000  # far beyond any interrogator; keeps a mistyped range out of memory
MAX_DRIFT = 0.02  # of a vertical fiber's length. Beyond it, moveout depends on a source's azimuth


@dataclass(frozen=True, eq=False)
class ChannelPositions:
    """Where channels lie. `channel` ascends and counts from 0 in the original file."""

    channel: NDArray[np.int64]
    east_m: NDArray[np.float64]
    north_m: NDArray[np.float64]
    depth_m: NDArray[np.float64]

    @property
    def is_vertical(self) -> bool:
        return self.drift_m(-np.inf, np.inf) <= MAX_DRIFT * float(np.ptp(self.depth_m))

    def drift_m(self, top_m: float, bottom_m: float) -> float:
        """How wide the fiber's track is on a map, between two depths."""
        depth_m = self.depth_m
        ends_m = np.clip([top_m, bottom_m], depth_m.min(), depth_m.max())
        order, is_between = depth_m.argsort(), (depth_m >= top_m) & (depth_m <= bottom_m)
        widths_m = (
            np.ptp(np.r_[axis[is_between], np.interp(ends_m, depth_m[order], axis[order])])
            for axis in (self.east_m, self.north_m)
        )
        return float(np.hypot(*widths_m))


@dataclass(frozen=True, eq=False)
class VelocityModel:
    """Flat layers. Each holds from its depth down to the next, and the first also above it."""

    depth_m: NDArray[np.float64]
    vp_m_s: NDArray[np.float64]
    vs_m_s: NDArray[np.float64]  # NaN where the table gives none
    epsilon: NDArray[np.float64]
    delta: NDArray[np.float64]
    gamma: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class WellPath:
    """Stations along a well, by ascending measured depth."""

    md_m: NDArray[np.float64]
    east_m: NDArray[np.float64]
    north_m: NDArray[np.float64]
    depth_m: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Points:
    """Geophones or perforations. An unknown measured depth is NaN, an unknown stage is ''."""

    name: NDArray[np.object_]  # text
    east_m: NDArray[np.float64]
    north_m: NDArray[np.float64]
    depth_m: NDArray[np.float64]
    md_m: NDArray[np.float64]
    stage: NDArray[np.object_]  # text


@dataclass(frozen=True)
class Well:
    name: str
    path: WellPath | None = None


@dataclass(frozen=True)
class Fiber:
    name: str
    files: str = "*"  # a pattern on file names
    positions: ChannelPositions | None = None
    gauge_length_m: float | None = None
    units: str | None = None
    ignored_channels: tuple[int, ...] = ()
    hints: ReadHints = field(default_factory=ReadHints)  # for files that do not state them
    well: str | None = None  # the name of the well that holds it


@dataclass(frozen=True)
class Site:
    name: str
    fibers: tuple[Fiber, ...] = ()
    crs: str | None = None
    datum_elevation_m: float | None = None
    velocity: VelocityModel | None = None
    wells: tuple[Well, ...] = ()
    simulated: bool = False


def fiber_for(file_name: str, fibers: Iterable[Fiber]) -> Fiber | None:
    """The fiber whose pattern claims this file, given by its name or its relative path."""
    claims = [fiber for fiber in fibers if _matches(file_name, fiber.files)]
    if len(claims) > 1:
        names = " and ".join(f"{fiber.name} ({fiber.files})" for fiber in claims)
        raise InputError(f"{file_name}: fibers {names} all claim it; narrow their file patterns")
    return claims[0] if claims else None


def _matches(file_name: str, pattern: str) -> bool:
    """Compares as many trailing folders as the pattern has. Case is ignored, as on Windows."""
    wanted = pattern.replace("\\", "/").lower().removeprefix("./")
    parts = file_name.replace("\\", "/").lower().split("/")
    return fnmatchcase("/".join(parts[-1 - wanted.count("/") :]), wanted)


def parse_channel_ranges(text: str) -> tuple[int, ...]:
    """The channels in a list such as "3, 10-20", ascending. A range includes both ends."""
    spans = re.sub(r"\s*[-–]\s*", "-", text)
    channels: set[int] = set()
    for span in re.findall(r"[^,;\s]+", spans):
        channels.update(_parse_span(span))
    return tuple(sorted(channels))


def _parse_span(span: str) -> range:
    match = re.fullmatch(r"(\d{1,12})(?:-(\d{1,12}))?", span)
    if not match:
        raise InputError(f"{span!r} is neither a channel number nor a range such as 10-20")
    first, last = int(match[1]), int(match[2] or match[1])
    if not first <= last <= MAX_CHANNEL:
        raise InputError(f"channels {span!r} must ascend, and end by {MAX_CHANNEL:,}")
    return range(first, last + 1)


def format_channel_ranges(channels: Iterable[int]) -> str:
    """The inverse of `parse_channel_ranges`."""
    numbered = enumerate(sorted(set(channels)))
    runs = ([c for _, c in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
