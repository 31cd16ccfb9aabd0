"""Finds the sources that fit best: a coarse grid, then damped Gauss-Newton from its best nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from microseis.locate.arrivals import Arrivals, Floats, Mask
from microseis.locate.frame import AZIMUTH, LOG_RANGE, Frame
from microseis.traveltime import TravelTimeTable

# Maps residuals (..., 4, picks), at a point and one step along each axis, to the rows of a least
# squares problem of the same shape, and to the cost at the point.
Misfit = Callable[[Floats], tuple[Floats, Floats]]

_STEP = 1e-3
_STENCIL = np.vstack([np.zeros(3), _STEP * np.eye(3)])
_LONGEST_MOVE = 0.5
_MAX_ITERATIONS = 20
_PATIENCE = 20  # a start is given up if this many steps like its next would still leave it...
_HOPELESS = 10.0  # ...this much costlier than the best
_STARTS = 6
_GRID_PICKS = 25
_ROBUST_ITERATIONS = 2


@dataclass(frozen=True, eq=False)
class Problem:
    """Binned picks, and the space in which their source is sought."""

    table: TravelTimeTable
    picks: Arrivals
    frame: Frame
    top_m: float  # no source lies above this depth
    max_range_m: float

    def residuals(self, spherical: Floats) -> Floats:
        """Picked minus travel times, so the origin time is still in them."""
        sources_m = self.frame.to_site(spherical).reshape(-1, 3)
        times_s = self.table.times(sources_m, self.picks.position_m, self.picks.wave)
        return (self.picks.time_s - times_s).reshape(*spherical.shape[:-1], -1)

    def allows(self, spherical: Floats) -> Mask:
        is_buried = self.frame.to_site(spherical)[..., 2] >= self.top_m
        return is_buried & (spherical[..., LOG_RANGE] <= np.log(self.max_range_m))

    def linearise(self, spherical: Floats, misfit: Misfit) -> tuple[Floats, Floats, Floats]:
        """At each point: the cost, its gradient and its Gauss-Newton curvature."""
        rows, cost = misfit(self.residuals(spherical[:, None] + _STENCIL))
        slopes = (rows[:, 1:] - rows[:, :1]) / _STEP
        gradient = (slopes * rows[:, :1]).sum(axis=2)
        return np.where(self.allows(spherical), cost, np.inf), gradient, slopes @ slopes.mT

    def slopes(self, spherical: Floats) -> Floats:
        """How the residuals change along each axis at one point."""
        residual_s = self.residuals(spherical + _STENCIL)
        return (residual_s[1:] - residual_s[0]) / _STEP


def search(problem: Problem, scale_s: float) -> tuple[Floats, Floats]:
    """Local best fits under a misfit that ignores outliers, and their costs, best first."""
    nodes = _grid(problem.frame, problem.max_range_m)
    nodes = nodes[problem.allows(nodes)]
    few = problem.picks.take(slice(None, None, len(problem.picks) // _GRID_PICKS + 1))
    times_s = problem.table.times(problem.frame.to_site(nodes), few.position_m, few.wave)
    residual_s = np.ascontiguousarray(few.time_s - times_s)
    cost = np.abs(residual_s - _middle(residual_s)).sum(axis=1)
    fits, cost = refine(problem, _spread_out(nodes, cost), cauchy(scale_s), tolerance=0.2)
    order = np.argsort(cost, kind="stable")
    return fits[order], cost[order]


def _grid(frame: Frame, max_range_m: float) -> Floats:
    is_symmetric = frame.off_line_m < 1 and abs(frame.axes[0, 2]) > 0.999
    ranges, polars, azimuths = (36, 36, 1) if is_symmetric else (14, 10, 8)
    nearest_m = min(max(frame.half_length_m / 6, 5), max_range_m / 10)
    axes = (
        np.linspace(np.log(nearest_m), np.log(0.9 * max_range_m), ranges),
        (np.arange(polars) + 0.5) * np.pi / polars,
        (np.arange(azimuths) + 0.5) * 2 * np.pi / azimuths,
    )
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)


def _spread_out(nodes: Floats, cost: Floats) -> Floats:
    """The best nodes, no two of them neighbours, so that they can fall into different minima."""
    chosen = []
    for _ in range(_STARTS):
        chosen.append(best := nodes[cost.argmin()])
        cost = np.where(np.abs(nodes - best) @ [1, 1.5, 1] < 0.9, np.inf, cost)
    return np.array(chosen)


def _middle(values: Floats) -> Floats:
    return np.sort(values, axis=-1)[..., values.shape[-1] // 2, None]


def cauchy(scale_s: float) -> Misfit:
    """A misfit that hardly grows beyond `scale_s`, with the origin time that suits it."""

    def misfit(residual_s: Floats) -> tuple[Floats, Floats]:
        here = residual_s[:, :1]
        centred = here - _middle(here)
        # While the fit is poor the scale widens, or the steps would follow a few picks only.
        width = np.maximum(scale_s, _middle(np.abs(centred)))
        for _ in range(_ROBUST_ITERATIONS):
            weight = 1 / (width**2 + centred**2)
            origin_s = (weight * residual_s).sum(-1, keepdims=True) / weight.sum(-1, keepdims=True)
            centred = here - origin_s[:, :1]
        cost = np.log1p((centred[:, 0] / scale_s) ** 2).sum(axis=-1) / 2
        return (residual_s - origin_s) * np.sqrt(weight), cost

    return misfit


def gaussian(whitener: Floats) -> Misfit:
    """The negative log likelihood, for errors that `whitener` makes independent and of size one."""

    def misfit(residual_s: Floats) -> tuple[Floats, Floats]:
        centred = residual_s - residual_s.mean(axis=-1, keepdims=True)
        rows = (centred.reshape(-1, len(whitener)) @ whitener.T).reshape(centred.shape)
        return rows, (rows[:, 0] ** 2).sum(axis=-1) / 2

    return misfit


def refine(
    problem: Problem,
    starts: Floats,
    misfit: Misfit,
    tolerance: float = 0.01,
    hold_azimuth: bool = False,
) -> tuple[Floats, Floats]:
    """Levenberg-Marquardt from all starts at once, until no step promises `tolerance` of cost."""
    free = np.array([1.0, 1.0, 0.0 if hold_azimuth else 1.0])
    points, damping = starts.copy(), np.full(len(starts), 1e-3)
    cost, gradient, curvature = problem.linearise(points, misfit)
    for _ in range(_MAX_ITERATIONS):
        held = curvature * np.outer(free, free)
        stiffness = damping[:, None] * held.diagonal(axis1=1, axis2=2) + 1
        pull = gradient * free
        move = -np.linalg.solve(held + stiffness[..., None] * np.eye(3), pull[..., None])[..., 0]
        promise = -(move * pull).sum(axis=1) / 2
        has_hope = cost - _PATIENCE * promise < cost.min() + _HOPELESS
        active = np.flatnonzero((promise > tolerance) & has_hope)
        if not len(active):
            break
        longest = np.abs(move[active]).max(axis=1, keepdims=True)
        trial = points[active] + move[active] * np.minimum(1, _LONGEST_MOVE / longest)
        found = problem.linearise(trial, misfit)
        is_better = found[0] < cost[active]
        for kept, new in zip((points, cost, gradient, curvature), (trial, *found), strict=True):
            kept[active[is_better]] = new[is_better]
        damping[active] = np.where(is_better, damping[active] / 5, damping[active] * 10 + 0.1)
    return points, cost


def around_axis(spherical: Floats, count: int) -> Floats:
    """Copies of one point at evenly spread azimuths."""
    copies = np.tile(spherical, (count, 1))
    copies[:, AZIMUTH] = (np.arange(count) + 0.5) * 2 * np.pi / count - np.pi
    return copies
