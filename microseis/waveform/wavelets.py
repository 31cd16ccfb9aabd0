"""A 2-D continuous wavelet transform, with which Huot et al. (2022) confirm faint events.

Each wavelet is a few cycles of a plane wave, of one frequency and one slope across the channels.
It sums a coherent arrival over hundreds of samples, which noise does not survive.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from microseis.errors import InputError

Image = NDArray[np.float32]

_FREQUENCIES_HZ = (25.0, 40.0, 63.0, 100.0, 160.0)
_SLOWNESSES_S_M = tuple(np.linspace(-6e-4, 6e-4, 13))
_BANDWIDTH = 0.25  # a standard deviation, as a fraction of the wavelet's frequency
_SLOWNESS_WIDTH_S_M = 6e-5
_PADDING = 1.25  # keeps an arrival at one edge from showing at the other


@dataclass(frozen=True, eq=False)
class WaveletView:
    """For each channel and sample, the wavelet that answers most."""

    strength: Image  # in multiples of that wavelet's median answer over the window
    frequency_hz: Image
    slowness_s_m: Image  # positive where the arrival is later on higher channels


def wavelet_view(
    samples: NDArray[np.floating],
    rate_hz: float,
    spacing_m: float,
    frequencies_hz: Sequence[float] = _FREQUENCIES_HZ,
    slownesses_s_m: Sequence[float] = _SLOWNESSES_S_M,
) -> WaveletView:
    """`samples` are channels by time, best at the working rate: the cost grows with their size."""
    usable_hz = [f for f in frequencies_hz if 0 < f < 0.4 * rate_hz]
    if samples.ndim != 2 or min(samples.shape) < 8 or not usable_hz or not spacing_m > 0:
        raise InputError(
            "a wavelet view needs 8 channels by 8 samples, a spacing and a usable band"
        )
    padded = [fft.next_fast_len(int(_PADDING * size)) for size in samples.shape]
    spectrum = fft.fft2(_levelled(samples), padded)
    wavenumber = fft.fftfreq(padded[0], spacing_m).astype(np.float32)[:, None]
    frequency = fft.fftfreq(padded[1], 1 / rate_hz).astype(np.float32)
    view = WaveletView(*np.zeros((3, *samples.shape), np.float32))
    for centre_hz in usable_hz:
        band = spectrum * _bell(frequency / centre_hz - 1, _BANDWIDTH)
        for slowness in map(float, slownesses_s_m):
            slope = _bell((wavenumber + slowness * frequency) / centre_hz, _SLOWNESS_WIDTH_S_M)
            answer = np.abs(fft.ifft2(band * slope)[: len(samples), : samples.shape[1]])
            answer /= np.median(answer[::3, ::3]) or 1
            wins = answer > view.strength
            view.strength[wins] = answer[wins]
            view.frequency_hz[wins], view.slowness_s_m[wins] = centre_hz, slowness
    return view


def _bell(values: Image, width: float) -> Image:
    exponent = np.maximum(-0.5 * (values / width) ** 2, -30)  # denormal numbers are slow
    return np.exp(exponent)


def _levelled(samples: NDArray[np.floating]) -> Image:
    """Every channel at the same strength, so that a noisy one draws no stripe."""
    values = np.nan_to_num(samples.astype(np.float32), posinf=0, neginf=0)
    values -= values.mean(axis=1, keepdims=True)
    level = np.abs(values).mean(axis=1, keepdims=True)
    values /= np.where(level > 0, level, 1)
    return values
