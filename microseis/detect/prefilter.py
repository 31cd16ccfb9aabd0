"""The image filters of Stork et al. (2020). Both are local, and leave NaN where it was."""

from collections.abc import Callable
from functools import reduce
from math import ceil

import numpy as np

from microseis.condition import Grid
from microseis.condition.fir import Floats
from microseis.errors import InputError
from microseis.threads import map_threads

_FK_CYCLES = 1.5  # of the low corner, each side in time
_FK_HALF_ROWS = 24
_SLAB_VALUES = 1_000_000


def median_filter(values: Floats) -> Floats:
    return _in_slabs(values, _median_of_nine, reach=1)


def fk_filter(values: Floats, grid: Grid, min_velocity_m_s: float) -> Floats:
    """Keeps the fan of fast apparent velocities, in both directions."""
    from scipy.signal import fftconvolve

    kernel = _fan_kernel(grid, min_velocity_m_s)
    return _in_slabs(values, lambda slab: fftconvolve(slab, kernel, mode="same"), fk_reach(grid))


def fk_reach(grid: Grid) -> int:
    """The samples each side that `fk_filter` looks at."""
    if grid.spacing_m is None:
        raise InputError(
            "the f-k prefilter needs the channel spacing, which the files do not give; "
            "supply it, or turn the prefilter off"
        )
    return ceil(_FK_CYCLES * grid.rate_hz / grid.low_hz)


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
    wavenumber = np.abs(np.fft.fftfreq(rows, grid.spacing_m or np.nan))[:, None]
    frequency = np.abs(np.fft.fftfreq(samples, 1 / grid.rate_hz))
    fan = np.clip(2.5 - 2 * wavenumber * min_velocity_m_s / np.maximum(frequency, 1e-9), 0, 1)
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
