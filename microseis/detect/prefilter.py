"""The image filters of Stork et al. (2020). Both are local, and leave NaN where it was."""

from math import ceil

import numpy as np

from microseis.condition import Grid
from microseis.condition.fir import Floats
from microseis.errors import InputError

_FK_CYCLES = 1.5  # of the low corner, each side in time
_FK_HALF_ROWS = 24


def median_filter(values: Floats) -> Floats:
    from scipy.signal import medfilt2d

    return _with_holes_of(values, medfilt2d(np.nan_to_num(values), (min(3, len(values) | 1), 3)))


def fk_filter(values: Floats, grid: Grid, min_velocity_m_s: float) -> Floats:
    """Keeps the fan of fast apparent velocities, in both directions."""
    from scipy.signal import oaconvolve

    kernel = _fan_kernel(grid, min_velocity_m_s)
    return _with_holes_of(values, oaconvolve(np.nan_to_num(values), kernel, mode="same"))


def fk_reach(grid: Grid) -> int:
    """The samples each side that `fk_filter` looks at."""
    if grid.spacing_m is None:
        raise InputError(
            "the f-k prefilter needs the channel spacing, which the files do not give; "
            "supply it, or turn the prefilter off"
        )
    return ceil(_FK_CYCLES * grid.rate_hz / grid.low_hz)


def _fan_kernel(grid: Grid, min_velocity_m_s: float) -> Floats:
    rows, samples = 2 * _FK_HALF_ROWS + 1, 2 * fk_reach(grid) + 1
    wavenumber = np.abs(np.fft.fftfreq(rows, grid.spacing_m or np.nan))[:, None]
    frequency = np.abs(np.fft.fftfreq(samples, 1 / grid.rate_hz))
    fan = np.clip(2.5 - 2 * wavenumber * min_velocity_m_s / np.maximum(frequency, 1e-9), 0, 1)
    taper = np.outer(np.hanning(rows), np.hanning(samples))
    return (np.fft.fftshift(np.fft.ifft2(fan).real) * taper).astype(np.float32)


def _with_holes_of(original: Floats, filtered: Floats) -> Floats:
    return np.where(np.isnan(original), original, filtered).astype(np.float32, copy=False)
