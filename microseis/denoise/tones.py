"""Pumps and generators hum at frequencies too narrow for a network's patches to tell apart."""

from functools import cache
from math import ceil

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from microseis.condition.fir import Floats
from microseis.threads import map_threads

Reals = NDArray[np.float64]

_ROWS = 16  # from one place to the next. Each spans twice that
_HIGHEST_HZ = 250.0
_STEP = 3  # bins between the five whose median is the level beside a tone
_FRAMES = 5  # through which a tone must last
_CLEAR = 1.5  # times that level: less is no tone
_SWELL = 10.0  # times its lasting power: more is an event at the same frequency
_END_FRAMES, _ROUNDS = 3, 14  # at each end of a record, and refinements of what lies beyond it


def tone_hop(rate_hz: float) -> int:
    """A quarter of a second at the usual working rates."""
    return 256 if rate_hz >= 700 else 128


def tone_reach(rate_hz: float) -> int:
    return (_FRAMES // 2 + 2) * tone_hop(rate_hz)


def without_tones(values: Floats, rate_hz: float, first: int) -> Floats:
    """A Wiener filter on f-k spectra of half a second.

    It lets a tone through while an event is louder, and spares waves with another slope.
    """
    hop, (rows, count) = tone_hop(rate_hz), values.shape
    lead = hop + first % hop
    padded = np.pad(values, ((_ROWS, _ROWS + -rows % _ROWS), (lead, hop + -(lead + count) % hop)))
    bands = list(padded.reshape(-1, _ROWS, padded.shape[1]))
    bins = ceil(2 * hop * _HIGHEST_HZ / rate_hz)
    whole = range(1, len(bands) - 1)

    def spectra_of(index: int) -> np.ndarray:
        if index in whole:
            _continue_tones(bands[index], hop, slice(lead, lead + count))
        return _spectra(bands[index], hop)[..., :bins]

    by_band, down = map_threads(spectra_of, range(len(bands))), _taper(_ROWS)[:, None, None]
    places = range(len(bands) - 1)
    waves = map_threads(lambda at: fft.fft(np.vstack(by_band[at : at + 2]) * down, axis=0), places)
    powers = map_threads(_power, waves)

    def tones_at(place: int) -> np.ndarray:
        around = sum(powers[max(place - 1, 0) : place + 2])
        return fft.ifft(waves[place] * _tone_share(np.asarray(around)), axis=0) * down

    def remove(index: int) -> None:
        bands[index] -= _samples(tones[index - 1][_ROWS:] + tones[index][:_ROWS], hop)

    tones = map_threads(tones_at, places)
    map_threads(remove, whole)
    return padded[_ROWS : _ROWS + rows, lead : lead + count]


def _continue_tones(values: Floats, hop: int, recorded: slice) -> None:
    """Carries them on into the silence beyond the record, in place.

    A tone that stops dead is a click, which no narrow filter removes and which looks like an event.
    """
    for end, silent in (
        (values, recorded.start),
        (values[:, ::-1], values.shape[1] - recorded.stop),
    ):
        power = _power(_spectra(end[:, : (_END_FRAMES + _FRAMES) * hop], hop))
        share = _tone_share(power.mean(axis=0, keepdims=True))[:, :_END_FRAMES]
        near = end[:, : (_END_FRAMES + 1) * hop]
        for _ in range(_ROUNDS if share.any() else 0):
            near[:, :silent] = _samples(_spectra(near, hop) * share, hop)[:, :silent]


def _spectra(values: Floats, hop: int) -> np.ndarray:
    return fft.rfft(sliding_window_view(values, 2 * hop, axis=1)[:, ::hop] * _taper(hop))


def _samples(spectra: np.ndarray, hop: int) -> Floats:
    frames = fft.irfft(spectra, 2 * hop) * _taper(hop)
    joined = np.zeros((len(frames), frames.shape[1] + 1, hop), np.float32)
    joined[:, :-1] = frames[..., :hop]
    joined[:, 1:] += frames[..., hop:]
    return joined.reshape(len(frames), -1)


@cache
def _taper(hop: int) -> Floats:
    return np.sin(np.pi / (2 * hop) * (np.arange(2 * hop) + 0.5)).astype(np.float32)


def _power(spectra: np.ndarray) -> Reals:
    """In 64 bits, which hold the square of any unit."""
    return np.square(np.abs(spectra), dtype=float)


def _tone_share(power: Reals) -> Floats:
    """By wavenumber, frame and frequency."""
    share = np.empty(power.shape, np.float32)
    _fill_shares(np.ascontiguousarray(power), share, *np.empty((3, *power.shape[1:])))
    return share


@njit(cache=True, nogil=True, fastmath=True)
def _fill_shares(power: Reals, share: Floats, beside: Reals, own: Reals, around: Reals) -> None:
    for index in range(len(power)):
        _beside(power[index], beside)
        _lasting(power[index], own)
        _lasting(beside, around)
        for frame in range(len(beside)):
            for n in range(beside.shape[1]):
                tone = max(own[frame, n] - _CLEAR * around[frame, n], 0.0)
                whole = max(beside[frame, n] + tone, power[index, frame, n] / _SWELL + 1e-300)
                share[index, frame, n] = tone / whole


@njit(cache=True, nogil=True, fastmath=True)
def _beside(power: Reals, level: Reals) -> None:
    bins = power.shape[1]
    x = np.empty(bins + 4 * _STEP)
    for frame in range(len(power)):
        for n in range(len(x)):
            x[n] = power[frame, max(bins - 1 - abs(bins - 1 - abs(n - 2 * _STEP)), 0)]
        for n in range(bins):
            a, b, c, d = x[n], x[n + _STEP], x[n + 3 * _STEP], x[n + 4 * _STEP]
            one, other = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
            level[frame, n] = min(max(x[n + 2 * _STEP], min(one, other)), max(one, other))


@njit(cache=True, nogil=True, fastmath=True)
def _lasting(power: Reals, least: Reals) -> None:
    """The least of the frames around. The first and last are half empty, and have no say."""
    ends = int(len(power) > 3)
    for frame in range(len(power)):
        middle, low = min(max(frame, ends), len(power) - 1 - ends), least[frame]
        low[:] = 1e300
        stop = min(middle + _FRAMES // 2 + 1, len(power) - ends)
        for other in range(max(middle - _FRAMES // 2, ends), stop):
            for n in range(len(low)):
                low[n] = min(low[n], power[other, n])
