"""Semblance along hyperbolas t = sqrt(T² + (x - X)² / C²), after Porras et al. (2024).

A hyperbola is nearly straight over a few tens of metres. So short panels of rows are first stacked
at every slope, and each hyperbola then adds up one beam from each panel: a sixteenth of the work.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import ceil

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.condition.grid import HOP
from microseis.threads import map_threads

Ints = NDArray[np.int32]

_PANELS = 8  # in an aperture
_NEAREST_M, _FARTHEST_M = 40.0, 20_000.0
_FASTEST_M_S = 6500.0
_ALIKE = 2.0  # samples: hyperbolas that are nowhere further apart count as one
_SLAB = 1024  # samples scanned at once, whose beams stay in the cache


@dataclass(frozen=True, eq=False)
class Hyperbolas:
    """Those that a sampling can tell apart, over an aperture of `panel_rows` by `panels` rows."""

    panel_rows: int
    beam_shifts: Ints  # slopes by rows of a panel, in samples from its middle
    slope: Ints  # hyperbolas by panels
    shift: Ints  # hyperbolas by panels: samples after the aperture's first arrival
    parameters: NDArray[np.float64]  # each one's apex along the aperture (m), range (m) and speed

    @property
    def panels(self) -> int:
        return self.shift.shape[1]

    @property
    def reach(self) -> int:
        return int(self.shift.max() + np.abs(self.beam_shifts).max())


@lru_cache(maxsize=4)
def hyperbolas(rows: int, spacing_m: float, rate_hz: float, slowest_m_s: float) -> Hyperbolas:
    """For an aperture of about so many rows."""
    panel_rows = ceil(rows / _PANELS)
    middles_m = (np.arange(rows // panel_rows) + 0.5) * panel_rows * spacing_m
    offsets_m = (np.arange(panel_rows) - (panel_rows - 1) / 2) * spacing_m
    steps = ceil(offsets_m[-1] / slowest_m_s * rate_hz)  # of one sample at a panel's end
    slowness = np.linspace(-1, 1, 2 * steps + 1) / slowest_m_s
    beam_shifts = np.rint(np.outer(slowness, offsets_m) * rate_hz).astype(np.int32)

    parameters = _candidates(rows * spacing_m, slowest_m_s)
    apex_m, range_m, speed_m_s = parameters.T[:, :, None]
    path_m = np.hypot(range_m, middles_m - apex_m)
    delay = (path_m - path_m.min(axis=1, keepdims=True)) / speed_m_s * rate_hz
    slope = np.rint(((middles_m - apex_m) / path_m * slowest_m_s / speed_m_s + 1) * steps)
    kept = _distinct(delay, max(_ALIKE, float(delay.max()) / 60))
    shift = np.rint(delay[kept]).astype(np.int32)
    return Hyperbolas(
        panel_rows, beam_shifts, slope[kept].astype(np.int32), shift, parameters[kept]
    )


def scan(values: Floats, curves: Hyperbolas, window_hops: int) -> tuple[Floats, Ints]:
    """At each hop of one aperture: the best semblance of a wave beginning there, and its curve."""
    hops, lead = ceil(values.shape[1] / HOP), int(np.abs(curves.beam_shifts).max())
    span = _SLAB + window_hops * HOP
    rows = curves.panels * curves.panel_rows
    padded = np.pad(np.nan_to_num(values[:rows]), ((0, 0), (lead, span + curves.reach + 2 * HOP)))
    best = np.zeros(hops + _SLAB // HOP, np.float32)
    which = np.zeros(len(best), np.int32)

    def scan_slab(first: int) -> None:
        length = span + int(curves.shift.max()) + 2 * HOP
        beams, energy = _beams(padded, first + lead, length, curves.beam_shifts, curves.panels)
        own = slice(first // HOP, (first + _SLAB) // HOP)
        _best(beams, energy, curves.slope, curves.shift, window_hops, best[own], which[own])

    map_threads(scan_slab, range(0, values.shape[1], _SLAB))
    best /= rows
    return best[:hops], which[:hops]


def _candidates(length_m: float, slowest_m_s: float) -> NDArray[np.float64]:
    """Sources at every angle and distance from the aperture's middle, the farthest first."""
    distances_m = 1 / np.linspace(1 / _FARTHEST_M, 1 / _NEAREST_M, 60)
    distances_m = np.unique(np.r_[distances_m, np.geomspace(_NEAREST_M, _FARTHEST_M, 24)])[::-1]
    speeds_m_s = 1 / np.linspace(1 / slowest_m_s, 1 / max(_FASTEST_M_S, slowest_m_s), 24)
    distance_m, speed_m_s, cosine = np.array(
        list(product(distances_m, speeds_m_s, np.linspace(-0.999, 0.999, 121)))
    ).T
    range_m = distance_m * np.sqrt(1 - cosine**2)
    found = np.c_[length_m / 2 + distance_m * cosine, range_m, speed_m_s]
    return found[(range_m >= _NEAREST_M) | (np.abs(distance_m * cosine) > length_m)]


