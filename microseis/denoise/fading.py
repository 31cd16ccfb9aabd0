"""Averages channels into rows, leaning on those that are quiet at the time.

Optical fading makes some channels ten or a thousand times as noisy as their neighbours. Each row is
the best linear estimate (by kriging) of what its channels would have averaged to without that
excess. Where no channel is louder than usual, or a wave is far louder than all, it is their mean.
"""

from math import ceil

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import fft

from microseis.condition.fir import Floats
from microseis.condition.levels import common_mode, running_quantile
from microseis.threads import share_out

Mask = NDArray[np.bool_]

_BLOCK = 64  # samples from one set of weights to the next, into which it fades
_NOISE_BLOCKS = 16  # each side, over which a wave is told from the noise
REACH = (_NOISE_BLOCKS + 2) * _BLOCK

_ROWS_BESIDE = 2  # each side, whose channels take part in a row
_USUAL_ROWS = 10  # each side, whose channels set the usual level
_WAVE_ROWS = 1.25  # the length over which a wave is taken to be coherent
_WAVE_MARGIN, _LEAST_WAVE = 4.0, 2.0  # a wave's excess lies in a narrower band than the noise
_NOISE_NUGGET, _WAVE_NUGGET = 0.03, 0.001  # the share of each that no neighbour can predict
_DEAD = 1e4  # times the usual noise
_COMMON_CHANNELS, _CORRELATED_SAMPLES = 64, 4  # enough to measure with


def weighted_rows(differences: Floats, group: int) -> Floats:
    """From each channel's change from sample to sample, with NaN where it is missing.

    Column 0 begins a block. It overwrites the input. A row is NaN where all its own channels are.
    """
    channels, count = differences.shape
    common = common_mode(differences[:: ceil(channels / _COMMON_CHANNELS)])
    is_missing = np.ones((ceil(channels / group), count), bool)
    measures = np.zeros((3, channels, ceil(count / _BLOCK)))

    def measure(rows: slice) -> None:
        own = slice(rows.start * group, rows.stop * group)
        _measure(differences[own], common, group, is_missing[rows], measures[:, own])

    share_out(measure, len(is_missing))
    roughness, power, missing = _at_nodes(measures)
    # Samples that all channels lack, as at the ends of a record, count against none.
    is_out = (missing > missing.min(axis=0)) | ~(roughness > 0)
    fade, wave = _fade(roughness, is_out, group), _wave(power, is_out, group)
    span = (2 * _ROWS_BESIDE + 1) * group
    alike = _noise_correlation(differences, common, roughness, is_out, span)
    coherent = np.exp(-((np.arange(span) / group / _WAVE_ROWS) ** 2) / 2).astype(np.float32)
    coherent[0] += _WAVE_NUGGET
    result = np.zeros(is_missing.shape, np.float32)

    def combine(rows: slice) -> None:
        for row in range(len(result))[rows]:
            near = slice(max(row - _ROWS_BESIDE, 0) * group, (row + _ROWS_BESIDE + 1) * group)
            own = row * group - near.start, min((row + 1) * group, channels) - near.start
            weights = _weights(fade[near], wave[row * group], alike, coherent, *own)
            _add_weighted(differences[near], weights, result[row])

    share_out(combine, len(result))
    result[is_missing] = np.nan
    return result


def _at_nodes(by_block: np.ndarray) -> np.ndarray:
    """A node lies between two blocks, and its weights act on both."""
    padded = np.pad(by_block, ((0, 0), (0, 0), (1, 1)), mode="edge")
    return padded[..., :-1] + padded[..., 1:]


def _usual(values: np.ndarray, is_out: Mask, group: int) -> NDArray[np.float64]:
    """The median of the channels nearby, by its logarithm, which fits 32 bits in any unit."""
    level = np.where(is_out, np.nan, np.log(values + 1e-300))
    return np.exp(running_quantile(level.T, _USUAL_ROWS * group, 0.5, 0.5).T, dtype=float)


def _fade(roughness: np.ndarray, is_out: Mask, group: int) -> Floats:
    """Each channel's noise over the usual. Optical noise rules the top of the band."""
    fade = np.sqrt(roughness / _usual(roughness, is_out, group)).clip(1 / _DEAD, _DEAD)
    return np.ascontiguousarray(np.where(is_out, _DEAD, fade), np.float32)


def _wave(power: np.ndarray, is_out: Mask, group: int) -> Floats:
    """The power of what crosses the channels nearby, over that of their usual noise."""
    level = np.log(_usual(power, is_out, group))
    excess = np.expm1(np.nan_to_num(level - running_quantile(level, _NOISE_BLOCKS, 0.3, 0.1)))
    return np.ascontiguousarray(_LEAST_WAVE + _WAVE_MARGIN * excess.clip(0, _DEAD), np.float32)


