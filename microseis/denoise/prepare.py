"""From the originals to the panel that a denoiser takes.

Unlike a detector's working copy it keeps true amplitude and phase: nothing is normalized, and the
high-pass is symmetric.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil

import numpy as np
from scipy import fft

from microseis.condition import Grid, working_grid
from microseis.condition.fir import Floats
from microseis.condition.mending import MIN_ROWS, SPAN, mended
from microseis.condition.reduce import reduce_originals
from microseis.condition.spacing import estimate_spacing_m
from microseis.denoise import fading
from microseis.denoise.settings import DenoiseSettings
from microseis.geometry.site import Fiber
from microseis.read import Segment
from microseis.threads import map_threads

ALIGNMENT = 128  # samples; a window starts on a multiple, so all windows are cut into patches alike
_HIGH_PASS_CYCLES = 1.5  # each side
_SPIKE_RATIO = 2.5
_PARTS_OF_ROW = 4, 5, 3, 2, 7, 1  # the first that divides its channels
_ROWS_AT_ONCE = 16
_MOST_GUESSED = 4  # channels; a wrong guess at more would smear short waves


@dataclass(frozen=True, eq=False)
class Prepared:
    grid: Grid
    first: int  # the working sample of column 0
    values: Floats  # rows by samples, in the segment's units; 0 where nothing was recorded
    warnings: tuple[str, ...]


def denoising_grid(segment: Segment, fiber: Fiber, settings: DenoiseSettings) -> Grid:
    """Where nothing states the spacing, the noise shows how many channels to average."""
    grid = working_grid(segment, fiber, settings.sampling)
    if grid.spacing_m is None:
        wanted = int(settings.spacing_m / estimate_spacing_m(segment, fiber) + 0.25)
        grid = replace(grid, group=max(grid.group, min(wanted, _MOST_GUESSED)))
    return grid


def prepare(
    segment: Segment, fiber: Fiber, settings: DenoiseSettings, first: int, stop: int
) -> Prepared:
    """Working samples `first` to `stop`, widened to the alignment and cut to the segment."""
    grid = denoising_grid(segment, fiber, settings)
    taps = _integrating_high_pass(grid.rate_hz, settings.low_hz)
    wanted = _aligned(first, stop, grid.length(segment))
    parts = _parts_of_row(grid, settings)
    margin = len(taps) // 2 + 2 * SPAN + (fading.REACH if parts > 1 else 0)
    window = _aligned(wanted.start - margin, wanted.stop + margin, grid.length(segment))
    values, warnings = _differences(segment, fiber, grid, settings, window, parts)
    is_missing = np.isnan(values)
    values[is_missing] = 0
    _filter_differences(values, taps)
    values = mended(values, is_missing, settings.remove_common_mode)
    if settings.remove_common_mode and grid.rows < MIN_ROWS:
        warnings.append("The fiber is too short to tell common mode from signal, so it stays.")
    own = values[:, wanted.start - window.start : wanted.stop - window.start]
    return Prepared(grid, wanted.start, own, tuple(warnings))


def _parts_of_row(grid: Grid, settings: DenoiseSettings) -> int:
    """Into how many equal parts a row is weighed. The rest of its averaging is plain."""
    fitting = (parts for parts in _PARTS_OF_ROW if grid.group % parts == 0)
    # The papers' methods take a plain average, as they were published.
    return next(fitting) if settings.remove_spikes and settings.method == "spectral" else 1


def _differences(
    segment: Segment, fiber: Fiber, grid: Grid, settings: DenoiseSettings, window: range, parts: int
) -> tuple[Floats, list[str]]:
    finer = replace(grid, group=grid.group // parts)
    # The weights deal with a lone channel's bursts better than leaving it out does.
    is_weighed_alone = parts > 1 and finer.group == 1
    spike_ratio = _SPIKE_RATIO if settings.remove_spikes and not is_weighed_alone else None
    values, warnings = reduce_originals(segment, finer, window, fiber.ignored_channels, spike_ratio)
    return fading.weighted_rows(values, parts) if parts > 1 else values, warnings


def _aligned(first: int, stop: int, length: int) -> range:
    start = max(first, 0) // ALIGNMENT * ALIGNMENT
    return range(start, min(ceil(stop / ALIGNMENT) * ALIGNMENT, length))


@lru_cache(maxsize=8)
def _integrating_high_pass(rate_hz: float, corner_hz: float) -> Floats:
    """Turns differences back into the signal, less its running mean."""
    half = ceil(_HIGH_PASS_CYCLES * rate_hz / corner_hz)
    lag = np.arange(-half, half + 1)
    smoothing = np.sinc(2 * corner_hz / rate_hz * lag) * np.kaiser(len(lag), 5.0)
    return np.cumsum((lag == 0) - smoothing / smoothing.sum()).astype(np.float32)


def _filter_differences(values: Floats, taps: Floats) -> None:
    """In place. The signal is mirrored at its ends, which turns its differences' sign."""
    half, count = len(taps) // 2, values.shape[1]
    at = np.arange(-half, count + half) % (2 * count)
    source = np.where(at < count, at, 2 * count - at).clip(max=count - 1)
    sign = (np.sign(count - at) * (at > 0)).astype(np.float32)
    ends = np.r_[: half + 1, half + count : len(at)]
    length = fft.next_fast_len(len(at), real=True)
    response = fft.rfft(taps, length)

    def filter_rows(first: int) -> None:
        rows = values[first : first + _ROWS_AT_ONCE]
        padded = np.zeros((len(rows), length), np.float32)
        padded[:, half : half + count] = rows
        padded[:, ends] = rows[:, source[ends]] * sign[ends]
        rows[:] = fft.irfft(fft.rfft(padded) * response, length)[:, 2 * half :][:, :count]

    map_threads(filter_rows, range(0, len(values), _ROWS_AT_ONCE))
