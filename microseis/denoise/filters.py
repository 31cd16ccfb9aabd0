"""The classical filters of Stork et al. (2020) and Wamriew et al. (2022).

All are local, so they leave no seams between chunks, and all leave NaN where it was.
"""

from collections.abc import Callable
from functools import partial, reduce
from math import ceil

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from microseis.condition import Grid
from microseis.condition.fir import Floats
from microseis.errors import InputError
from microseis.threads import map_threads

_FK_CYCLES = 1.5  # of the low corner, each side in time
_FK_HALF_ROWS = 24
_SLAB_VALUES = 1_000_000
_LEVEL_REACH = 512  # samples each side over which the noise level is taken
_ALIKE = 2.0  # times the noise level: the bilateral filter averages samples that differ by less
_ORMSBY_CYCLES, LONGEST_ORMSBY_S = 2.0, 2.0  # each side, of the narrower ramp's width


def median_filter(values: Floats, size: int = 3) -> Floats:
    any_size = partial(ndimage.median_filter, size=size, mode="nearest")
    return _in_slabs(values, _median_of_nine if size == 3 else any_size, size // 2)


def wiener_filter(values: Floats, size: int) -> Floats:
    """Keeps of each sample's distance from the local mean the share that is not noise."""

    def filtered(slab: Floats) -> Floats:
        mean = ndimage.uniform_filter(slab.astype(float), size)
        variance = ndimage.uniform_filter(slab.astype(float) ** 2, size) - mean**2
        noise = _typical(variance)
        return mean + (1 - noise / np.maximum(variance, noise)) * (slab - mean)

    return _in_slabs(values, filtered, size + _LEVEL_REACH)


def bilateral_filter(values: Floats, size: int) -> Floats:
    def filtered(slab: Floats) -> Floats:
        alike = _ALIKE * np.sqrt(_typical(slab.astype(float) ** 2))
        return _bilateral(np.pad(slab, size // 2, "symmetric"), size, alike)

    return _in_slabs(values, filtered, size + _LEVEL_REACH)


def ormsby_filter(values: Floats, rate_hz: float, corners_hz: tuple[float, ...]) -> Floats:
    """A zero-phase band-pass, whose response is the trapezoid with these four corners."""
    from scipy.signal import fftconvolve

    if corners_hz[1] >= rate_hz / 2:
        raise InputError(f"the Ormsby band must begin below {rate_hz / 2:g} Hz; lower its corners")
    ramp_hz = min(corners_hz[1] - corners_hz[0], corners_hz[3] - corners_hz[2])
    reach = ceil(min(_ORMSBY_CYCLES / ramp_hz, LONGEST_ORMSBY_S) * rate_hz)
    response = np.interp(np.fft.rfftfreq(16 * reach, 1 / rate_hz), corners_hz, (0, 1, 1, 0))
    taps = np.roll(np.fft.irfft(response), reach)[None, : 2 * reach + 1].astype(np.float32)
    return _in_slabs(values, lambda slab: fftconvolve(slab, taps, "same", axes=1), reach)


def fan_mask(per_m: ArrayLike, hz: ArrayLike, min_velocity_m_s: float) -> NDArray[np.float64]:
    """What the f-k filter passes, by wavenumber and frequency."""
    slowness = np.abs(per_m)[:, None] / np.maximum(np.abs(hz), 1e-9)
    return np.clip(2.5 - 2 * slowness * min_velocity_m_s, 0, 1)


def fk_filter(values: Floats, grid: Grid, min_velocity_m_s: float) -> Floats:
    """Keeps the fan of fast apparent velocities, in both directions."""
    from scipy.signal import fftconvolve

    kernel = _fan_kernel(grid, min_velocity_m_s)
    return _in_slabs(values, lambda slab: fftconvolve(slab, kernel, mode="same"), fk_reach(grid))


def fk_reach(grid: Grid) -> int:
    """The samples each side that `fk_filter` looks at."""
    if grid.spacing_m is None:
        raise InputError(
            "the f-k filter needs the channel spacing, which the files do not give; "
            "supply it, or do without that filter"
        )
    return ceil(_FK_CYCLES * grid.rate_hz / grid.low_hz)


def _typical(power: NDArray[np.float64]) -> NDArray[np.float64]:
    """At each sample, of all rows and the time around. Never 0."""
    level = ndimage.uniform_filter1d(np.median(power, axis=0), 2 * _LEVEL_REACH + 1)
    return np.maximum(level, 1e-300)


@njit(cache=True, nogil=True, fastmath=True)
def _bilateral(padded: Floats, size: int, alike: NDArray[np.float64]) -> Floats:
    half = size // 2
    result = np.empty((len(padded) - 2 * half, len(alike)), np.float32)
    for row in range(len(result)):
        for column in range(len(alike)):
            own, total, weights = padded[row + half, column + half], 0.0, 0.0
            for down in range(size):
                for across in range(size):
                    value = padded[row + down, column + across]
                    away = ((down - half) ** 2 + (across - half) ** 2) / (size / 3) ** 2
                    weight = np.exp(-min(away + ((value - own) / alike[column]) ** 2, 60) / 2)
                    total, weights = total + weight * value, weights + weight
            result[row, column] = total / weights
    return result


def _median_of_nine(values: Floats) -> Floats:
    """By sorting threes, which is vectorized and several times as fast as SciPy's filter."""
    padded = np.pad(values, 1, mode="edge")
    low, middle, high = (
        (each[:, :-2], each[:, 1:-1], each[:, 2:])
        for each in _sorted(padded[:-2], padded[1:-1], padded[2:])
    )
    return _sorted(reduce(np.maximum, low), _sorted(*middle)[1], reduce(np.minimum, high))[1]


def _sorted(a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats, Floats]:
    low, high = np.minimum(a, b), np.maximum(a, b)
    return np.minimum(low, c), np.maximum(low, np.minimum(high, c)), np.maximum(high, c)


def _fan_kernel(grid: Grid, min_velocity_m_s: float) -> Floats:
    rows, samples = 2 * _FK_HALF_ROWS + 1, 2 * fk_reach(grid) + 1
    per_m = np.fft.fftfreq(rows, grid.spacing_m or np.nan)
    fan = fan_mask(per_m, np.fft.fftfreq(samples, 1 / grid.rate_hz), min_velocity_m_s)
    taper = np.outer(np.hanning(rows), np.hanning(samples))
    return (np.fft.fftshift(np.fft.ifft2(fan).real) * taper).astype(np.float32)


def _in_slabs(values: Floats, image_filter: Callable[[Floats], Floats], reach: int) -> Floats:
    """A slab of time at once, since a filter's temporaries are several times their input."""
    result = np.empty_like(values)
    length = max(_SLAB_VALUES // len(values), 4 * reach)

    def fill(first: int) -> None:
        low, own = max(first - reach, 0), np.s_[:, first : first + length]
        filtered = image_filter(np.nan_to_num(values[:, low : first + length + reach]))
        result[own] = np.where(
            np.isnan(values[own]), np.nan, filtered[:, first - low :][:, :length]
        )

    map_threads(fill, range(0, values.shape[1], length), at_most=8)
    return result
