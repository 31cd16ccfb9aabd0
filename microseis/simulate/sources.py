"""Point sources: their size, mechanism and pulse."""

from dataclasses import dataclass

import numpy as np

from microseis.simulate.rock import Reals, Rock, Vectors
from microseis.simulate.wavelets import Wavelet

_STRESS_DROP_PA = 1e5


@dataclass(frozen=True, eq=False)
class Source:
    time_s: float
    position_m: Vectors
    magnitude: float  # moment magnitude
    mechanism: Reals  # the moment tensor, for a scalar moment of 1
    wavelet: Wavelet


def moment_n_m(magnitude: float) -> float:
    return 10 ** (1.5 * magnitude + 9.1)


def corner_hz(magnitude: float, rock: Rock, stress_drop_pa: float = _STRESS_DROP_PA) -> float:
    """Brune's corner frequency: larger events are lower in pitch."""
    return 0.49 * rock.vs_m_s * (stress_drop_pa / moment_n_m(magnitude)) ** (1 / 3)


def gutenberg_richter(
    random: np.random.Generator, count: int, smallest: float, largest: float, b_value: float = 1.0
) -> Reals:
    share_kept = 1 - 10 ** (-b_value * (largest - smallest))
    return smallest - np.log10(1 - share_kept * random.random(count)) / b_value


def fault_mechanism(rock: Rock, normal: Vectors, slip: Vectors) -> Reals:
    """Hooke's law on the fault's strain. Shear slip is a double couple only in isotropic rock."""
    c11, c33, c44, c66, c13 = rock.stiffness
    strain = (np.outer(normal, slip) + np.outer(slip, normal)) / 2
    tensor = 2 * strain * np.array([[0, c66, c44], [c66, 0, c44], [c44, c44, 0]])
    c12 = c11 - 2 * c66
    stretching = np.array([[c11, c12, c13], [c12, c11, c13], [c13, c13, c33]])
    tensor += np.diag(stretching @ np.diag(strain))
    return tensor / np.sqrt(np.sum(tensor**2) / 2)


def random_mechanism(random: np.random.Generator, rock: Rock, opening: float = 0.0) -> Reals:
    """Slip on any plane. `opening` is the part of it across the plane, for a shear part of 1."""
    normal = unit(random.normal(size=3))
    shear = unit(np.cross(normal, random.normal(size=3)))
    return fault_mechanism(rock, normal, shear + opening * normal)


def unit(vector: Vectors) -> Vectors:
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)
