"""Pumps and generators hum at frequencies too narrow for a network's patches to tell apart."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from microseis.condition.fir import Floats
from microseis.threads import map_threads

_ROWS = 8  # that share a gain
_BINS = 15  # whose median is the level beside a tone
_FRAMES = 5  # through which a tone must last
_CLEAR = 1.5  # times that level: less is no tone
_END_FRAMES, _ROUNDS = 3, 14  # at each end of a record, and refinements of what lies beyond it


def tone_hop(rate_hz: float) -> int:
    """A quarter of a second at the usual working rates."""
    return 256 if rate_hz >= 700 else 128


def tone_reach(rate_hz: float) -> int:
    return (_FRAMES // 2 + 2) * tone_hop(rate_hz)


def without_tones(values: Floats, rate_hz: float, first: int) -> Floats:
    """A Wiener filter in half-second frames. It lets a tone through while an event is louder."""
    hop, (rows, count) = tone_hop(rate_hz), values.shape
    lead = hop + first % hop
    padded = np.pad(values, ((0, 0), (lead, hop + -(lead + count) % hop)))
    groups = [padded[row : row + _ROWS] for row in range(0, rows, _ROWS)]
    spectra = map_threads(lambda group: _spectra(group, hop), groups)
    gain = _gain(np.array([np.square(np.abs(each), dtype=float).mean(axis=0) for each in spectra]))
    ends = slice(_END_FRAMES), slice(-_END_FRAMES, None)
    end_columns = slice((_END_FRAMES + 1) * hop), slice(-(_END_FRAMES + 1) * hop, None)

    def restore(index: int) -> None:
        for frames, columns in zip(ends, end_columns, strict=True):
            whole = _continued(groups[index][:, columns], 1 - gain[index, frames], hop)
            spectra[index][:, frames] = _spectra(whole, hop)
        groups[index][:] = _samples(spectra[index] * gain[index], hop)

    map_threads(restore, range(len(groups)))
    return padded[:, lead : lead + count]


def _continued(values: Floats, tone_gain: Floats, hop: int) -> Floats:
    """With the tones carried on into the silence beyond the record.

    A tone that stops dead is a click, which no narrow filter removes and which looks like an event.
    """
    values, is_silent = values.copy(), ~values.any(axis=0)
    for _ in range(_ROUNDS):
        values[:, is_silent] = _samples(_spectra(values, hop) * tone_gain, hop)[:, is_silent]
    return values


def _spectra(values: Floats, hop: int) -> np.ndarray:
    return fft.rfft(sliding_window_view(values, 2 * hop, axis=1)[:, ::hop] * _taper(hop))


def _samples(spectra: np.ndarray, hop: int) -> Floats:
    frames = fft.irfft(spectra) * _taper(hop)
    joined = np.zeros((len(frames), frames.shape[1] + 1, hop), np.float32)
    joined[:, :-1] = frames[..., :hop]
    joined[:, 1:] += frames[..., hop:]
    return joined.reshape(len(frames), -1)


@cache
def _taper(hop: int) -> Floats:
    return np.sin(np.pi / (2 * hop) * (np.arange(2 * hop) + 0.5)).astype(np.float32)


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
