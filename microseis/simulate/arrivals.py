"""Far-field P and S of a slipping fault in uniform rock, as strain rate along a fiber."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats

Vectors = NDArray[np.float64]  # east, north and depth along the last axis

VP_M_S, VS_M_S = 4800.0, 2800.0
_S_VELOCITY_NM_S = 3e8  # peak particle velocity at 1 m from magnitude 0
_WAVELET_CYCLES = 8  # the pulse and its coda have died down by then


@dataclass(frozen=True, eq=False)
class Source:
    time_s: float
    position_m: Vectors
    magnitude: float
    fault_normal: Vectors
    slip: Vectors

    @property
    def frequency_hz(self) -> float:
        """Larger events are lower in pitch."""
        return float(np.clip(60 * 10 ** (-0.15 * self.magnitude), 30, 120))


def add_arrivals(
    samples: Floats,
    start_s: float,
    rate_hz: float,
    channels_m: Vectors,
    gauge_length_m: float,
    source: Source,
) -> None:
    """Adds nm/m/s to `samples`: the difference in velocity between the ends of each gauge."""
    along = np.gradient(channels_m, axis=0)
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    for end in (-0.5, 0.5):
        offset_m = channels_m + end * gauge_length_m * along - source.position_m
        for delay_s, velocity_nm_s in _body_waves(offset_m, source):
            amplitude = np.sign(end) * np.sum(velocity_nm_s * along, axis=1) / gauge_length_m
            onset = (source.time_s + delay_s - start_s) * rate_hz
            _add_pulses(samples, onset, amplitude, source.frequency_hz / rate_hz)


def _body_waves(offset_m: Vectors, source: Source) -> list[tuple[Vectors, Vectors]]:
    """The travel time and particle velocity of P, then of S."""
    distance_m = np.linalg.norm(offset_m, axis=1, keepdims=True)
    ray = offset_m / distance_m
    normal, slip = source.fault_normal, source.slip
    traction = (ray @ normal)[:, None] * slip + (ray @ slip)[:, None] * normal
    radial = np.sum(traction * ray, axis=1, keepdims=True) * ray
    size = _S_VELOCITY_NM_S * 10**source.magnitude / distance_m
    return [
        (distance_m[:, 0] / VP_M_S, size * radial * (VS_M_S / VP_M_S) ** 3),
        (distance_m[:, 0] / VS_M_S, size * (traction - radial)),
    ]


def _add_pulses(
    samples: Floats, onset: Vectors, amplitude: Vectors, cycles_per_sample: float
) -> None:
    index = np.ceil(onset).astype(int)[:, None] + np.arange(
        int(_WAVELET_CYCLES / cycles_per_sample)
    )
    rows, lags = np.nonzero((index >= 0) & (index < samples.shape[1]))
    columns = index[rows, lags]
    samples[rows, columns] += amplitude[rows] * _wavelet(
        (columns - onset[rows]) * cycles_per_sample
    )


def _wavelet(cycles: Vectors) -> Vectors:
    """Starts at 0, peaks near 1, and rings on weakly."""
    envelope = 8 * cycles * np.exp(-3 * cycles) + 0.15 * cycles * np.exp(-0.9 * cycles)
    return envelope * np.sin(2 * np.pi * cycles)
