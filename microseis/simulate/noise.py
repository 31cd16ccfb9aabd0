"""Noise as an interrogator records it."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from microseis.condition.fir import Floats

_FADING_SHARE = 0.02
_BURSTS_PER_S = 0.5  # on each fading channel
_SURFACE_DECAY_M = 30.0
_SURFACE_VELOCITY_M_S = 350.0


@dataclass(frozen=True)
class FiberNoise:
    """Optical noise of about unit RMS that rises with frequency and is shared over a gauge length.

    Channels differ in level and offset, and a few fade in bursts. On top lie common mode and slow
    waves near the wellhead. What belongs to the fiber depends on `seed` alone.
    """

    channels: int
    rate_hz: float
    spacing_m: float
    gauge_length_m: float = 10.0
    seed: int = 0

    def samples(self, first: int, count: int) -> Floats:
        fiber = np.random.default_rng([self.seed, 0])
        moment = np.random.default_rng([self.seed, 1, first])
        noise = self._optical(moment, count)
        noise *= fiber.lognormal(0, 0.25, (self.channels, 1)).astype(np.float32)
        for channel in np.flatnonzero(fiber.random(self.channels) < _FADING_SHARE):
            noise[channel] *= self._bursts(moment, count)
        noise += fiber.normal(0, 3, (self.channels, 1)).astype(np.float32)
        noise += (
            0.7 * moment.standard_normal(count, np.float32) * self._bursts(moment, count) ** 0.5
        )
        surface = self._surface_waves(fiber, (first + np.arange(count)) / self.rate_hz)
        noise[: len(surface)] += surface
        return noise

    def _optical(self, random: np.random.Generator, count: int) -> Floats:
        shared = max(round(self.gauge_length_m / self.spacing_m), 1)
        white = random.standard_normal((self.channels + shared - 1, count + 1), np.float32)
        summed = white[: self.channels].copy()
        for shift in range(1, shared):
            summed += white[shift : shift + self.channels]
        rising = (summed[:, 1:] - 0.6 * summed[:, :-1]) / sqrt(1.36 * shared)
        return rising.astype(np.float32, copy=False)

    def _bursts(self, random: np.random.Generator, count: int) -> Floats:
        gain = np.ones(count, np.float32)
        for start in random.integers(
            count, size=random.poisson(_BURSTS_PER_S * count / self.rate_hz)
        ):
            length = round(random.uniform(0.005, 0.4) * self.rate_hz)
            gain[start : start + length] = random.uniform(3, 40)
        return gain

    def _surface_waves(self, random: np.random.Generator, time_s: np.ndarray) -> Floats:
        distance_m = np.arange(self.channels)[:, None] * self.spacing_m
        distance_m = distance_m[distance_m[:, 0] < 4 * _SURFACE_DECAY_M]
        frequency_hz, phase = random.uniform(12, 35, 4), random.uniform(0, 2 * np.pi, 4)
        delay = np.exp(-2j * np.pi * frequency_hz * distance_m / _SURFACE_VELOCITY_M_S)
        tones = np.exp(1j * (2 * np.pi * frequency_hz[:, None] * time_s + phase[:, None]))
        return (np.exp(-distance_m / _SURFACE_DECAY_M) * (delay @ tones).real).astype(np.float32)