def _noise_correlation(
    differences: Floats, common: Floats, roughness: np.ndarray, is_out: Mask, lags: int
) -> Floats:
    """By lag in channels and by node. Channels within a gauge length share their noise."""
    near_nodes = np.arange(_CORRELATED_SAMPLES) * 8 - 12 + _BLOCK * np.c_[: is_out.shape[1]]
    after = near_nodes.clip(0, len(common) - 1)
    before = (after - 1).clip(0)
    rough = differences.take(after, 1) - differences.take(before, 1) - common[after]
    rough += common[before]
    rough *= np.where(is_out, 0, 1 / np.sqrt(roughness + 1e-300)).astype(np.float32)[..., None]
    size = fft.next_fast_len(len(rough) + lags, real=True)
    power = np.square(np.abs(fft.rfft(rough, size, axis=0))).sum(axis=2)
    covariance = fft.irfft(power, size, axis=0)[:lags]
    alike = (1 - _NOISE_NUGGET) * covariance / (covariance[0] + np.float32(1e-30))
    alike[0] = 1
    return np.ascontiguousarray(alike, np.float32)


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _measure(
    differences: Floats, common: Floats, group: int, is_missing: Mask, measures: np.ndarray
) -> None:
    """Roughness, power and missing samples, by channel and block. What is missing becomes 0."""
    for channel in range(len(differences)):
        for block in range(measures.shape[2]):
            within = slice(block * _BLOCK, (block + 1) * _BLOCK)
            x, shared = differences[channel, within], common[within]
            is_lacking = is_missing[channel // group, within]
            missing, rough, signal, total, squares = 0, 0.0, 0.0, 0.0, 0.0
            for n in range(len(x)):
                is_nan = np.isnan(x[n])
                missing, is_lacking[n] = missing + is_nan, is_lacking[n] & is_nan
                x[n] = np.float32(0) if is_nan else x[n]
            for n in range(len(x) - 1):
                rough += float(x[n + 1] - x[n] - shared[n + 1] + shared[n]) ** 2
            for n in range(len(x)):
                signal += x[n] - shared[n]
                total, squares = total + signal, squares + signal * signal
            measures[0, channel, block] = rough / len(x)
            measures[1, channel, block] = max(squares / len(x) - (total / len(x)) ** 2, 0)
            measures[2, channel, block] = missing


@njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
def _weights(
    fade: Floats, wave: Floats, alike: Floats, coherent: Floats, first: int, stop: int
) -> Floats:
    """By channel and node, for the row of channels `first` to `stop`. They sum to one.

    All nodes are solved side by side, so that the inner loops are vectorized.
    """
    size, nodes = fade.shape
    lower, solved = (
        np.empty((size, size, nodes), np.float32),
        np.zeros((2, size, nodes), np.float32),
    )
    for one in range(size):
        for other in range(max(one + 1, stop)):
            shared, noise = coherent[abs(one - other)], alike[abs(one - other)]
            a, b, wanted, entry = fade[one], fade[other], solved[0, one], lower[one, other]
            for n in range(nodes):
                entry[n] = wave[n] * shared + a[n] * b[n] * noise[n]
            for n in range(nodes if first <= other < stop else 0):
                wanted[n] += wave[n] * shared + a[n] * min(b[n], np.float32(1)) * noise[n]
    solved[1] = 1
    _solve(lower, solved)
    weights, level = solved[0], solved[1]
    for n in range(nodes):
        lacking, total = np.float32(stop - first), np.float32(0)
        for one in range(size):
            lacking, total = lacking - weights[one, n], total + level[one, n]
        for one in range(size):
            weights[one, n] = (weights[one, n] + level[one, n] * lacking / total) / (stop - first)
    return weights


@njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
def _solve(lower: Floats, sides: Floats) -> None:
    """Cholesky's method, in place. Each entry of the matrix and of the sides is a row of nodes."""
    size = len(lower)
    for one in range(size):
        for other in range(one + 1):
            entry, pivot = lower[one, other], lower[other, other]
            for inner in range(other):
                _take_product(entry, lower[one, inner], lower[other, inner])
            for n in range(len(entry)):
                entry[n] = np.sqrt(entry[n]) if one == other else entry[n] / pivot[n]
    for side in sides:
        for one in range(size):
            for inner in range(one):
                _take_product(side[one], lower[one, inner], side[inner])
            _divide(side[one], lower[one, one])
        for one in range(size - 1, -1, -1):
            for inner in range(one + 1, size):
                _take_product(side[one], lower[inner, one], side[inner])
            _divide(side[one], lower[one, one])


@njit(cache=True, nogil=True, fastmath={"contract"})
def _take_product(total: Floats, a: Floats, b: Floats) -> None:
    for n in range(len(total)):
        total[n] -= a[n] * b[n]


@njit(cache=True, nogil=True, error_model="numpy")
def _divide(values: Floats, by: Floats) -> None:
    for n in range(len(values)):
        values[n] /= by[n]


@njit(cache=True, nogil=True, fastmath={"contract"})
def _add_weighted(differences: Floats, weights: Floats, row: Floats) -> None:
    """A weight that jumped would spread the loud top of the band over the quiet bottom."""
    ramp = (np.arange(_BLOCK) / _BLOCK).astype(np.float32)
    for block in range(weights.shape[1] - 1):
        out = row[block * _BLOCK : (block + 1) * _BLOCK]
        for channel in range(len(weights)):
            x, weight = differences[channel, block * _BLOCK :], weights[channel, block]
            change = weights[channel, block + 1] - weight
            for n in range(len(out)):
                out[n] += (weight + change * ramp[n]) * x[n]
