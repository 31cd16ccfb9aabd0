"""Source pulses. Each is the spectrum of the moment's second derivative, for a unit moment.

That is the shape of particle velocity in the far field.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from microseis.simulate.rock import Reals

Spectrum = NDArray[np.complex128]

_RISE = 2.4  # puts the foot of an attenuated impulse, 5% of its peak, at the travel time


class Wavelet(Protocol):
    def spectrum(self, frequency_hz: Reals) -> Spectrum: ...


@dataclass(frozen=True)
class Brune:
    """Starts at the arrival. Past the corner, displacement falls as frequency to the `order`."""

    corner_hz: float
    order: int = 2

    def spectrum(self, frequency_hz: Reals) -> Spectrum:
        return 2j * np.pi * frequency_hz / (1 + 1j * frequency_hz / self.corner_hz) ** self.order


@dataclass(frozen=True)
class Ormsby:
    """A trapezoid with zero phase, so centred on the arrival time.

    It is as high as the peak of a Brune spectrum whose corner is in the middle of its top.
    """

    corners_hz: tuple[float, float, float, float]

    def spectrum(self, frequency_hz: Reals) -> Spectrum:
        height = np.pi * (self.corners_hz[1] + self.corners_hz[2]) / 2
        return np.interp(frequency_hz, self.corners_hz, [0, height, height, 0]).astype(complex)


@dataclass(frozen=True, eq=False)
class Ringing:
    """A wavelet and its echoes from thin beds: the coda that keeps the direct wave's moveout."""

    wavelet: Wavelet
    delay_s: Reals
    strength: Reals

    def spectrum(self, frequency_hz: Reals) -> Spectrum:
        echoes = np.exp(-2j * np.pi * np.outer(frequency_hz, self.delay_s)) * self.strength
        return self.wavelet.spectrum(frequency_hz) * (1 + echoes.sum(axis=1))


def attenuation(frequency_hz: Reals, t_star_s: float) -> Spectrum:
    """Constant Q, with the dispersion that keeps it causal. t* is the travel time over Q."""
    loss = np.maximum(np.pi * frequency_hz * t_star_s, 1e-30)
    return np.exp(-loss + 1j * loss * (2 / np.pi * np.log(loss) - _RISE))
