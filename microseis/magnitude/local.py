"""Local magnitude from peak strain, in the form of Lellouch et al. (2021)."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from microseis.magnitude.settings import MagnitudeSettings
from microseis.magnitude.window import Floats

_ORDER = 4
_TAPER_S = 0.02


def peak_strain(
    rate: Floats, rate_hz: float, settings: MagnitudeSettings, within: slice = slice(None)
) -> float:
    """The median over channels of each one's peak, so that a fading channel cannot set it."""
    count = rate.shape[1]
    size = fft.next_fast_len(count + round(2 * rate_hz / settings.low_hz), real=True)
    edge = np.minimum(np.arange(count), np.arange(count)[::-1]) / (_TAPER_S * rate_hz)
    tapered = (rate - rate.mean(axis=1, keepdims=True)) * np.minimum(edge, 1)
    spectra = fft.rfft(tapered.astype(np.float32), size)
    spectra[:, 0] = 0
    spectra[:, 1:] *= _integrating_band(fft.rfftfreq(size, 1 / rate_hz)[1:], settings)
    strain = fft.irfft(spectra, size)[:, :count]
    return float(np.median(np.abs(strain[:, within]).max(axis=1)))


def _integrating_band(frequency_hz: Floats, settings: MagnitudeSettings) -> NDArray[np.complex64]:
    """A Butterworth band-pass, run both ways, and an integration in time."""
    low_hz, high_hz = settings.low_hz, settings.high_hz
    off_centre = (frequency_hz - low_hz * high_hz / frequency_hz) / (high_hz - low_hz)
    gain = 1 / (1 + off_centre ** (2 * _ORDER))
    return (gain / (2j * np.pi * frequency_hz)).astype(np.complex64)


def local_magnitude(nanostrain: float, distance_m: float, settings: MagnitudeSettings) -> float:
    spreading = settings.distance_slope * np.log10(distance_m / 1000)
    return float(np.log10(nanostrain) + spreading + settings.offset)
