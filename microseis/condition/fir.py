"""Finite filters, so that a sample's value never depends on where its chunk began."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.threads import share_out

Floats = NDArray[np.float32]

_LOW_PASS_CYCLES = 3.2  # each side; the response falls over a quarter of the corner each way
_HIGH_PASS_CYCLES = 3  # by then a fourth-order Butterworth has decayed a thousandfold


@dataclass(frozen=True, eq=False)
class Filter:
    """Output n is the sum over k of `taps[k] * input[n * step - behind + k]`."""

    taps: Floats
    behind: int
    step: int = 1
    takes_differences: bool = False  # its input is a signal's change from sample to sample
    trim: int = 0  # outputs at each end of a run that are made NaN

    def apply(self, values: Floats) -> Floats:
        """Filters each row. NaN stays NaN, and each run between NaN is mirrored at its ends."""
        result = np.empty((len(values), ceil(values.shape[1] / self.step)), np.float32)
        self._apply(values, result)
        return result

    def apply_in_place(self, values: Floats) -> None:
        """Like `apply`, on all threads, for a filter that keeps every sample."""
        share_out(lambda rows: self._apply(values[rows], values[rows]), len(values))

    def _apply(self, values: Floats, result: Floats) -> None:
        # One row of taps per phase, padded to the six at a time that the kernel takes.
        padded = np.pad(self.taps, (0, -len(self.taps) % (6 * self.step)))
        phases = np.ascontiguousarray(padded.reshape(-1, self.step).T)
        _filter_rows(values, phases, self.behind, self.takes_differences, self.trim, result)


@lru_cache(maxsize=32)
def low_pass(rate_hz: float, corner_hz: float, step: int) -> Filter:
    """Zero-phase, and half amplitude at the corner."""
    half = ceil(_LOW_PASS_CYCLES * rate_hz / corner_hz)
    taps = np.sinc(2 * corner_hz / rate_hz * np.arange(-half, half + 1))
    taps *= np.kaiser(len(taps), 5.0)
    return Filter((taps / taps.sum()).astype(np.float32), half, step)


@lru_cache(maxsize=32)
def low_pass_of_differences(rate_hz: float, corner_hz: float, step: int) -> Filter:
    """Gives the differences of what `low_pass` would give on the signal itself.

    Noise above the corner leaks in for about a cycle at the ends of a run, so those are dropped.
    """
    plain = low_pass(rate_hz, corner_hz, step)
    taps = np.convolve(plain.taps, np.ones(step, np.float32))
    cycle = ceil(rate_hz / corner_hz / step)
    return Filter(taps, plain.behind + step - 1, step, takes_differences=True, trim=cycle)


@lru_cache(maxsize=32)
def high_pass_of_differences(rate_hz: float, corner_hz: float) -> Filter:
    """Turns differences back into the signal, high-passed.

    It is causal: a zero-phase high-pass would ring for a tenth of a second before a strong onset.
    """
    length = ceil(_HIGH_PASS_CYCLES * rate_hz / corner_hz)
    half_angle = np.pi * np.fft.rfftfreq(8 * length)[1:]
    s = 1j * np.tan(half_angle) / np.tan(np.pi * corner_hz / rate_hz)
    poles = np.exp(1j * np.pi * np.array([5, 7, 9, 11]) / 8)
    butterworth = np.prod(s[:, None] / (s[:, None] - poles), axis=1)
    response = np.append(0, butterworth / (1 - np.exp(-2j * half_angle)))
    taps = np.fft.irfft(response)[:length] * np.minimum(np.linspace(3, 0, length), 1)
    return Filter(taps[::-1].astype(np.float32), length - 1, takes_differences=True)


@njit(cache=True, nogil=True)
def _filter_rows(
    values: Floats, phases: Floats, behind: int, is_odd: bool, trim: int, result: Floats
) -> None:
    step, samples = len(phases), values.shape[1]
    padded = np.empty(samples + phases.size + step, np.float32)
    phase = np.empty(len(padded), np.float32)
    for row in range(len(values)):
        source, target = values[row], result[row]
        first = 0
        while first < samples:
            stop = _end_of_run(source, first)
            out = target[(first + step - 1) // step : (stop + step - 1) // step]
            if np.isnan(source[first]):
                out[:] = np.nan
            else:
                needed = padded[: len(out) * step + phases.size]
                _mirror(source[first:stop], behind - (-first) % step, is_odd, needed)
                _convolve(needed, phases, phase, out)
                out[:trim] = np.nan
                out[max(len(out) - trim, 0) :] = np.nan
            first = stop


@njit(cache=True, nogil=True)
def _end_of_run(values: Floats, first: int) -> int:
    """Where the numbers, or the NaN, that start at `first` end."""
    is_missing = np.isnan(values[first])
    stop = first
    while stop + 256 <= len(values):  # counting is vectorized, and searching is not
        ahead = values[stop : stop + 256]
        changes = 0
        for n in range(256):
            changes += np.isnan(ahead[n]) != is_missing
        if changes:
            break
        stop += 256
    while stop < len(values) and np.isnan(values[stop]) == is_missing:
        stop += 1
    return stop


@njit(cache=True, nogil=True)
def _mirror(run: Floats, offset: int, is_odd: bool, padded: Floats) -> None:
    """Puts `run` at `offset`, with reflections around it. Differences reflect with a sign flip."""
    inside = padded[offset : offset + len(run)]
    for n in range(len(inside)):
        inside[n] = run[n]
    sign = np.float32(-1 if is_odd else 1)
    if is_odd:
        inside[0] = 0  # nothing came before the run's first sample
    period = 2 * len(run)
    for low, high in ((0, offset), (offset + len(inside), len(padded))):
        for n in range(low, high):
            at = (n - offset) % period
            if at < len(run):
                padded[n] = inside[at]
            else:
                image = period - at - (0 if is_odd else 1)
                padded[n] = sign * inside[image] if image < len(inside) else 0


@njit(cache=True, nogil=True, fastmath={"contract"})
def _convolve(padded: Floats, phases: Floats, phase: Floats, out: Floats) -> None:
    """Splitting the input by phase makes every inner loop contiguous, and so vectorized."""
    step, length = phases.shape
    out[:] = 0
    for p in range(step):
        source = padded[p:]
        for n in range(len(out) + length - 1):
            phase[n] = source[np.uint64(n * step)]
        for k in range(0, length, 6):
            w, x = phases[p, k:], phase[k:]
            a, b, c, d, e, f = w[0], w[1], w[2], w[3], w[4], w[5]
            for n in range(len(out)):
                total = out[n] + a * x[n] + b * x[n + 1] + c * x[n + 2]
                out[n] = total + d * x[n + 3] + e * x[n + 4] + f * x[n + 5]
