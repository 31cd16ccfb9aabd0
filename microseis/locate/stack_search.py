"""The sources whose P and S stack best: a grid on the waves' power, then a fit of their phase."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from microseis.condition.fir import Floats
from microseis.locate.arrivals import SV, Ints, P, Phase
from microseis.locate.beams import PULSE, Beams, Reals
from microseis.traveltime import TravelTimeTable

Curve = tuple[Phase, Ints, Reals]  # the rows and columns of one wave's picks

_STEP_M_HZ, _STEP_SHARE = 4500.0, 0.025  # a node every column of P, or this share of the distance
_NEAREST_M = 20.0
_LATE = 30  # columns by which P may follow the first arrival that was detected
_RISE, _LEAD, _PICK_WIDTH = 5, 8, 4.0  # columns: to a pulse's peak from its onset and its window
_STARTS, _WORTH_A_TRY = 16, 0.6  # of the best node's stack
_LABEL_WORTH = 0.1  # of a beam that the pulse explains. A lone S often fits as a P too
_FAINT = 3.0  # times the noise: a beam with this much energy has half a say


class Stacked(NamedTuple):
    score: float  # about how many beams the one pulse explains
    radial_m: float
    depth_m: float
    origin: float  # a column


@dataclass(frozen=True, eq=False)
class Section:
    """Conditioned rows of a vertical fiber around one event."""

    values: Floats
    rate_hz: float
    depth_m: Reals  # of each row; NaN beyond the survey
    first_arrival: float  # a column
    first_row: int  # which the event reached first
    picks: Sequence[Curve] = ()

    @property
    def first_depth_m(self) -> float:
        return float(self.depth_m[self.first_row])

    def within(self, reach_m: float) -> "Section | None":
        """The surveyed rows so near the first, if there are any."""
        if not len(known := np.flatnonzero(np.isfinite(self.depth_m))):
            return None
        first_row = int(np.clip(self.first_row, known[0], known[-1]))
        near = np.flatnonzero(np.abs(self.depth_m - self.depth_m[first_row]) <= reach_m)
        rows = slice(near[0], near[-1] + 1)
        return replace(
            self,
            values=self.values[rows],
            depth_m=self.depth_m[rows],
            first_row=first_row - rows.start,
            picks=[(phase, row - rows.start, column) for phase, row, column in self.picks],
        )


class _Start(NamedTuple):
    source_m: Reals  # offset and depth
    step_m: Reals
    origin: float  # the column at which its pulses' peaks left it
    rise: Reals  # by wave and beam
    noise: Floats


@dataclass(frozen=True, eq=False)
class Search:
    section: Section
    table: TravelTimeTable
    beams: Beams

    def starts(self, reach_m: float) -> Iterator[_Start]:
        """The nodes whose onsets stack highest, no two of them neighbours."""
        beams, (nodes_m, steps_m) = self.beams, self._grid(reach_m)
        edges = np.arange(len(beams.first_rows) + 2) * beams.hop - 0.5
        depth_m = self.section.depth_m
        travel = self._travel(nodes_m, np.interp(edges, np.arange(len(depth_m)), depth_m))
        slope = beams.slope_index((travel[..., 2:] - travel[..., :-2]) / (2 * beams.hop))
        earliest = travel[:, 0].min(axis=1)
        delay = np.rint(travel[..., 1:-1] - earliest[:, None, None]).astype(np.int64)
        onsets = beams.onsets() + self._picked()[:, None]
        stop = min(int(self.section.first_arrival) + _LATE, onsets.shape[2])
        height, column = _stack(onsets, slope, delay, stop)
        least, each = max(_WORTH_A_TRY * height.max(), 0), np.arange(len(onsets))
        for _ in range(_STARTS):
            if height[node := height.argmax()] <= least:
                return
            rise = onsets[each, slope[node], (column[node] + delay[node]) % onsets.shape[2]]
            origin, noise = column[node] - earliest[node], beams.noise[each, slope[node]]
            yield _Start(nodes_m[node], steps_m[node], origin, rise.clip(1e-6), noise)
            height[(np.abs(nodes_m - nodes_m[node]) < 1.6 * steps_m[node]).all(axis=1)] = -np.inf

    def refined(self, start: _Start) -> Stacked:
        """On ever finer grids. The pulses' mean time, where they are clear, is held."""
        depth_m, middles = self.section.depth_m, self.beams.first_rows + self.beams.hop - 0.5
        weight = np.array([np.interp(np.arange(len(depth_m)), middles, r) for r in start.rise])
        weight /= weight.sum()
        held = start.origin + (self._travel(start.source_m[None], depth_m) * weight).sum()
        source_m, step_m = start.source_m, start.step_m / 3
        for reach in (4, 2, 2, 2):
            moves = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
            sources_m = (source_m + moves * step_m).clip((1, -np.inf))
            travel = self._travel(sources_m, depth_m)
            origin = held - (travel * weight).sum(axis=(1, 2))
            likeness = _likeness(self.beams.along(travel + origin[:, None, None] - _LEAD), start)
            best = likeness.argmax()
            source_m, step_m = sources_m[best], step_m / 2
        score = likeness[best] + _LABEL_WORTH * self._agreement(travel[best] + origin[best])
        return Stacked(float(score), source_m[0], source_m[1], origin[best] - _RISE / 2)

    def _agreement(self, peaks: Reals) -> float:
        """On about how many beams these waves are the ones that the picker took them for."""
        rows = 0.0
        for phase, row, column in self.section.picks:
            inside = (row >= 0) & (row < peaks.shape[1])
            rows += _nearness(peaks[int(phase == "S"), row[inside]], column[inside]).sum()
        return rows / self.beams.hop

    def _grid(self, reach_m: float) -> tuple[Reals, Reals]:
        least_m, away_m = _STEP_M_HZ / self.section.rate_hz, [0.0]
        while away_m[-1] < reach_m:
            away_m.append(away_m[-1] + max(least_m, _STEP_SHARE * away_m[-1]))
        offsets_m = _NEAREST_M + np.array(away_m)
        depths_m = self.section.first_depth_m + np.union1d(away_m, np.negative(away_m))
        depths_m = depths_m[depths_m >= min(0, self.section.depth_m.min())]
        nodes_m, steps_m = (
            np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
            for axes in ((offsets_m, depths_m), map(np.gradient, (offsets_m, depths_m)))
        )
        return nodes_m, steps_m

    def _travel(self, sources_m: Reals, depth_m: Reals) -> Reals:
        """In columns, by source, wave and receiver."""
        receivers_m = np.outer(np.tile(depth_m, 2), (0.0, 0.0, 1.0))
        waves = np.repeat([P, SV], len(depth_m))
        times_s = self.table.times(np.insert(sources_m, 1, 0, axis=1), receivers_m, waves)
        return times_s.reshape(len(sources_m), 2, -1) * self.section.rate_hz

    def _picked(self) -> Floats:
        """By beam and column, 1 along the picks. Either may be taken for either wave."""
        beams, columns = self.beams, np.arange(2 * self.beams.spectra.shape[1] - 2)
        picked = np.zeros((len(beams.first_rows), len(columns)), np.float32)
        for _, row, column in self.section.picks:
            for beam, middle in enumerate(beams.first_rows + beams.hop - 0.5):
                if (np.abs(row - middle) < beams.hop).sum() > beams.hop:
                    near = _nearness(columns, np.interp(middle, row, column))
                    picked[beam] = np.maximum(picked[beam], near)
        return picked


