"""How coarsely a segment can be sampled without losing the band of interest."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microseis.condition.settings import ConditioningSettings
from microseis.errors import InputError
from microseis.geometry.site import ChannelPositions, Fiber
from microseis.read import Segment

SAMPLES_PER_CYCLE = 2.5  # at the high corner
HOP = 4  # working samples between two measures of power
HOPS_PER_BLOCK = 16
BLOCK = HOP * HOPS_PER_BLOCK  # samples that share a noise level; windows start on one
# Rows times rate. More channels are averaged beyond it, which is what bounds a chunk's memory.
_MAX_VALUES_PER_S = 1_200_000


@dataclass(frozen=True)
class Grid:
    """Row r averages `group` channels from r * group. Sample n is original n * `decimation`."""

    channels: int
    group: int
    decimation: int
    rate_hz: float
    spacing_m: float | None
    low_hz: float
    high_hz: float
    warnings: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        return ceil(self.channels / self.group)

    def samples(self, seconds: float) -> int:
        return max(round(seconds * self.rate_hz), 1)

    def length(self, segment: Segment) -> int:
        return ceil(segment.samples / self.decimation)

    def middle_of(self, row: ArrayLike) -> NDArray[np.float64]:
        """In original channels. It may lie between two."""
        first = np.asarray(row, np.int64) * self.group
        return (first + np.minimum(first + self.group, self.channels) - 1) / 2

    def channel_of(self, row: ArrayLike) -> NDArray[np.int64]:
        """The original channel in the middle of a row."""
        return np.floor(self.middle_of(row)).astype(np.int64)


def working_grid(segment: Segment, fiber: Fiber, settings: ConditioningSettings) -> Grid:
    rate_hz = segment.sample_rate_hz
    spacing_m = segment.channel_spacing_m or _surveyed_spacing_m(fiber.positions)
    high_hz = min(settings.high_hz, rate_hz / SAMPLES_PER_CYCLE)
    if high_hz < 1.5 * settings.low_hz:
        raise InputError(
            f"{segment.pieces[0].info.name}: at {rate_hz:g} samples a second it holds too little "
            f"above the low corner of {settings.low_hz:g} Hz; lower that corner"
        )
    # The margin keeps a rate of 1999.9999 Hz on the same grid as 2000 Hz.
    decimation = int(rate_hz / (SAMPLES_PER_CYCLE * high_hz) + 1e-3)
    wanted = max(round(settings.spacing_m / spacing_m), 1) if spacing_m else 1
    affordable = ceil(segment.channels * rate_hz / decimation / _MAX_VALUES_PER_S)
    group = min(max(wanted, affordable), segment.channels)
    notes = {
        f"The band ends at {high_hz:g} Hz, the most that {rate_hz:g} samples a second allow.": (
            high_hz < settings.high_hz
        ),
        "The channel spacing is unknown, so channels are not averaged to the working spacing. "
        "Supply it to detect weaker events.": spacing_m is None and settings.spacing_m > 0,
        f"Channels are averaged {group} at a time to fit in memory.": affordable > wanted,
    }
    return Grid(
        channels=segment.channels,
        group=group,
        decimation=decimation,
        rate_hz=rate_hz / decimation,
        spacing_m=spacing_m * group if spacing_m else None,
        low_hz=settings.low_hz,
        high_hz=high_hz,
        warnings=tuple(note for note, applies in notes.items() if applies),
    )


def _surveyed_spacing_m(positions: ChannelPositions | None) -> float | None:
    if positions is None or len(positions.channel) < 2:
        return None
    steps = np.diff([positions.east_m, positions.north_m, positions.depth_m])
    spacing_m = float(np.median(np.linalg.norm(steps, axis=0) / np.diff(positions.channel)))
    return spacing_m if spacing_m > 0 else None
