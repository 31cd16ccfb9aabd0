"""Fits velocities and Thomsen parameters to shots at known places and unknown times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from microseis.errors import InputError
from microseis.geometry.site import Points, Site, VelocityModel
from microseis.locate.arrivals import (
    Arrivals,
    Floats,
    GeophonePick,
    Ints,
    PicksByFiber,
    Sensor,
    gather,
    sensors_of,
)
from microseis.locate.bins import MAD_TO_SIGMA, Bins
from microseis.locate.locator import MAX_LAYERS
from microseis.locate.regions import Vector
from microseis.locate.settings import LocateSettings
from microseis.times import NS_PER_S
from microseis.traveltime import blocked, with_shear

_MAX_ZONES = 6  # runs of layers that change together
# Priors, as standard deviations. They hold still whatever the shots' rays do not sample.
_WHOLE_MODEL = 0.1
_ONE_ZONE = 0.03
_THOMSEN = 0.15
_NOT_A_ROCK = 1e3  # the residual given to a trial model that cannot be traced


@dataclass(frozen=True, eq=False)
class Shot:
    name: str
    position_m: Vector
    picks: PicksByFiber
    geophone_picks: tuple[GeophonePick, ...] = ()


@dataclass(frozen=True, eq=False)
class ShotFit:
    name: str
    time_ns: int
    before_s: Floats  # the residual of each run of picks
    after_s: Floats


@dataclass(frozen=True, eq=False)
class VelocityCalibration:
    model: VelocityModel
    shots: tuple[ShotFit, ...]

    @property
    def misfit_before_s(self) -> float:
        return _spread([shot.before_s for shot in self.shots])

    @property
    def misfit_after_s(self) -> float:
        return _spread([shot.after_s for shot in self.shots])


@dataclass(frozen=True, eq=False)
class _Observed:
    shot: Shot
    picks: Arrivals
    reference_ns: int
    head_waves: bool

    def delays_s(self, model: VelocityModel) -> Floats:
        source_m = np.array(self.shot.position_m, float)
        return self.picks.time_s - self.picks.traced(model, source_m, self.head_waves)

    def report(self, before: VelocityModel, after: VelocityModel) -> ShotFit:
        old_s, new_s = self.delays_s(before), self.delays_s(after)
        time_ns = self.reference_ns + round(np.median(new_s) * NS_PER_S)
        return ShotFit(self.shot.name, time_ns, old_s - np.median(old_s), new_s - np.median(new_s))


def calibrate_velocities(
    site: Site,
    shots: Sequence[Shot],
    settings: LocateSettings | None = None,
    geophones: Points | None = None,
    anisotropy: bool = True,
) -> VelocityCalibration:
    """Scales Vp and Vs by zone. With `anisotropy`, also shifts epsilon, delta and gamma."""
    settings = settings or LocateSettings()
    if site.velocity is None:
        raise InputError("the site has no velocity model to start the calibration from")
    if not shots:
        raise InputError("a calibration needs one shot or more")
    start = blocked(with_shear(site.velocity, settings.vp_vs), MAX_LAYERS)
    sensors = sensors_of(site.fibers, geophones, settings.s_wave)
    observed = [_observe(shot, sensors, start, settings) for shot in shots]
    zones = _zones(start, observed)
    changes = _fit(start, zones, observed, 2 * (zones.max() + 2) + 3 * anisotropy, settings)
    model = _changed(start, zones, changes)
    return VelocityCalibration(model, tuple(each.report(start, model) for each in observed))


def _observe(
    shot: Shot, sensors: dict[str, Sensor], model: VelocityModel, settings: LocateSettings
) -> _Observed:
    gathered = gather(sensors, shot.picks, shot.geophone_picks)
    if gathered is None or len(gathered.arrivals) < settings.min_picks:
        raise InputError(f"shot {shot.name} has fewer than {settings.min_picks} usable picks")
    arrivals, bins = gathered.arrivals, Bins.of(gathered.arrivals)
    travel_s = arrivals.traced(model, np.array(shot.position_m, float), settings.head_waves)
    time_s = travel_s[bins.middle] + bins.medians(arrivals.time_s - travel_s)
    binned = replace(arrivals.take(bins.middle), time_s=time_s)
    return _Observed(shot, binned, gathered.reference_ns, settings.head_waves)


def _zones(model: VelocityModel, observed: list[_Observed]) -> Ints:
    """The zone of each layer. Layers beyond the shots and receivers go with the nearest zone."""
    depths_m = np.concatenate([[o.shot.position_m[2], *o.picks.position_m[:, 2]] for o in observed])
    first, last = np.searchsorted(model.depth_m[1:], [depths_m.min(), depths_m.max()], "right")
    crossed = last - first + 1
    place = np.arange(len(model.depth_m)).clip(first, last) - first
    return place * min(crossed, _MAX_ZONES) // crossed


def _changed(model: VelocityModel, zones: Ints, changes: Floats) -> VelocityModel:
    """`changes` count prior standard deviations: Vp's, Vs's, then any for Thomsen's three."""
    p, s, thomsen = np.split(changes, np.array([1, 2]) * (zones.max() + 2))
    epsilon, delta, gamma = _THOMSEN * thomsen if len(thomsen) else np.zeros(3)
    return VelocityModel(
        model.depth_m,
        model.vp_m_s * np.exp(_WHOLE_MODEL * p[0] + _ONE_ZONE * p[1:][zones]),
        model.vs_m_s * np.exp(_WHOLE_MODEL * s[0] + _ONE_ZONE * s[1:][zones]),
        model.epsilon + epsilon,
        model.delta + delta,
        model.gamma + gamma,
    )


def _fit(
    start: VelocityModel,
    zones: Ints,
    observed: list[_Observed],
    count: int,
    settings: LocateSettings,
) -> Floats:
    def misfit(changes: Floats) -> Floats:
        try:
            delays_s = [each.delays_s(_changed(start, zones, changes)) for each in observed]
        except InputError:
            return np.full(sum(len(each.picks) for each in observed) + count, _NOT_A_ROCK)
        rows = [_softened(delay_s / settings.pick_error_s) for delay_s in delays_s]
        return np.concatenate([*rows, changes])

    return least_squares(misfit, np.zeros(count), ftol=1e-5, max_nfev=40).x


def _softened(delays: Floats) -> Floats:
    """Residuals about the shot's own time, whose squares grow only linearly for outliers."""
    centre = np.median(delays)
    for _ in range(5):
        centre = np.average(delays, weights=1 / np.hypot(1, delays - centre))
    return (delays - centre) * np.sqrt(2 / (1 + np.hypot(1, delays - centre)))


def _spread(residuals_s: list[Floats]) -> float:
    """A standard deviation that wild picks do not sway."""
    return MAD_TO_SIGMA * float(np.median(np.abs(np.concatenate(residuals_s))))
