"""The rules of a traffic light, and what they make of some events."""

from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from microseis.catalog.events import EventTable
from microseis.condition.settings import Settings

Level = Literal["unknown", "green", "amber", "red"]


class Zone(Settings):
    """An upright cylinder, or a slab of depth. What is left empty is no limit."""

    east_m: float | None = Field(None, title="Centre, east (m)")
    north_m: float | None = Field(None, title="Centre, north (m)")
    radius_m: float | None = Field(None, gt=0, title="Radius (m)")
    top_m: float | None = Field(None, title="From depth (m)")
    bottom_m: float | None = Field(None, title="To depth (m)")

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if [self.east_m, self.north_m, self.radius_m].count(None) in (1, 2):
            raise ValueError("give the zone's centre and its radius, or neither")
        if self.top_m is not None and self.bottom_m is not None and self.top_m >= self.bottom_m:
            raise ValueError("the zone must end below where it begins")
        return self

    def may_hold(self, events: EventTable) -> NDArray[np.bool_]:
        """An event is outside only if a coordinate that it has says so."""
        is_outside = np.zeros(len(events), bool)
        if self.radius_m and self.east_m is not None and self.north_m is not None:
            away_m = np.hypot(events.east_m - self.east_m, events.north_m - self.north_m)
            is_outside |= away_m > self.radius_m
        if self.top_m is not None:
            is_outside |= events.depth_m < self.top_m
        if self.bottom_m is not None:
            is_outside |= events.depth_m > self.bottom_m
        return ~is_outside


class LightRules(Settings):
    amber_magnitude: float | None = Field(None, ge=-10, le=10, title="Amber from magnitude")
    red_magnitude: float | None = Field(None, ge=-10, le=10, title="Red from magnitude")
    amber_count: int | None = Field(
        None, ge=1, le=10**6, title="Amber from count", description="Events within the window."
    )
    red_count: int | None = Field(None, ge=1, le=10**6, title="Red from count")
    window_s: float = Field(
        600.0, ge=1, le=86_400, title="Window (s)", description="How long an event counts."
    )
    count_from_magnitude: float | None = Field(
        None, ge=-10, le=10, title="Count from magnitude", description="If empty, all are counted."
    )
    max_silence_s: float = Field(
        60.0,
        ge=1,
        le=86_400,
        title="Longest silence (s)",
        description="A fiber has stopped after so long with no new file.",
    )
    max_lag_s: float = Field(
        30.0, ge=1, le=86_400, title="Longest lag (s)", description="From a file to its events."
    )
    fibers_needed: int | None = Field(
        None, ge=1, le=1000, title="Fibers needed", description="If empty, all that have sent data."
    )
    zone: Zone = Field(Zone(), title="Zone")

    @property
    def uses_magnitude(self) -> bool:
        return {self.amber_magnitude, self.red_magnitude, self.count_from_magnitude} != {None}

    @property
    def limits(self) -> list[tuple[Level, float | None, int | None]]:
        """The magnitude and the count of each level that has either, the worse first."""
        both: list[tuple[Level, float | None, int | None]] = [
            ("red", self.red_magnitude, self.red_count),
            ("amber", self.amber_magnitude, self.amber_count),
        ]
        return [limit for limit in both if limit[1:] != (None, None)]

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        pairs = (self.amber_magnitude, self.red_magnitude), (self.amber_count, self.red_count)
        if any(amber is not None and red is not None and amber > red for amber, red in pairs):
            raise ValueError("an amber limit must not be above the red one")
        return self


class Verdict(NamedTuple):
    level: Level
    reason: str
    causes: tuple[int, ...] = ()  # the rows of the events that reach the red magnitude


def judge(rules: LightRules, events: EventTable, now_ns: int) -> Verdict:
    """Any of the events can break a magnitude limit, and those in the window are counted.

    `now_ns` is the end of what has been processed, on the recordings' clock.
    """
    if not rules.limits:
        return Verdict("unknown", "No amber or red limit is set.")
    is_inside = rules.zone.may_hold(events)
    magnitude = np.where(is_inside, events.magnitude, np.nan)
    is_counted = is_inside & (events.time_ns > now_ns - round(rules.window_s * 1e9))
    if rules.count_from_magnitude is not None:
        is_counted &= magnitude >= rules.count_from_magnitude
    for level, least, count in rules.limits:
        if least is not None and (magnitude >= least).any():
            row, causes = np.nanargmax(magnitude), np.flatnonzero(magnitude >= least).tolist()
            size = f"Event {events.event_id[row]} has magnitude {magnitude[row]:.2f}"
            others = f" {len(causes):,} events reach that." if len(causes) > 1 else ""
            reason = f"{size}, and {level} begins at {least:g}.{others}"
            return Verdict(level, reason, tuple(causes) if level == "red" else ())
        if count is not None and is_counted.sum() >= count:
            return Verdict(level, f"{count:,} events or more came within {rules.window_s:g} s.")
    if rules.uses_magnitude and is_inside.any() and np.isnan(magnitude).all():
        return Verdict("unknown", "No recent event has a magnitude to hold against the limits.")
    return Verdict("green", "No limit is reached.")
