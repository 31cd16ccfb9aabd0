"""From an event's detections to its place and size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from microseis.detect.detection import Detection
from microseis.geometry.site import Points, Site
from microseis.locate import GeophonePick, Location, Locator, Unlocated
from microseis.locate.locator import MAX_LAYERS
from microseis.locate.placement import (
    Placement,
    place_by_guided_waves,
    place_by_stacking,
    place_on_ring,
)
from microseis.locate.stacking import Stacker
from microseis.magnitude import (
    Magnitude,
    Sighting,
    Unmeasured,
    measure_local,
    measure_moment,
    sightings_of,
)
from microseis.magnitude.window import sight
from microseis.pipeline.settings import ProcessSettings
from microseis.read import Record
from microseis.traveltime import blocked, with_shear

Place = Location | Placement | Unlocated
_NO_PLACE = Unmeasured("it has no location")


@dataclass(frozen=True)
class Solution:
    place: Place
    local: Magnitude | Unmeasured = _NO_PLACE
    moment: Magnitude | Unmeasured = _NO_PLACE


class Solver:
    """Built once for a site, since that builds its travel-time table."""

    def __init__(
        self,
        site: Site,
        records: Mapping[str, Record],
        settings: ProcessSettings,
        geophones: Points | None = None,
        cache_folder: Path | None = None,
    ) -> None:
        self.locator = Locator(site, settings.location, geophones, cache_folder)
        self._site, self._records, self._settings = site, records, settings
        self._cache_folder = cache_folder
        self._fibers = {fiber.name: fiber for fiber in site.fibers}

    def solve(
        self, detections: Sequence[Detection], geophone_picks: Sequence[GeophonePick] = ()
    ) -> Solution:
        place = self._place(detections, geophone_picks)
        if isinstance(place, Unlocated) or self._site.velocity is None:
            return Solution(place)
        seen, settings = self._sightings(place), self._settings.magnitude
        local = measure_local(seen, self._records, settings)
        return Solution(
            place, local, measure_moment(seen, self._records, self._site.velocity, settings)
        )

    def _place(
        self, detections: Sequence[Detection], geophone_picks: Sequence[GeophonePick]
    ) -> Place:
        if self._settings.locator == "none":
            return Unlocated("the run was told not to locate")
        clearest_first = sorted(
            (d for d in detections if d.fiber in self._fibers), key=lambda d: -d.confidence
        )
        if self._settings.locator != "picks":
            return self._on_one_fiber(clearest_first)
        picks = {d.fiber: d.picks for d in detections if d.picks}
        regressed = next((d for d in clearest_first if d.place), None)
        if regressed and not picks:
            return place_on_ring(regressed, self._fibers[regressed.fiber], self._site.velocity)
        return self.locator.locate(picks, geophone_picks)

    def _on_one_fiber(self, detections: Sequence[Detection]) -> Placement | Unlocated:
        """The first that gives a place."""
        failures = []
        for found in (d for d in detections if d.fiber in self._records):
            if isinstance(place := self._from_waveforms(found), Placement):
                return place
            failures.append(place)
        return failures[0] if failures else Unlocated("no fiber recorded it")

    def _from_waveforms(self, found: Detection) -> Placement | Unlocated:
        fiber, record = self._fibers[found.fiber], self._records[found.fiber]
        settings = self._settings
        if settings.locator == "guided-waves":
            return place_by_guided_waves(found, fiber, record, self._site.velocity, settings.guided)
        if self._site.velocity is None:
            return Unlocated("the site has no velocity model")
        if (stacker := self._stackers.get(fiber.name)) is None:
            return Unlocated("no vertical fiber with positions recorded it")
        return place_by_stacking(found, fiber, record, stacker, settings.conditioning)

    @cached_property
    def _stackers(self) -> dict[str, Stacker]:
        """One for each vertical fiber."""
        assert self._site.velocity
        model = blocked(with_shear(self._site.velocity, self._settings.location.vp_vs), MAX_LAYERS)
        return {
            name: Stacker(model, fiber.positions.depth_m, self._settings.stack, self._cache_folder)
            for name, fiber in self._fibers.items()
            if fiber.positions and fiber.positions.is_vertical
        }

    def _sightings(self, place: Location | Placement) -> list[Sighting]:
        stretch_m = self._settings.magnitude.stretch_m
        if isinstance(place, Location):
            return sightings_of(place, self._site, stretch_m)
        assert self._site.velocity
        fiber, model = self._fibers[place.fiber], with_shear(self._site.velocity)
        seen = sight(fiber, model, place.candidates_m[0], place.time_ns, stretch_m)
        return [seen] if seen else []
