"""Pumps and generators hum at frequencies too narrow for a network's patches to tell apart."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from microseis.condition.fir import Floats
from microseis.threads import map_threads

_ROWS = 8  # that share a gain
_BINS = 15  # whose median is the level beside a tone
_FRAMES = 5  # through which a tone must last
_CLEAR = 1.5  # times that level: less is no tone


def tone_hop(rate_hz: float) -> int:
    """A quarter of a second at the usual working rates."""
    return 256 if rate_hz >= 700 else 128


def tone_reach(rate_hz: float) -> int:
    return (_FRAMES // 2 + 2) * tone_hop(rate_hz)


def without_tones(values: Floats, rate_hz: float, first: int) -> Floats:
    """A Wiener filter in half-second frames. It lets a tone through while an event is louder."""
    hop, (rows, count) = tone_hop(rate_hz), values.shape
    lead = hop + first % hop
    taper = np.sin(np.pi / (2 * hop) * (np.arange(2 * hop) + 0.5)).astype(np.float32)
    groups = [slice(row, row + _ROWS) for row in range(0, rows, _ROWS)]

    def spectra_of(group: slice) -> np.ndarray:
        padded = np.pad(values[group], ((0, 0), (lead, hop + -(lead + count) % hop)))
        frames = sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop]
        return fft.rfft(frames * taper)

    spectra = map_threads(spectra_of, groups)
    gain = _gain(np.array([np.square(np.abs(each), dtype=float).mean(axis=0) for each in spectra]))
    result = np.empty_like(values)

    def restore(index: int) -> None:
        frames = fft.irfft(spectra[index] * gain[index]) * taper
        joined = (frames[:, :-1, hop:] + frames[:, 1:, :hop]).reshape(len(frames), -1)
        result[groups[index]] = joined[:, lead - hop :][:, :count]

    map_threads(restore, range(len(groups)))
    return result


def _gain(power: np.ndarray) -> Floats:
    """By group of rows, frame and frequency."""
    power = ndimage.uniform_filter1d(power, 3, axis=0, mode="nearest")
    padded = np.pad(power, ((0, 0), (0, 0), (_BINS // 2, _BINS // 2)), "reflect")
    beside = np.sort(sliding_window_view(padded, _BINS, axis=2))[..., _BINS // 2] + 1e-300
    tone = np.maximum(_lasting(power) - _CLEAR * _lasting(beside), 0)
    return (beside / (beside + tone)).astype(np.float32)


def _lasting(power: np.ndarray) -> np.ndarray:
    """The least of the frames around. The first and last are half empty, and have no say."""
    ends = int(power.shape[1] > 3)
    inner = power[:, ends : power.shape[1] - ends]
    least = ndimage.minimum_filter1d(inner, _FRAMES, axis=1, mode="nearest")
    return np.pad(least, ((0, 0), (ends, ends), (0, 0)), "edge")
