"""Offset and depth around a vertical fiber, from the waveforms and not from picks.

A grid search stacks onsets along each source's P and S. Its best sources are then moved until one
pulse explains both waves on every stretch of the fiber. That finds a wave too faint to pick, and
times S against P by their phase. It takes the velocity model as exact.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from pydantic import Field

from microseis.condition.settings import Settings
from microseis.geometry.site import VelocityModel
from microseis.locate.beams import Beams, Reals
from microseis.locate.location import Unlocated
from microseis.locate.stack_search import Search, Section, Stacked
from microseis.traveltime import TravelTimeTable, cached_table, velocity_at

_HALF_BEAM_M, _LEAST_M = 25.0, 150.0
_LEAST_SCORE = 3.0
_ELSEWHERE = 0.08  # of the distance to the fiber


class StackSettings(Settings):
    max_distance_m: float = Field(
        1500.0,
        ge=100,
        le=5000,
        title="Search radius (m)",
        description="In offset, and in depth from the channel that the event reached first.",
    )
    min_lead: float = Field(
        0.7,
        ge=0,
        le=100,
        title="Least lead",
        description="By how many clear stretches of 50 m the best source must beat one elsewhere.",
    )


@dataclass(frozen=True, eq=False)
class Stacker:
    """For one site. The model has S velocities, and `depth_m` holds those of all its channels."""

    model: VelocityModel
    depth_m: Reals
    settings: StackSettings
    cache_folder: Path | None = None

    @property
    def span_s(self) -> float:
        """How much of a record it needs on each side of a first arrival."""
        return 0.2 + self.settings.max_distance_m / self._slowest_m_s

    def locate(self, whole: Section) -> Stacked | Unlocated:
        reach_m, least_lead = self.settings.max_distance_m, self.settings.min_lead
        section = whole.within(reach_m)
        if section is None or np.ptp(section.depth_m) < _LEAST_M or len(section.depth_m) < 12:
            return Unlocated("too short a stretch of its fiber recorded it")
        spacing_m = np.ptp(section.depth_m) / (len(section.depth_m) - 1)
        hop = max(round(_HALF_BEAM_M / spacing_m), 2)
        beams = Beams.of(section.values, hop, spacing_m * section.rate_hz / self._slowest_m_s)
        search = Search(section, self._table, beams)
        found = sorted(map(search.refined, search.starts(reach_m)), reverse=True)
        if not found or (best := found[0]).score < _LEAST_SCORE:
            return Unlocated("its waveforms fit no source")
        if max(best.radial_m, abs(best.depth_m - section.first_depth_m)) > reach_m:
            return Unlocated("its source may lie beyond the search radius")
        range_m = np.hypot(best.radial_m, np.abs(section.depth_m - best.depth_m).min())
        for rival in (each for each in found if best.score - each.score < least_lead):
            apart_m = np.hypot(rival.radial_m - best.radial_m, rival.depth_m - best.depth_m)
            if apart_m > _ELSEWHERE * range_m:
                return Unlocated("its waveforms fit two sources about as well")
        return best

    @cached_property
    def _table(self) -> TravelTimeTable:
        """Of direct waves, since a head wave carries too little to stack."""
        reach_m, folder = 1.2 * self.settings.max_distance_m, self.cache_folder
        return cached_table(self.model, ("P", "SV"), self.depth_m, reach_m, False, folder)

    @cached_property
    def _slowest_m_s(self) -> float:
        """Over the lower two thirds of the channels: a thin, slow surface layer must not set it."""
        depths_m = np.quantile(self.depth_m, np.linspace(1 / 3, 1, 20))
        return min(velocity_at(self.model, depth_m)[1] for depth_m in depths_m)
