"""The f-k spectrum of a window, in which a wave is a line whose slope is its velocity."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from microseis.condition import ConditioningSettings, working_grid
from microseis.condition.originals import read_rows
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.overview.closeup import MOST_AT_ONCE, spans_to_read
from microseis.overview.view import ViewRequest
from microseis.read import Record

_ROWS, _COLUMNS = 256, 512  # of a tile; the tiles' spectra are averaged


@dataclass(frozen=True, eq=False)
class FkSpectrum:
    wavenumber_per_m: NDArray[np.float64]  # positive for a wave that goes towards higher channels
    frequency_hz: NDArray[np.float64]
    power_db: NDArray[np.float64]  # by both. White noise of unit variance has 0


def fk_spectrum(record: Record, fiber: Fiber, request: ViewRequest) -> FkSpectrum:
    """Of the longest unbroken part of the window, with no filter."""
    spans = spans_to_read(record, request)
    if not spans:
        raise InputError("nothing was recorded in this window")
    segment, span = max(spans, key=lambda each: len(each[1]))
    grid = working_grid(segment, fiber, ConditioningSettings(low_hz=1))
    if grid.spacing_m is None:
        raise InputError("an f-k spectrum needs the channel spacing; give it to the fiber")
    channels = range(segment.channels)[request.first_channel : request.stop_channel]
    if len(channels) * len(span) > MOST_AT_ONCE:
        raise InputError("this window is too long for an f-k spectrum; zoom in to a few seconds")
    rows, columns = min(len(channels), _ROWS), min(len(span), _COLUMNS)
    if min(rows, columns) < 8:
        raise InputError("an f-k spectrum needs 8 channels and 8 samples or more; zoom out")
    taper = np.outer(np.hanning(rows), np.hanning(columns)).astype(np.float32)
    starts = span[: len(span) - columns + 1 : columns // 2]
    power = np.zeros((rows, columns // 2 + 1))
    for first in starts:
        raw, _ = read_rows(segment, first, first + columns, slice(channels.start, channels.stop))
        values = np.nan_to_num(raw, posinf=0, neginf=0)
        values[np.isin(channels, fiber.ignored_channels)] = 0
        values -= values.mean(axis=1, keepdims=True)
        tiles = sliding_window_view(values, rows, axis=0)[:: rows // 2].swapaxes(1, 2)
        power += np.square(np.abs(fft.rfft2(tiles * taper)), dtype=float).mean(axis=0)
    power = fft.fftshift(power, axes=0)[::-1] / (len(starts) * np.square(taper).sum())
    return FkSpectrum(
        -fft.fftshift(fft.fftfreq(rows, grid.spacing_m / grid.group))[::-1],
        fft.rfftfreq(columns, 1 / segment.sample_rate_hz),
        10 * np.log10(np.maximum(power, 1e-100)),
    )
