"""The covariance of an event's binned picks: errors of picking, and of the velocity model.

The sizes of both are weighed by how likely they make the event's own residuals.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.spatial.distance import cdist

from microseis.locate.arrivals import Arrivals, Floats, Mask
from microseis.locate.evidence import weigh
from microseis.locate.settings import LocateSettings

_BROAD_LENGTHS = 5  # in correlation lengths
_S_TO_P = 1.5  # S is picked in P's coda, and at a longer period
# Velocity errors, as multiples of the stated one: shared by P and S, P's own, and S's own.
_SCALE_MIX = 0.95, 0.3, 0.3  # Vp/Vs over a whole model is known better than either velocity
_STRUCTURE_MIX = 0.7, 0.7, 2.0  # but layer by layer, Vs is often only derived from Vp
_LAYERING_WAVELENGTHS_M = np.array([2000.0, 1000.0, 500.0, 250.0])  # longer ones act as the scale
_FREE_S = 0.3  # a standard deviation so large that it leaves a term free


@dataclass(frozen=True, eq=False)
class Noise:
    whitener: Floats  # also removes the origin time
    model_s2: Floats  # the part of the covariance that is not the picks' fault

    def explained(self, residual_s: Floats) -> Floats:
        """What the origin time and wrong velocities account for."""
        return self.model_s2 @ (self.whitener.T @ (self.whitener @ residual_s))


def estimate_noise(
    picks: Arrivals,
    length_m: Floats,
    scatter_s2: Floats,
    source_m: Floats,
    travel_s: Floats,
    slopes: Floats,
    settings: LocateSettings,
) -> Noise:
    """`slopes` are the residuals' derivatives by position, which a fit is free to absorb."""
    picking = _pick_covariances(picks, length_m, settings)
    scale = _covariance(settings.velocity_error * velocity_terms(travel_s, picks.is_s))
    shapes = _structure_shapes(picks.position_m, source_m) * travel_s
    structure = _covariance(settings.velocity_error * _by_phase(shapes, picks.is_s, _STRUCTURE_MIX))
    fixed = np.diag(scatter_s2) + scale + _FREE_S**2
    parts, residual_s = np.array([*picking, structure]), picks.time_s - travel_s
    weights = weigh(residual_s - residual_s.mean(), fixed + _covariance(slopes / 4), parts)
    lower, _ = dpotrf(fixed + np.tensordot(weights, parts, 1), lower=True)
    whitener, _ = dtrtri(lower, lower=True)
    return Noise(whitener, scale + weights[-1] * structure + _FREE_S**2)


def _pick_covariances(picks: Arrivals, length_m: Floats, settings: LocateSettings) -> list[Floats]:
    """Rough, smooth and broad errors of the usual size. No two curves share any."""
    usual_s2 = (settings.pick_error_s * np.where(picks.is_s, _S_TO_P, 1)) ** 2
    within_curve_s2 = usual_s2 * (picks.curve[:, None] == picks.curve)
    # A bin averages its picks, so what counts is the rms distance between the picks of two bins.
    spread_m2 = np.add.outer(length_m**2, length_m**2) / 12
    apart_m = np.sqrt(cdist(picks.position_m, picks.position_m, "sqeuclidean") + spread_m2)
    lengths = apart_m / settings.correlation_m
    broad = (1 + _matern(lengths / _BROAD_LENGTHS)) / 2
    return [np.diag(usual_s2), within_curve_s2 * _matern(lengths), within_curve_s2 * broad]


def _matern(lengths: Floats) -> Floats:
    return (1 + 3**0.5 * lengths) * np.exp(-(3**0.5) * lengths)


def velocity_terms(travel_s: Floats, is_s: Mask) -> Floats:
    """The delays from three independent errors in the scale of the whole model."""
    return _by_phase(travel_s, is_s, _SCALE_MIX)


def _by_phase(delays_s: Floats, is_s: Mask, mix: tuple[float, float, float]) -> Floats:
    shared, p_alone, s_alone = mix
    return np.vstack([shared * delays_s, p_alone * ~is_s * delays_s, s_alone * is_s * delays_s])


def _structure_shapes(receivers_m: Floats, source_m: Floats) -> Floats:
    """Relative delays along straight rays, from unknown anisotropy and from errors with depth."""
    ray_m = receivers_m - source_m
    flatness = 1 - ray_m[:, 2] ** 2 / np.maximum((ray_m**2).sum(axis=1), 1e-6)
    cycles = ray_m[:, 2] / _LAYERING_WAVELENGTHS_M[:, None]
    # The mean, from source to receiver, of a slowness error that is a sinusoid in depth.
    layering = np.sinc(cycles) * np.exp(1j * np.pi * cycles) / len(cycles) ** 0.5
    return np.vstack([flatness, layering.real, layering.imag])


def _covariance(terms: Floats) -> Floats:
    return terms.T @ terms
