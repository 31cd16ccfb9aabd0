"""A fiber that records waves: strain rate is the difference in velocity across each gauge."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np
from numba import njit
from scipy import fft

from microseis.condition.fir import Floats
from microseis.simulate.rock import Reals, Vectors
from microseis.simulate.sources import unit
from microseis.simulate.wavelets import Spectrum

ENDS = np.array([[-0.5], [0.5]])  # of a gauge, in gauge lengths from its channel
_PULSE_S, _LEAD_SHARE = 0.5, 0.125  # a pulse's length, and how much of it precedes the arrival
_OVERSAMPLING = 8
_NEGLIGIBLE = 2e-4  # of a pulse's peak


@dataclass(frozen=True, eq=False)
class Recorder:
    """Channels on any well path, and the band in which they are sampled."""

    positions_m: Vectors
    gauge_length_m: float
    rate_hz: float
    low_hz: float = 0.0
    high_hz: float = np.inf

    @property
    def channels(self) -> int:
        return len(self.positions_m)

    @cached_property
    def tangent(self) -> Vectors:
        return unit(np.gradient(self.positions_m, axis=0))

    @cached_property
    def along_m(self) -> Reals:
        return np.r_[0, np.cumsum(np.linalg.norm(np.diff(self.positions_m, axis=0), axis=1))]

    @property
    def spacing_m(self) -> float:
        return float(self.along_m[-1]) / (self.channels - 1)

    @cached_property
    def gauge_ends_m(self) -> Vectors:
        return self.positions_m + ENDS[..., None] * self.gauge_length_m * self.tangent

    @cached_property
    def pulse_hz(self) -> Reals:
        """The frequencies at which a wave's spectrum is given."""
        return fft.rfftfreq(16 * ceil(_PULSE_S * self.rate_hz / 16), 1 / self.rate_hz)

    def response(self, frequency_hz: Reals) -> Spectrum:
        """A zero-phase anti-alias filter and a causal high-pass, as conditioning has them."""
        corner_hz = min(self.high_hz, 0.4 * self.rate_hz)
        passed = np.sin(np.pi / 2 * np.clip(2.5 - 2 * frequency_hz / corner_hz, 0, 1)) ** 2
        if not self.low_hz:
            return passed.astype(complex)
        s = 1j * frequency_hz / self.low_hz
        return passed * s**4 / ((s**2 + 0.7654 * s + 1) * (s**2 + 1.8478 * s + 1))


@dataclass(frozen=True, eq=False)
class Wave:
    """One pulse crossing the fiber. The arrays are gauge ends by channels."""

    onset_s: Reals
    amplitude: Reals  # times the pulse, it is the particle velocity along the fiber in nm/s
    spectrum: Spectrum  # of the pulse, at `Recorder.pulse_hz`

    @property
    def arrival_s(self) -> Reals:
        return self.onset_s.mean(axis=0)


def add_wave(samples: Floats, start_s: float, recorder: Recorder, wave: Wave) -> Reals:
    """Adds strain rate in nm/m/s. Returns each channel's peak, be it inside `samples` or not."""
    pulse, lead = _pulse(recorder, wave.spectrum)
    onset = (wave.onset_s - start_s) * recorder.rate_hz - lead
    peak = np.zeros(recorder.channels)
    _add_pulses(samples, onset, wave.amplitude / recorder.gauge_length_m, pulse, peak)
    return peak


def _pulse(recorder: Recorder, spectrum: Spectrum) -> tuple[Floats, float]:
    """Finely sampled and cut to what matters, and how many samples it starts before the arrival."""
    length = 2 * (len(spectrum) - 1) * _OVERSAMPLING
    recorded = spectrum * recorder.response(recorder.pulse_hz)
    lead = round(_LEAD_SHARE * length)
    pulse = np.roll(fft.irfft(recorded, length), lead) * recorder.rate_hz * _OVERSAMPLING
    loud = np.flatnonzero(np.abs(pulse) >= _NEGLIGIBLE * np.abs(pulse).max())
    return pulse[loud[0] : loud[-1] + 1].astype(np.float32), (lead - loud[0]) / _OVERSAMPLING


@njit(cache=True, nogil=True, fastmath=True)
def _add_pulses(samples: Floats, onset: Reals, gain: Reals, pulse: Floats, peak: Reals) -> None:
    length = len(pulse) // _OVERSAMPLING + 2
    for channel in range(len(samples)):
        first = int(np.ceil(min(onset[0, channel], onset[1, channel])))
        trace = np.zeros(length + int(abs(onset[1, channel] - onset[0, channel])), np.float32)
        for end in range(2):
            start = int(np.ceil(onset[end, channel]))
            position = (start - onset[end, channel]) * _OVERSAMPLING
            step, weight = int(position), (2 * end - 1) * gain[end, channel]
            late = np.float32(weight * (position - step))
            early = np.float32(weight) - late
            for n, index in enumerate(range(step, len(pulse) - 1, _OVERSAMPLING)):
                trace[start - first + n] += early * pulse[index] + late * pulse[index + 1]
        for value in trace:
            peak[channel] = max(peak[channel], abs(value))
        for n in range(max(-first, 0), min(len(trace), samples.shape[1] - first)):
            samples[channel, first + n] += trace[n]
