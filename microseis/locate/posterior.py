"""Weighted samples of where a source may be, by importance sampling around the best fits."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from microseis.locate.arrivals import Floats
from microseis.locate.fit import Fit
from microseis.locate.frame import AZIMUTH, POLAR, wrapped
from microseis.locate.search import around_axis, refine

_SAMPLES = 512
_ENOUGH_SAMPLES = 100  # effective ones
_MAX_ROUNDS = 3
_NEW_CENTRES = 12
_TAILS = 4  # degrees of freedom of the Student t that the samples are drawn from
_AZIMUTHS = 16
_WIDEST = np.array([0.7, 0.4, np.pi / _AZIMUTHS])  # of one component, along each axis
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class Posterior:
    points_m: Floats
    weight: Floats  # sums to one

    def mean(self, values: Floats) -> Floats:
        return self.weight @ values

    def deviation(self, values: Floats) -> float:
        return float(np.sqrt(self.mean((values - self.mean(values)) ** 2)))

    def quantile(self, values: Floats, share: float) -> float:
        order = np.argsort(values)
        below = np.cumsum(self.weight[order]) - self.weight[order] / 2
        return float(np.interp(share, below, values[order]))


def sample_posterior(fit: Fit) -> Posterior:
    """The prior is flat in the frame's coordinates. The same picks give the same samples."""
    centres = _first_centres(fit)
    for attempt in range(1, _MAX_ROUNDS + 1):
        points, weight = _draw(fit, centres, attempt * _SAMPLES)
        if 1 / (weight @ weight) >= _ENOUGH_SAMPLES:
            break
        # The posterior is far from Gaussian: put more components where it proved to be.
        spread = np.searchsorted(weight.cumsum(), (np.arange(_NEW_CENTRES) + 0.5) / _NEW_CENTRES)
        centres = np.vstack([centres, points[np.unique(spread)]])
    kept = weight > _NEGLIGIBLE / len(weight)
    return Posterior(fit.problem.frame.to_site(points[kept]), weight[kept] / weight[kept].sum())


def _first_centres(fit: Fit) -> Floats:
    """The best fits and, if the azimuth is loose, the best fit at every azimuth."""
    frame = fit.problem.frame
    modes = frame.to_spherical(frame.to_site(fit.modes))
    _, _, curvature = fit.problem.linearise(modes[:1], fit.misfit)
    if np.linalg.inv(curvature[0] + np.eye(3))[AZIMUTH, AZIMUTH] < _WIDEST[AZIMUTH] ** 2 / 4:
        return modes
    starts = around_axis(modes[0], _AZIMUTHS)
    ring, _ = refine(fit.problem, starts, fit.misfit, tolerance=0.1, hold_azimuth=True)
    return np.vstack([modes, frame.to_spherical(frame.to_site(ring))])


def _draw(fit: Fit, centres: Floats, samples: int) -> tuple[Floats, Floats]:
    cost, _, curvature = fit.problem.linearise(centres, fit.misfit)
    roots = np.linalg.cholesky(curvature + np.diag(_WIDEST**-2))
    heights = roots.diagonal(axis1=1, axis2=2).prod(axis=1)
    # The root of each component's mass: a lesser one still gets enough draws to be measured.
    share = np.sqrt(np.exp(cost.min() - cost) / heights)
    pairs = np.rint(share / share.sum() * samples / 2).astype(int)
    centres, roots, heights, pairs = (a[pairs > 0] for a in (centres, roots, heights, pairs))
    owner = np.repeat(np.arange(len(centres)), pairs)
    steps = (_draws(len(owner))[:, None] @ np.linalg.inv(roots)[owner])[:, 0]
    points = np.vstack([centres[owner] + steps, centres[owner] - steps])

    apart = points - centres[:, None]
    apart[..., AZIMUTH] = wrapped(apart[..., AZIMUTH])
    falloff = (1 + ((apart @ roots) ** 2).sum(axis=2) / _TAILS) ** (-(_TAILS + 3) / 2)
    inside = fit.problem.allows(points) & (np.abs(points[:, POLAR] - np.pi / 2) <= np.pi / 2)
    points, proposal = points[inside], ((pairs * heights) @ falloff)[inside]
    _, cost = fit.misfit(fit.problem.residuals(points[:, None]))
    weight = np.exp(cost.min() - cost) / proposal
    return points, weight / weight.sum()


@cache
def _draws(count: int) -> Floats:
    rng = np.random.default_rng(0)
    return rng.standard_normal((count, 3)) / np.sqrt(rng.chisquare(_TAILS, (count, 1)) / _TAILS)