def _nearness(peak: ArrayLike, picked: ArrayLike) -> Reals:
    return np.exp(-(((np.subtract(peak, picked) - _RISE) / _PICK_WIDTH) ** 2) / 2)


def _likeness(pulses: Floats, start: _Start) -> Floats:
    """For each source, how much of its beams one pulse explains, at any size and polarity."""
    energy = np.square(pulses).sum(axis=2) + _FAINT * PULSE * start.noise.ravel()
    levelled = pulses / np.sqrt(energy)[..., None]
    shape = levelled[:, start.rise.argmax(), :, None]
    for _ in range(4):  # the power method
        shape = levelled.mT @ (levelled @ shape)
        shape /= np.linalg.norm(shape, axis=1, keepdims=True) + np.float32(1e-20)
    return np.square(levelled @ shape).sum(axis=(1, 2))


@njit(cache=True, nogil=True)
def _stack(onsets: Floats, slope: Ints, delay: Ints, stop: int) -> tuple[Reals, Ints]:
    """For each node its highest stack, and the column before `stop` where its P then begins."""
    height, column = np.empty(len(slope)), np.empty(len(slope), np.int64)
    total = np.empty(max(stop, 1), np.float32)
    for node in range(len(slope)):
        # What was detected is P or S, so P cannot be earlier than the latest S allows.
        first = max(stop - 2 * _LATE - delay[node].max(), 0)
        total[:] = 0
        for wave, beam in np.ndindex(slope.shape[1:]):
            trace = onsets[beam, slope[node, wave, beam], first + delay[node, wave, beam] :]
            for n in range(min(len(trace), stop - first)):
                total[n] += trace[n]
        column[node] = first + total.argmax()
        height[node] = total.max()
    return height, column
