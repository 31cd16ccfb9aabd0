"""A velocity model as one wave type sees it."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.geometry.site import VelocityModel

Floats = NDArray[np.float64]
Wave = Literal["P", "SV", "SH"]

USUAL_VP_VS = 3**0.5


class Medium(NamedTuple):
    """Each layer's slowness curve: with p horizontal and q vertical, both in s/m,

    q² = a + b p² + sign √(c + d p² + e p⁴).

    This is the Christoffel equation solved for q², so it holds for strong anisotropy too.
    """

    bounds_m: Floats  # one more than the layers, and infinite at both ends
    grazing_s_m: Floats  # the p of a horizontal ray
    curve: Floats  # a row of a, b, c, d, e for each layer
    sign: float  # -1 for P, +1 for SV, and 0 where the curve is an ellipse


def medium_for(model: VelocityModel, wave: Wave) -> Medium:
    bounds_m = np.concatenate([[-np.inf], model.depth_m[1:], [np.inf]])
    vertical = (model.vp_m_s if wave == "P" else model.vs_m_s) ** 2
    _require(model, vertical > 0, f"has no {wave[0]} velocity")
    if wave != "SH" and (model.epsilon.any() or model.delta.any()):
        return _coupled_medium(with_shear(model), wave, bounds_m)
    horizontal = vertical * (1 + 2 * model.gamma if wave == "SH" else 1)
    _require(model, horizontal > 0, "has a gamma of -0.5 or less")
    curve = np.zeros((len(vertical), 5))
    curve[:, 0], curve[:, 1] = 1 / vertical, -horizontal / vertical
    return Medium(bounds_m, horizontal**-0.5, curve, 0.0)


def _coupled_medium(model: VelocityModel, wave: Wave, bounds_m: Floats) -> Medium:
    c33, c44 = model.vp_m_s**2, model.vs_m_s**2  # stiffness over density
    c11 = c33 * (1 + 2 * model.epsilon)
    coupling = (c33 - c44) * (c33 * (1 + 2 * model.delta) - c44)  # (c13 + c44)²
    c13 = np.sqrt(np.abs(coupling)) - c44
    is_rock = (c33 > c44) & (c11 > c44) & (coupling >= 0) & (c13**2 < c11 * c33)
    _require(model, is_rock, "has velocities, an epsilon and a delta that no rock can have")
    lead = c33 * c44
    a, b = (c33 + c44) / (2 * lead), (coupling - c11 * c33 - c44**2) / (2 * lead)
    root = a**2 - 1 / lead, 2 * a * b + (c11 + c44) / lead, b**2 - c11 * c44 / lead
    horizontal, sign = (c11, -1.0) if wave == "P" else (c44, 1.0)
    return Medium(bounds_m, horizontal**-0.5, np.column_stack([a, b, *root]), sign)


def _require(model: VelocityModel, holds: NDArray[np.bool_], fault: str) -> None:
    if not holds.all():
        depth_m = model.depth_m[np.argmin(holds)]
        raise InputError(f"the velocity model's layer at {depth_m:g} m {fault}")


def is_isotropic(model: VelocityModel) -> bool:
    return not (model.epsilon.any() or model.delta.any() or model.gamma.any())


def with_shear(model: VelocityModel, vp_vs: float = USUAL_VP_VS) -> VelocityModel:
    """The model, with this ratio wherever it gives no S velocity."""
    return replace(model, vs_m_s=np.where(model.vs_m_s > 0, model.vs_m_s, model.vp_m_s / vp_vs))


def velocity_at(model: VelocityModel, depth_m: float) -> tuple[float, float]:
    """The vertical P and S velocities."""
    layer = np.searchsorted(model.depth_m[1:], depth_m, side="right")
    return float(model.vp_m_s[layer]), float(model.vs_m_s[layer])


def blocked(model: VelocityModel, max_layers: int) -> VelocityModel:
    """A log as fewer layers, cut where the velocities change most. Vertical times are kept."""
    if len(model.depth_m) <= max_layers:
        return model
    thickness_m = np.diff(model.depth_m)
    firsts = _block_starts(np.log(model.vp_m_s[:-1]), thickness_m, max_layers - 1)

    def mean(values: Floats) -> Floats:
        total = np.add.reduceat(values[:-1] * thickness_m, firsts)
        return np.append(total / np.add.reduceat(thickness_m, firsts), values[-1])

    velocities = 1 / mean(1 / model.vp_m_s), 1 / mean(1 / model.vs_m_s)
    thomsen = mean(model.epsilon), mean(model.delta), mean(model.gamma)
    return VelocityModel(model.depth_m[[*firsts, -1]], *velocities, *thomsen)


def _block_starts(values: Floats, weights: Floats, count: int) -> list[int]:
    """Splits, again and again, wherever a split removes the most variance."""
    mass, moment = (np.concatenate([[0], np.cumsum(v)]) for v in (weights, weights * values))

    def best_split(first: int, stop: int) -> tuple[float, int]:
        cuts = np.arange(first + 1, stop)
        above, below = mass[cuts] - mass[first], mass[stop] - mass[cuts]
        step = (moment[cuts] - moment[first]) / above - (moment[stop] - moment[cuts]) / below
        gains = step**2 * above * below / (above + below)
        return (gains.max(), int(cuts[gains.argmax()])) if len(cuts) else (-1.0, first)

    blocks = {(0, len(values)): best_split(0, len(values))}
    while len(blocks) < count:
        first, stop = max(blocks, key=blocks.__getitem__)
        _, cut = blocks.pop((first, stop))
        blocks |= {(first, cut): best_split(first, cut), (cut, stop): best_split(cut, stop)}
    return sorted(first for first, _ in blocks)
