"""Labelled scenes cut from a stage's own records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from microseis.condition import ConditioningSettings, WorkingCopy, condition, working_grid
from microseis.detect.detection import Picks
from microseis.detect.neural import panel_of
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.networks.augment import cropped
from microseis.networks.panels import Curve, Panel, Scene, Truth
from microseis.read import Segment
from microseis.times import NS_PER_S
from microseis.train.data import Label, Stage
from microseis.train.layouts import Random

_CLOCK_ERROR_S = 0.1  # a catalog's time may be this much after the first arrival
_CODA_S = 1.0
_MIN_QUIET_S = 1.0
_LONGEST_EVENT_NS = 10 * NS_PER_S
_MAX_PICK_GAP = 8  # rows
_EVENT_SHARE, _REJECTED_SHARE = 0.6, 0.5  # of all scenes, and of the others


@dataclass(frozen=True, eq=False)
class Stretch:
    """Part of one segment of one fiber."""

    fiber: Fiber
    segment: Segment
    start_ns: int
    end_ns: int

    def __contains__(self, time_ns: int) -> bool:
        return self.start_ns <= time_ns < self.end_ns

    def within(self, start_ns: int, end_ns: int) -> "Stretch":
        return replace(self, start_ns=max(self.start_ns, start_ns), end_ns=min(self.end_ns, end_ns))

    @property
    def seconds(self) -> float:
        return (self.end_ns - self.start_ns) / NS_PER_S


@dataclass(frozen=True, eq=False)
class Period:
    """One side of a split in time. No scene reaches outside its stretches."""

    stage: Stage
    conditioning: ConditioningSettings
    stretches: Sequence[Stretch]

    def check(self, needs_events: bool, needs_quiet: bool) -> None:
        if not self.stretches:
            raise InputError(f"{self.stage.name}: it is too short to hold a part of it out")
        if needs_events and not self._sightings:
            raise InputError(
                f"{self.stage.name}: too few of its {len(self.stage.events)} events lie in its "
                "recordings to train on some and validate on later ones; check the catalog's clock"
            )
        if needs_quiet and not self._quiet:
            raise InputError(
                f"{self.stage.name}: it has too little time free of events to be noise"
            )

    def draw(self, random: Random, rows: int, columns: int) -> Scene:
        rejected = self._rejections if random.random() < _REJECTED_SHARE else []
        moments = self._sightings if random.random() < _EVENT_SHARE else rejected
        if not moments and self._quiet:
            return Scene(self.quiet_panel(random, rows, columns), ())
        moments = moments or self._sightings
        stretch, time_ns = moments[random.integers(len(moments))]
        return self._window(random, stretch, time_ns, rows, columns)

    def any_moment(self, random: Random) -> tuple[Stretch, int]:
        """An event's time if there are labels, and else any time."""
        if self._sightings:
            return self._sightings[random.integers(len(self._sightings))]
        return _moment_in(random, self.stretches)

    def quiet_panel(self, random: Random, rows: int, columns: int) -> Panel:
        return self._window(random, *_moment_in(random, self._quiet), rows, columns).panel

    def scene(self, stretch: Stretch, first: int, stop: int) -> Scene:
        """All rows between these working samples, with the events that touch them."""
        copy = condition(stretch.segment, stretch.fiber, self.conditioning, first, stop)
        start_ns, end_ns = copy.time_ns(0), copy.time_ns(copy.values.shape[1])
        nearby = (e for e in self.stage.events if start_ns - _LONGEST_EVENT_NS < e.time_ns < end_ns)
        return Scene(panel_of(copy), tuple(self._truth(copy, label) for label in nearby))

    def _window(
        self, random: Random, stretch: Stretch, time_ns: int, rows: int, columns: int
    ) -> Scene:
        """With `time_ns` in its first half, and on the picked rows if there are any."""
        step = working_grid(stretch.segment, stretch.fiber, self.conditioning).decimation
        times_ns = stretch.start_ns, time_ns, stretch.end_ns
        start, moment, end = (stretch.segment.sample_at(each) // step for each in times_ns)
        first = max(min(moment - int(random.uniform(0.05, 0.5) * columns), end - columns), start)
        stop = min(first + columns, end)
        scene = self.scene(stretch, first, stop)
        scene = cropped(scene, _first_row(random, scene, rows), first - scene.panel.first)
        values = scene.panel.values[:rows, : stop - first].copy()
        events = tuple(
            # Without picks, an event is sure to be in view only if most of its span is.
            replace(
                e, is_visible=e.is_visible and (bool(e.curves) or 0 <= e.first < len(values[0]) / 2)
            )
            for e in scene.events
            if e.last > 0
        )
        return Scene(replace(scene.panel, values=values, first=0), events)

    def _truth(self, copy: WorkingCopy, label: Label) -> Truth:
        curves = tuple(
            _curve(copy, p) for p in label.fibers.get(copy.fiber.name, ()) if len(p.channel)
        )
        at, rate_hz = _column(copy, label.time_ns), copy.grid.rate_hz
        first, last = at - _CLOCK_ERROR_S * rate_hz, at + self.stage.travel_s * rate_hz
        if curves := tuple(curve for curve in curves if curve.clarity.any()):
            columns = np.array([curve.column for curve in curves])
            first, last = min(at, np.nanmin(columns)), max(last, np.nanmax(columns))
        return Truth(first, last, curves, _is_seen(label, copy.fiber))

    @cached_property
    def _sightings(self) -> list[tuple[Stretch, int]]:
        return [
            (stretch, label.time_ns)
            for stretch in self.stretches
            for label in self.stage.events
            if label.time_ns in stretch and _is_seen(label, stretch.fiber)
        ]

    @cached_property
    def _rejections(self) -> list[tuple[Stretch, int]]:
        return [(s, at) for s in self.stretches for at in self.stage.rejected_ns if at in s]

    @cached_property
    def _quiet(self) -> list[Stretch]:
        before_ns = round(_CLOCK_ERROR_S * NS_PER_S)
        after_ns = round((self.stage.travel_s + _CODA_S) * NS_PER_S)
        times_ns = np.sort(np.array([label.time_ns for label in self.stage.events], np.int64))
        starts, ends = np.r_[0, times_ns + after_ns], np.r_[times_ns - before_ns, 2**62]
        pauses = [(int(a), int(b)) for a, b in zip(starts, ends, strict=True) if a < b]
        parts = (stretch.within(*pause) for stretch in self.stretches for pause in pauses)
        return [part for part in parts if part.seconds >= _MIN_QUIET_S]


def split_stage(
    stage: Stage, conditioning: ConditioningSettings, last_share: float
) -> tuple[Period, Period]:
    """Before and after the instant that leaves `last_share` of the events, or else of the time."""
    whole = [
        Stretch(fiber, segment, segment.start_ns, segment.end_ns)
        for fiber, record in stage.records
        for segment in record.segments
    ]
    if not whole:
        raise InputError(f"{stage.name}: it has no usable recording")
    split_ns = _split_ns(stage, whole, last_share)
    early, late = (
        Period(stage, conditioning, list(_parts(whole, *span)))
        for span in ((0, split_ns), (split_ns, 2**62))
    )
    return early, late


def _moment_in(random: Random, stretches: Sequence[Stretch]) -> tuple[Stretch, int]:
    seconds = np.array([stretch.seconds for stretch in stretches])
    stretch = stretches[random.choice(len(seconds), p=seconds / seconds.sum())]
    return stretch, int(random.integers(stretch.start_ns, stretch.end_ns))


def _split_ns(stage: Stage, whole: list[Stretch], last_share: float) -> int:
    start_ns, end_ns = min(s.start_ns for s in whole), max(s.end_ns for s in whole)
    times_ns = sorted(e.time_ns for e in stage.events if any(e.time_ns in s for s in whole))
    if len(times_ns) < 2 or last_share == 1:
        return end_ns - round(last_share * (end_ns - start_ns)) if last_share < 1 else start_ns
    index = max(len(times_ns) - ceil(last_share * len(times_ns)), 1)
    return (times_ns[index - 1] + times_ns[index]) // 2


def _parts(stretches: list[Stretch], start_ns: int, end_ns: int) -> Iterator[Stretch]:
    return (
        part for s in stretches if (part := s.within(start_ns, end_ns)).seconds > _CLOCK_ERROR_S
    )


def _is_seen(label: Label, fiber: Fiber) -> bool:
    return not label.fibers or fiber.name in label.fibers


def _column(copy: WorkingCopy, time_ns: int) -> float:
    sample = copy.segment.sample_at(time_ns)
    between = (time_ns - copy.segment.time_ns(sample)) / NS_PER_S * copy.segment.sample_rate_hz
    return (sample + between) / copy.grid.decimation - copy.first


def _curve(copy: WorkingCopy, picks: Picks) -> Curve:
    """Rows between nearby picks are filled in."""
    order = np.argsort(picks.channel)
    picked = (picks.channel[order] + 0.5) / copy.grid.group - 0.5
    start_ns = int(picks.time_ns[0])
    columns = _column(copy, start_ns) + (picks.time_ns - start_ns) / NS_PER_S * copy.grid.rate_hz
    rows = np.arange(copy.grid.rows)
    after = np.searchsorted(picked, rows - 0.5).clip(max=len(picked) - 1)
    is_bridged = (picked[after] - picked[np.maximum(after - 1, 0)] <= _MAX_PICK_GAP) & (after > 0)
    is_known = (is_bridged & (rows < picked[-1])) | (np.abs(picked[after] - rows) <= 0.5)
    column = np.where(is_known, np.interp(rows, picked, columns[order]), np.nan)
    return Curve(picks.phase, column, is_known.astype(float))


def _first_row(random: Random, scene: Scene, rows: int) -> int:
    spare = max(len(scene.panel.values) - rows, 0)
    picked = [
        row
        for e in scene.events
        if e.last > 0
        for c in e.curves
        for row in np.flatnonzero(c.clarity)
    ]
    if not picked:
        return int(random.integers(spare + 1))
    return int(np.clip(random.choice(picked) - random.integers(rows), 0, spare))
