"""Rays in uniform rock with a vertical axis of symmetry (VTI), from the exact phase velocities."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError

Reals = NDArray[np.float64]
Vectors = NDArray[np.float64]  # east, north and depth along the last axis
Mode = Literal["P", "SV", "SH"]

MODES: tuple[Mode, ...] = ("P", "SV", "SH")
_PHASE_ANGLES = np.linspace(1e-6, np.pi / 2, 361)  # from the vertical
_MAX_FOCUSING = 3.0  # ray theory is infinite at a cusp of SV, and a real wave is not


@dataclass(frozen=True)
class Rock:
    """Vertical velocities, Thomsen's parameters, and one quality factor for P and S."""

    vp_m_s: float
    vs_m_s: float
    epsilon: float = 0.0
    delta: float = 0.0
    gamma: float = 0.0
    density_kg_m3: float = 2500.0
    quality: float = np.inf

    def __post_init__(self) -> None:
        if not 0 < 1.2 * self.vs_m_s < self.vp_m_s:
            raise InputError(f"no rock has Vp {self.vp_m_s:g} and Vs {self.vs_m_s:g} m/s")
        c11, c33, c44, c66, c13 = self.stiffness
        if not (c66 > 0 and c13 > -c44 and (c11 - c66) * c33 > c13**2):
            raise InputError(
                f"no stable rock has epsilon {self.epsilon:g}, delta {self.delta:g} "
                f"and gamma {self.gamma:g} at these velocities"
            )

    @property
    def stiffness(self) -> tuple[float, float, float, float, float]:
        """C11, C33, C44, C66 and C13, each divided by the density."""
        c33, c44 = self.vp_m_s**2, self.vs_m_s**2
        c13 = max((c33 - c44) * (c33 * (1 + 2 * self.delta) - c44), 0) ** 0.5 - c44
        return c33 * (1 + 2 * self.epsilon), c33, c44, c44 * (1 + 2 * self.gamma), c13

    def speed_m_s(self, mode: Mode) -> float:
        return self.vp_m_s if mode == "P" else self.vs_m_s


class Rays(NamedTuple):
    """Displacement is `spreading` * `polarization` * (polarization . moment rate . slowness)."""

    time_s: Reals
    polarization: Vectors
    slowness_s_m: Vectors
    spreading: Reals


def trace_rays(rock: Rock, mode: Mode, offset_m: Vectors) -> Rays:
    """From a source at the origin to each offset."""
    distance_m = np.maximum(np.linalg.norm(offset_m, axis=-1), 1.0)
    ray_angle = np.arctan2(np.hypot(offset_m[..., 0], offset_m[..., 1]), np.abs(offset_m[..., 2]))
    ray_angles, *columns = _wavefront(rock, mode)
    angle, phase_m_s, tilt, root_curvature = (np.interp(ray_angle, ray_angles, c) for c in columns)
    ray_m_s = phase_m_s / np.cos(ray_angle - angle)
    azimuth = np.arctan2(offset_m[..., 1], offset_m[..., 0])
    east, north, down = np.cos(azimuth), np.sin(azimuth), np.copysign(1, offset_m[..., 2])

    def tilted(by: Reals) -> Vectors:
        return np.stack([np.sin(by) * east, np.sin(by) * north, np.cos(by) * down], axis=-1)

    return Rays(
        time_s=distance_m / ray_m_s,
        polarization=np.stack([-north, east, 0 * east], axis=-1) if mode == "SH" else tilted(tilt),
        slowness_s_m=tilted(angle) / phase_m_s[..., None],
        spreading=1 / (4 * np.pi * rock.density_kg_m3 * ray_m_s * root_curvature * distance_m),
    )


@lru_cache(maxsize=16)
def _wavefront(rock: Rock, mode: Mode) -> tuple[Reals, ...]:
    """By phase angle: ray angle, itself, phase velocity, polarization, and the root of the
    slowness surface's Gaussian curvature. Where SV folds over, one branch is kept."""
    angle = _PHASE_ANGLES
    phase_m_s, tilt = _plane_waves(rock, mode, angle)
    mirrored = np.pad(phase_m_s, 1, mode="reflect")
    lean = np.arctan(np.gradient(mirrored, angle[1] - angle[0])[1:-1] / phase_m_s)
    ray_angle = angle + lean
    in_plane = np.gradient(ray_angle, angle) * np.cos(lean)
    around_axis = np.r_[in_plane[0], np.sin(ray_angle[1:]) / np.sin(angle[1:])]
    focusing = np.sqrt(np.maximum(np.abs(in_plane * around_axis), _MAX_FOCUSING**-2))
    return np.maximum.accumulate(ray_angle), angle, phase_m_s, tilt, phase_m_s * focusing


def _plane_waves(rock: Rock, mode: Mode, angle: Reals) -> tuple[Reals, Reals]:
    """Christoffel's equation: phase velocity, and the polarization's angle from the vertical."""
    c11, c33, c44, c66, c13 = rock.stiffness
    sin, cos = np.sin(angle), np.cos(angle)
    if mode == "SH":
        return np.sqrt(c66 * sin**2 + c44 * cos**2), np.full_like(angle, np.pi / 2)
    across, down = c11 * sin**2 + c44 * cos**2, c44 * sin**2 + c33 * cos**2
    coupling = 2 * (c13 + c44) * sin * cos
    split, tilt = np.hypot(down - across, coupling), np.arctan2(coupling, down - across) / 2
    if mode == "P":
        return np.sqrt((across + down + split) / 2), tilt
    return np.sqrt((across + down - split) / 2), tilt + np.pi / 2
