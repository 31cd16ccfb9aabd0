"""From an event's picks to its best source, and the likelihood around that."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from microseis.geometry.site import VelocityModel
from microseis.locate.arrivals import Arrivals, Floats, Ints, Mask
from microseis.locate.bins import MAD_TO_SIGMA, Bins
from microseis.locate.frame import Frame
from microseis.locate.noise import estimate_noise
from microseis.locate.search import Misfit, Problem, gaussian, refine, search
from microseis.locate.settings import LocateSettings
from microseis.traveltime import TravelTimeTable

OUTLIER_SIGMAS = 4.0
_PASSES = 2
_CURVE_BINS = 5  # fewer cannot show which of them strays
_FINEST = 0.1  # of the usual pick error
_MAX_RELABELLINGS = 3
_RELABEL_GAIN = 0.6  # other labels must cut the cost to this fraction


@dataclass(frozen=True, eq=False)
class Setup:
    """What stays the same from one event to the next."""

    model: VelocityModel
    table: TravelTimeTable
    top_m: float
    settings: LocateSettings

    def problem(self, picks: Arrivals) -> Problem:
        frame = Frame.about(picks.position_m)
        reach_m = self.settings.max_range_m + frame.half_length_m
        return Problem(self.table, picks, frame, self.top_m, reach_m)

    def times(self, source_m: Floats, picks: Arrivals) -> Floats:
        return self.table.times(source_m[None], picks.position_m, picks.wave)[0]


@dataclass(frozen=True, eq=False)
class Rough:
    """The outcome of one grid search."""

    arrivals: Arrivals  # with the labels that were tried
    sources_m: Floats  # best first
    cost: float
    residual_s: Floats  # of each bin, about the median


@dataclass(frozen=True, eq=False)
class Fit:
    problem: Problem  # without the outliers
    misfit: Misfit
    modes: Floats  # local best fits in the problem's frame, best first
    used: Mask  # of the bins

    @property
    def source_m(self) -> Floats:
        return self.problem.frame.to_site(self.modes[0])


def search_labels(setup: Setup, arrivals: Arrivals, bins: Bins) -> Rough:
    """Searches with the phases as labelled, and with P and S exchanged where they fit badly."""
    best = _search(setup, arrivals, bins)
    for _ in range(_MAX_RELABELLINGS):
        rivals = [_search(setup, other, bins) for other in _relabellings(setup, best, bins)]
        rival = min(rivals, key=lambda rough: rough.cost, default=best)
        if rival.cost >= _RELABEL_GAIN * best.cost:
            break
        best = rival
    return best


def _search(setup: Setup, arrivals: Arrivals, bins: Bins) -> Rough:
    problem = setup.problem(bins.roughly(arrivals))
    fits, cost = search(problem, 2 * setup.settings.pick_error_s)
    residual_s = problem.residuals(fits[0])
    sources_m = problem.frame.to_site(fits)
    return Rough(arrivals, sources_m, cost[0], residual_s - np.median(residual_s))


def _relabellings(setup: Setup, rough: Rough, bins: Bins) -> Iterator[Arrivals]:
    """A picker that sees one phase alone has to guess which; with both, it has their order."""
    arrivals, binned = rough.arrivals, rough.arrivals.take(bins.middle)
    is_off = np.abs(rough.residual_s) > OUTLIER_SIGMAS * setup.settings.pick_error_s
    picked = np.bincount(binned.curve)
    if not (3 * np.bincount(binned.curve, is_off) > picked).any():
        return
    doubtful = [
        sensor
        for sensor in np.unique(binned.sensor)
        if _is_doubtful(binned.take(binned.sensor == sensor))
    ]
    for sensor in doubtful:
        yield arrivals.relabelled(arrivals.sensor == sensor)
    if len(doubtful) > 1:
        yield arrivals.relabelled(np.isin(arrivals.sensor, doubtful))


def _is_doubtful(picks: Arrivals) -> bool:
    if picks.is_s.all() or not picks.is_s.any():
        return len(picks) > 1
    return bool(np.median(picks.time_s[picks.is_s]) < np.median(picks.time_s[~picks.is_s]))


def fit_source(setup: Setup, rough: Rough, bins: Bins) -> Fit:
    """Drops outliers, sizes the errors and refines. A second pass judges the outliers anew."""
    sources_m, residual_s = rough.sources_m, rough.residual_s
    curve = rough.arrivals.curve[bins.middle]
    used = _trusted(residual_s, curve, setup.settings)
    for _ in range(_PASSES):
        fit, residual_s = _fit_once(setup, rough.arrivals, bins, used, sources_m)
        sources_m = fit.problem.frame.to_site(fit.modes)
        used = _trusted(residual_s, curve, setup.settings)
        if np.array_equal(used, fit.used):
            break
    return fit


def inliers(residual_s: Floats, settings: LocateSettings) -> Mask:
    scale_s = max(MAD_TO_SIGMA * float(np.median(np.abs(residual_s))), settings.pick_error_s)
    return np.abs(residual_s) <= OUTLIER_SIGMAS * scale_s


def _trusted(residual_s: Floats, curve: Ints, settings: LocateSettings) -> Mask:
    """Inliers that also stay with their own curve.

    Matched waveforms give picks far finer than the usual error, except where a wave fades at a
    node. Those stretches would otherwise set the error of all.
    """
    is_trusted = inliers(residual_s, settings)
    stray_s = np.full(len(curve), np.nan)
    for each in np.flatnonzero(np.bincount(curve) >= _CURVE_BINS):
        own_s = residual_s[curve == each]
        stray_s[curve == each] = np.abs(own_s - np.median(own_s))
    if np.isnan(stray_s).all():
        return is_trusted
    scale_s = max(MAD_TO_SIGMA * np.nanmedian(stray_s), _FINEST * settings.pick_error_s)
    return is_trusted & ~(stray_s > OUTLIER_SIGMAS * scale_s)


def _fit_once(
    setup: Setup, arrivals: Arrivals, bins: Bins, used: Mask, starts_m: Floats
) -> tuple[Fit, Floats]:
    """Also gives every bin's residual, less what wrong velocities explain."""
    source_m, binned = starts_m[0], arrivals.take(bins.middle)
    tabled_s = setup.times(source_m, arrivals)
    median_s, scatter_s2 = bins.about(arrivals.time_s - tabled_s)
    # Too few picks to show a scatter, as on a geophone, are given the usual error.
    scatter_s2[np.bincount(arrivals.curve)[binned.curve] < 3] = setup.settings.pick_error_s**2
    travel_s = tabled_s[bins.middle]
    # Taking the table's own error out of the picks makes it exact around this source.
    table_error_s = travel_s - binned.traced(setup.model, source_m, setup.settings.head_waves)
    binned = replace(binned, time_s=travel_s + median_s + table_error_s)
    problem = setup.problem(binned.take(used))
    starts = problem.frame.to_spherical(_distinct(starts_m, problem.frame))
    noise = estimate_noise(
        problem.picks,
        bins.lengths_m(arrivals)[used],
        scatter_s2[used],
        source_m,
        travel_s[used],
        problem.slopes(starts[0]),
        setup.settings,
    )
    misfit = gaussian(noise.whitener)
    modes, cost = refine(problem, starts, misfit)
    fit = Fit(problem, misfit, modes[np.argsort(cost, kind="stable")], used)
    residual_s = binned.time_s - setup.times(fit.source_m, binned)
    residual_s -= residual_s[used].mean()
    residual_s[used] -= noise.explained(residual_s[used])
    return fit, residual_s


def _distinct(sources_m: Floats, frame: Frame) -> Floats:
    """The sources and the best one's mirror image, less those that repeat an earlier one."""
    sources_m = np.vstack([sources_m, frame.reflect(sources_m[0])])
    apart_m = np.linalg.norm(sources_m[:, None] - sources_m, axis=2)
    is_near = apart_m < 0.02 * np.linalg.norm(sources_m - frame.origin_m, axis=1)
    return sources_m[~np.tril(is_near, -1).any(axis=1)]