@njit(cache=True, nogil=True)
def _distinct(delay: NDArray[np.float64], alike: float) -> NDArray[np.int64]:
    kept, count = np.empty(len(delay), np.int64), 0
    for index in range(len(delay)):
        for other in kept[:count][::-1]:
            low = high = delay[index, 0] - delay[other, 0]
            for panel in range(delay.shape[1] - 1, 0, -1):
                apart = delay[index, panel] - delay[other, panel]
                low, high = min(low, apart), max(high, apart)
                if high - low > alike:
                    break
            if high - low <= alike:
                break
        else:
            kept[count], count = index, count + 1
    return kept[:count]


@njit(cache=True, nogil=True, fastmath=True)
def _beams(
    values: Floats, first: int, length: int, shifts: Ints, panels: int
) -> tuple[Floats, Floats]:
    """By panel and slope: the sum of the rows at each sample, and of their squares in each hop.

    The second comes for hops that begin at each of a hop's samples.
    """
    beams = np.zeros((panels, len(shifts), length), np.float32)
    energy = np.zeros((panels, len(shifts), HOP, length // HOP - 1), np.float32)
    squares = np.empty(length, np.float32)
    for panel in range(panels):
        for slope in range(len(shifts)):
            beam = beams[panel, slope]
            squares[:] = 0
            for row in range(shifts.shape[1]):
                source = values[panel * shifts.shape[1] + row, first + shifts[slope, row] :]
                for n in range(length):
                    beam[n] += source[n]
                    squares[n] += source[n] * source[n]
            for late in range(HOP):
                _sum_hops(squares[late:], energy[panel, slope, late])
    return beams, energy


@njit(cache=True, nogil=True, fastmath=True)
def _best(
    beams: Floats, energy: Floats, slope: Ints, shift: Ints, window: int, best: Floats, which: Ints
) -> None:
    hops = len(best) + window
    stack = np.empty(hops * HOP, np.float32)
    coherent, total = np.empty(hops, np.float32), np.empty(hops, np.float32)
    above, below = np.empty(len(best), np.float32), np.empty(len(best), np.float32)
    for curve in range(len(shift)):
        stack[:], total[:], above[:], below[:] = 0, 0, 0, 1e-30
        for panel in range(shift.shape[1]):
            at, delay = slope[curve, panel], shift[curve, panel]
            beam, own = beams[panel, at, delay:], energy[panel, at, delay % HOP, delay // HOP :]
            for n in range(len(stack)):
                stack[n] += beam[n]
            for n in range(hops):
                total[n] += own[n]
        for n in range(len(stack)):
            stack[n] *= stack[n]
        _sum_hops(stack, coherent)
        for lag in range(window):
            more_above, more_below = coherent[lag:], total[lag:]
            for n in range(len(best)):
                above[n] += more_above[n]
                below[n] += more_below[n]
        for n in range(len(best)):
            semblance = above[n] / below[n]
            which[n] = curve if semblance > best[n] else which[n]
            best[n] = max(best[n], semblance)


@njit(cache=True, nogil=True, fastmath=True)
def _sum_hops(samples: Floats, sums: Floats) -> None:
    for hop in range(len(sums)):
        total = np.float32(0)
        for n in range(HOP):
            total += samples[hop * HOP + n]
        sums[hop] = total
