"""Locates the events of one site."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from microseis.detect.detection import Picks
from microseis.geometry.site import Points, Site, VelocityModel
from microseis.locate.arrivals import (
    WAVES,
    Arrivals,
    Floats,
    Gathered,
    GeophonePick,
    Mask,
    PicksByFiber,
    gather,
    sensors_of,
)
from microseis.locate.bins import Bins
from microseis.locate.fit import Fit, Setup, fit_source, inliers, search_labels
from microseis.locate.location import Location, Unlocated
from microseis.locate.noise import velocity_terms
from microseis.locate.posterior import Posterior, sample_posterior
from microseis.locate.settings import LocateSettings
from microseis.locate.summary import coordinates_of, region_of
from microseis.times import NS_PER_S
from microseis.traveltime import blocked, cached_table, is_isotropic, travel_times, with_shear

MAX_LAYERS = 80
_RANGE_CHANNELS = 200  # of each fiber: enough to find how the range varies over the posterior
_INDEPENDENT_PICKS = 10  # about how many an event's correlated picks are worth
_APEX_BINS = 3  # on each side of the earliest
_LEAD_PICKS = 9
_LONGEST_LEAD_S = 0.05  # a few periods: beyond it, head and direct wave are separate arrivals
_COMPARABLE_MISFIT = 2.0  # times that of head waves
_POOR_MISFIT = 2.0  # times the usual pick error
_DIRECT_NOTE = "The picks are taken as direct waves. As head waves they would allow another source."


class _Timing(NamedTuple):
    origin_s: float
    factors: tuple[float, float]
    residual_s: Floats
    used: Mask


class Locator:
    """Builds the travel-time table once. `locate` may then be called from many threads."""

    def __init__(
        self,
        site: Site,
        settings: LocateSettings | None = None,
        geophones: Points | None = None,
        cache_folder: Path | None = None,
    ) -> None:
        self.settings = settings or LocateSettings()
        model = site.velocity
        # In isotropic rock one S table serves both waves.
        s_wave = "SV" if model is None or is_isotropic(model) else self.settings.s_wave
        self._sensors = sensors_of(site.fibers, geophones, s_wave)
        self._fibers = [fiber.name for fiber in site.fibers if fiber.name in self._sensors]
        self._lacks_shear = model is not None and not (model.vs_m_s > 0).all()
        self._model, self._cache_folder = model if self._sensors else None, cache_folder
        self._setup = self._prepare(self.settings)

    @cached_property
    def _direct_setup(self) -> Setup | None:
        return self._prepare(self.settings.model_copy(update={"head_waves": False}))

    def _prepare(self, settings: LocateSettings) -> Setup | None:
        if self._model is None:
            return None
        sensors, folder = self._sensors.values(), self._cache_folder
        model = blocked(with_shear(self._model, settings.vp_vs), MAX_LAYERS)
        receivers_m = np.vstack([sensor.position_m for sensor in sensors])
        waves = WAVES[: max(sensor.shear.max() for sensor in sensors) + 1]
        reach_m = settings.max_range_m + float(np.linalg.norm(np.ptp(receivers_m, axis=0)))
        table = cached_table(model, waves, receivers_m[:, 2], reach_m, settings.head_waves, folder)
        return Setup(model, table, min(0.0, receivers_m[:, 2].min(), model.depth_m[0]), settings)

    def locate(
        self, picks: PicksByFiber, geophone_picks: Iterable[GeophonePick] = ()
    ) -> Location | Unlocated:
        geophone_picks = tuple(geophone_picks)
        if not geophone_picks and not any(
            len(p.channel) for found in picks.values() for p in found
        ):
            return Unlocated("it has no picks")
        gathered = gather(self._sensors, picks, geophone_picks)
        if gathered is None:
            return Unlocated("none of its picks is on a channel with a position")
        if self._setup is None:
            return Unlocated("the site has no velocity model")
        if (count := len(gathered.arrivals)) < self.settings.min_picks:
            return Unlocated(f"too few picks: {count}, and {self.settings.min_picks} are needed")
        found = self._solve(self._setup, gathered)
        if self._may_rest_on_head_waves(self._setup, gathered.arrivals, found):
            return self._prefer_direct(gathered, found)
        return found

    def _solve(self, setup: Setup, gathered: Gathered) -> Location | Unlocated:
        bins = Bins.of(gathered.arrivals)
        rough = search_labels(setup, gathered.arrivals, bins)
        fit = fit_source(setup, rough, bins)
        timing = _fit_timing(setup, rough.arrivals, fit.source_m, fit.used.repeat(bins.count))
        return self._why_unfit(timing) or self._conclude(gathered, rough.arrivals, fit, timing)

    def _may_rest_on_head_waves(
        self, setup: Setup, arrivals: Arrivals, found: Location | Unlocated
    ) -> bool:
        if not self.settings.head_waves or len(setup.model.depth_m) == 1:
            return False
        if isinstance(found, Unlocated):
            return bool(np.ptp(arrivals.curve))  # one curve alone would fit some thin layer
        some = arrivals.take(np.linspace(0, len(arrivals) - 1, _LEAD_PICKS).astype(int))
        source_m = np.array(found.trial_source_m)
        lead_s = some.traced(setup.model, source_m, False) - setup.times(source_m, some)
        return bool(lead_s.max() > _LONGEST_LEAD_S)

    def _prefer_direct(
        self, gathered: Gathered, found: Location | Unlocated
    ) -> Location | Unlocated:
        """A shallow source's head waves rise along a fiber just as a deep source's direct waves do.

        But a head wave far ahead of the direct wave is a faint precursor, and a picker would have
        taken the strong wave behind it. So where direct waves also fit, they are believed.
        """
        worst_s = _COMPARABLE_MISFIT * found.rms_s if isinstance(found, Location) else np.inf
        for direct in self._direct_fits(gathered):
            if isinstance(direct, Location) and direct.rms_s <= worst_s:
                notes = (*direct.notes, _DIRECT_NOTE)
                return direct.model_copy(update={"head_waves": False, "notes": notes})
        poor_s = _POOR_MISFIT * self.settings.pick_error_s
        if isinstance(found, Location) and found.rms_s > poor_s:
            return Unlocated("its picks fit only as faint head waves, and then poorly")
        return found

    def _direct_fits(self, gathered: Gathered) -> Iterator[Location | Unlocated]:
        """First from below the layers that the receivers cross, and only then from among them.

        There a direct wave's time jumps at every interface, which would feign a sharp depth.
        """
        assert self._setup
        tops_m, deepest_m = self._setup.model.depth_m, gathered.arrivals.position_m[:, 2].max()
        top_m = tops_m[tops_m < deepest_m].max(initial=self._setup.top_m)
        below = replace(self._setup, top_m=top_m)
        deep = self._solve(below, gathered)
        if not self._may_rest_on_head_waves(below, gathered.arrivals, deep):
            yield deep
        assert self._direct_setup
        yield self._solve(self._direct_setup, gathered)

    def _why_unfit(self, timing: _Timing) -> Unlocated | None:
        if (count := timing.used.sum()) < self.settings.min_picks:
            return Unlocated(f"only {count} of its {len(timing.used)} picks fit one source")
        if (rms_s := _rms(timing)) > self.settings.max_rms_s:
            return Unlocated(f"its picks fit no source: the best misses by {rms_s * 1000:.0f} ms")
        return None

    def _conclude(
        self, gathered: Gathered, arrivals: Arrivals, fit: Fit, timing: _Timing
    ) -> Location | Unlocated:
        if not fit.problem.allows(fit.modes[0]):
            return Unlocated("its best fit lies above ground, or beyond the search radius")
        posterior, frame = sample_posterior(fit), fit.problem.frame
        if unlocated := self._why_loose(posterior, fit):
            return unlocated
        region = region_of(posterior, frame, self.settings.flat_within_m, fit.problem.top_m)
        used = _names(gathered, fit.problem.picks.sensor)
        # The distance to a fiber without picks would vary around a ring.
        fibers = [name for name in self._fibers if region.shape == "point" or name in used]
        range_m, range_error_m = self._range(posterior, fibers or used)
        return Location(
            time_ns=gathered.reference_ns + round(timing.origin_s * NS_PER_S),
            **coordinates_of(region, frame),
            range_m=range_m,
            range_error_m=range_error_m,
            region=region,
            rms_s=_rms(timing),
            picks_used=int(timing.used.sum()),
            picks_rejected=int((~timing.used).sum()),
            sensors=used,
            relabelled=_names(gathered, arrivals.sensor[arrivals.is_s != gathered.arrivals.is_s]),
            notes=self._notes(gathered, fit.problem.picks),
            trial_source_m=fit.source_m.tolist(),
            time_factors=timing.factors,
        )

    def _why_loose(self, posterior: Posterior, fit: Fit) -> Unlocated | None:
        frame, is_s = fit.problem.frame, fit.problem.picks.is_s
        distance_m = np.linalg.norm(posterior.points_m - frame.origin_m, axis=1)
        if posterior.quantile(distance_m, 0.9) > 0.95 * fit.problem.max_range_m:
            fault = "its source may lie beyond the search radius"
        elif posterior.deviation(distance_m) > self.settings.max_relative_error * max(
            float(posterior.mean(distance_m)), frame.half_length_m
        ):
            fault = "its picks do not fix the distance"
        elif _is_lone_slope(fit.problem.picks):
            fault = "one curve with no apex does not fix the distance"
        else:
            return None
        lacking = "P" if is_s.all() else "" if is_s.any() else "S"
        return Unlocated(f"{fault}; it has no {lacking} picks" if lacking else fault)

    def _range(self, posterior: Posterior, names: Iterable[str]) -> tuple[float, float]:
        positions = [self._sensors[name].position_m for name in names]
        thinned = [p[:: len(p) // _RANGE_CHANNELS + 1] for p in positions]
        channels_m = np.vstack([*thinned, *(p[-1] for p in positions)])
        # No sample can be nearest to a channel that is this much farther from their middle.
        middle_m = posterior.mean(posterior.points_m)
        apart_m = np.linalg.norm(channels_m - middle_m, axis=1)
        spread_m = np.linalg.norm(posterior.points_m - middle_m, axis=1).max()
        near_m = channels_m[apart_m <= apart_m.min() + 2 * spread_m]
        range_m = np.sqrt(cdist(posterior.points_m, near_m, "sqeuclidean").min(axis=1))
        return posterior.quantile(range_m, 0.5), posterior.deviation(range_m)

    def _notes(self, gathered: Gathered, used: Arrivals) -> tuple[str, ...]:
        notes = {
            f"{gathered.left_out} picks are on ignored channels, or have no position.": (
                gathered.left_out > 0
            ),
            f"Vp/Vs is taken as {self.settings.vp_vs:g} where the model has no S velocity.": (
                self._lacks_shear and used.is_s.any()
            ),
            "With one phase only, the distance rests on the curvature of the arrivals.": (
                used.is_s.all() or not used.is_s.any()
            ),
        }
        return tuple(note for note, applies in notes.items() if applies)

    def predict(self, location: Location) -> dict[str, tuple[Picks, Picks]]:
        """P and S arrivals on every channel with a position. A geophone has channel 0.

        A ring or a mirror pair predicts nothing for sensors that took no part in it.
        """
        if self._setup is None:
            return {}
        names = [n for n in self._sensors if location.shape == "point" or n in location.sensors]
        return {name: self._predict(self._setup.model, location, name) for name in names}

    def _predict(self, model: VelocityModel, location: Location, name: str) -> tuple[Picks, Picks]:
        sensor, source_m = self._sensors[name], location.trial_source_m
        head_waves = self.settings.head_waves and location.head_waves
        times_s = [
            travel_times(model, wave, source_m, sensor.position_m, head_waves)
            for wave in WAVES[: sensor.shear.max() + 1]
        ]
        both_s = np.array([times_s[0], np.choose(sensor.shear, times_s)])
        delay_ns = np.rint(both_s * np.array(location.time_factors)[:, None] * NS_PER_S)
        p_ns, s_ns = location.time_ns + delay_ns.astype(np.int64)
        return Picks("P", sensor.channel, p_ns), Picks("S", sensor.channel, s_ns)


def _fit_timing(setup: Setup, arrivals: Arrivals, source_m: Floats, used: Mask) -> _Timing:
    """The origin time, and the factors on P and S travel times within the velocity error."""
    settings, travel_s = setup.settings, setup.times(source_m, arrivals)
    delay_s = arrivals.time_s - travel_s
    terms = settings.velocity_error * velocity_terms(travel_s, arrivals.is_s)
    design = np.vstack([np.ones(len(arrivals)), terms])
    prior = np.diag([0, 1, 1, 1]) * settings.pick_error_s**2 / _INDEPENDENT_PICKS
    kept = used.copy()
    kept[used] = inliers(delay_s[used] - np.median(delay_s[used]), settings)
    for _ in range(2):
        rows = design[:, kept]
        solution = np.linalg.solve(rows @ rows.T + prior * kept.sum(), rows @ delay_s[kept])
        residual_s = delay_s - solution @ design
        kept = inliers(residual_s, settings)
    unit_terms = velocity_terms(np.ones(2), np.array([False, True]))
    p_factor, s_factor = 1 + settings.velocity_error * solution[1:] @ unit_terms
    return _Timing(solution[0], (p_factor, s_factor), residual_s, kept)


def _is_lone_slope(picks: Arrivals) -> bool:
    """Such a curve bends as much from the layers that it crosses as from the source's distance."""
    first = int(picks.time_s.argmin())
    return bool(np.ptp(picks.curve) == 0 and min(first, len(picks) - 1 - first) < _APEX_BINS)


def _rms(timing: _Timing) -> float:
    return float(np.sqrt(np.mean(timing.residual_s[timing.used] ** 2)))


def _names(gathered: Gathered, sensors: Iterable[int]) -> tuple[str, ...]:
    return tuple(gathered.names[index] for index in sorted(set(sensors)))
