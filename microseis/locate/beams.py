"""Sums of neighbouring rows along a slope. Over a few dozen metres any wave keeps its shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d

from microseis.condition.fir import Floats
from microseis.condition.levels import common_mode
from microseis.condition.mending import mended

Reals = NDArray[np.float64]

PULSE = 20  # columns of a wave that are compared
_SLOPES = 41
_STEPS = 8  # between two samples
_FRAME, _WATER_LEVEL = 64, 0.03  # of the noise's spectrum: its columns, and its least share
_PEAK, _BEFORE, _GAP = 8, 12, 12  # columns: of a pulse's energy, of what precedes it, and between


@dataclass(frozen=True, eq=False)
class Beams:
    """Each sums `2 * hop` rows, and shares half of them with the next."""

    spectra: NDArray[np.complex64]  # by row and frequency, with the noise made white
    hop: int
    steepest: float  # in columns a row

    @classmethod
    def of(cls, values: Floats, hop: int, steepest: float) -> "Beams":
        # Common mode would pass for a distant source, even if the run was told to keep it.
        known = np.nan_to_num(values - common_mode(values))
        known = mended(known, np.isnan(values), common_mode=False)
        known = np.pad(known, ((0, 0), (0, -known.shape[1] % _FRAME)))
        frames = known.reshape(len(known), -1, _FRAME) * np.hanning(_FRAME).astype(np.float32)
        noise = np.median(np.square(np.abs(fft.rfft(frames))).mean(axis=0), axis=0)
        gain = (noise + _WATER_LEVEL * noise.mean() + 1e-30) ** -0.5
        gain = np.interp(fft.rfftfreq(known.shape[1]), fft.rfftfreq(_FRAME), gain)
        return cls(fft.rfft(known) * gain.astype(np.float32), hop, steepest)

    @cached_property
    def first_rows(self) -> NDArray[np.int64]:
        return np.arange(0, len(self.spectra) - 2 * self.hop + 1, self.hop)

    def slope_index(self, slope: Reals) -> NDArray[np.int64]:
        index = np.rint((slope / self.steepest + 1) * (_SLOPES - 1) / 2)
        return index.clip(0, _SLOPES - 1).astype(np.int64)

    @cached_property
    def noise(self) -> Floats:
        """By beam and slope: the usual power, which is more along a hum or a tube wave."""
        usual = np.median(self._power[..., ::4], axis=2)
        return np.maximum(usual, np.median(usual, axis=1, keepdims=True)) + np.float32(1e-3)

    def onsets(self) -> Floats:
        """By beam, slope and column: how far the power rises, by its logarithm. Noise gives 0."""
        power = self._power / (2 * self.noise[..., None])
        before = np.roll(uniform_filter1d(power, _BEFORE), _GAP, axis=2)
        rise = np.log((1 + power) / (1 + before / 2))
        return rise - np.median(rise[..., ::4])

    def along(self, columns: Reals) -> Floats:
        """From where pulses start by source, wave and row, to them by source, beam and lag."""
        pulses = np.zeros((*columns.shape[:2], len(self.first_rows), PULSE), np.float32)
        _add_rows(self._between_samples, np.ascontiguousarray(columns), self.hop, pulses)
        return pulses.reshape(len(pulses), -1, PULSE)

    @cached_property
    def _power(self) -> Floats:
        slopes = np.linspace(-self.steepest, self.steepest, _SLOPES)
        advance = self._advance(np.outer(slopes, np.arange(2 * self.hop) - self.hop + 0.5))
        rows = (self.spectra[first : first + 2 * self.hop] for first in self.first_rows)
        sums = np.array([fft.irfft(np.einsum("srf,rf->sf", advance, each)) for each in rows])
        return uniform_filter1d(np.square(sums), _PEAK).clip(0)

    @cached_property
    def _between_samples(self) -> Floats:
        """By row, fraction of a sample and column."""
        return fft.irfft(self.spectra[:, None] * self._advance(np.arange(_STEPS) / _STEPS))

    def _advance(self, columns: Reals) -> NDArray[np.complex64]:
        cycles = columns[..., None] * np.linspace(0, 0.5, self.spectra.shape[1])
        return np.exp(2j * np.pi * cycles).astype(np.complex64)


@njit(cache=True, nogil=True)
def _add_rows(samples: Floats, columns: Reals, hop: int, pulses: Floats) -> None:
    last = (samples.shape[2] - PULSE) * _STEPS
    for source, wave, beam in np.ndindex(pulses.shape[:3]):
        pulse = pulses[source, wave, beam]
        for row in range(beam * hop, (beam + 2) * hop):
            at = int(columns[source, wave, row] * _STEPS + 0.5)
            if 0 <= at < last:
                trace = samples[row, at % _STEPS, at // _STEPS :]
                for lag in range(len(pulse)):
                    pulse[lag] += trace[lag]
