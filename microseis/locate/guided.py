"""Locates from guided waves on one straight, horizontal fiber, after Huot et al. (2022).

A wave trapped in the reservoir travels horizontally. At each frequency its phase is then linear in
the distance from the source, with a slope that the dispersion sets. The apex is where the phases
are symmetric; the offset is the one that makes them linear at every frequency at once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy import fft

from microseis.condition.settings import Settings
from microseis.errors import InputError
from microseis.locate.arrivals import Floats
from microseis.locate.location import Unlocated

Phases = NDArray[np.complex128]  # of size one, as frequencies by channels

_FREQUENCIES = 24
_LEAST_CHANNELS = 16  # on each side of the apex
_OFFSETS = 24


class GuidedSettings(Settings):
    low_hz: float = Field(20.0, gt=0, le=1000, title="Low (Hz)", description="Lowest frequency.")
    high_hz: float = Field(150.0, gt=0, le=2000, title="High (Hz)", description="Highest one.")
    slowest_m_s: float = Field(
        1200.0, ge=200, le=5000, title="Slowest wave (m/s)", description="Least phase velocity."
    )
    max_offset_m: float = Field(
        800.0, ge=20, le=5000, title="Largest offset (m)", description="How far to search."
    )
    min_coherence: float = Field(
        0.5,
        gt=0,
        le=1,
        title="Least coherence",
        description="How well the phases must fit one source, from 0 to 1.",
    )
    min_dispersion: float = Field(
        0.03,
        ge=0,
        le=1,
        title="Least dispersion",
        description="How far the phase velocity must fall across the band, as a fraction.",
    )

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.low_hz >= self.high_hz:
            raise ValueError("the low frequency must be below the high one")
        return self


@dataclass(frozen=True, eq=False)
class GuidedLocation:
    """The source is in the reservoir, on either side of the fiber."""

    along_m: float  # from the window's first channel
    offset_m: float
    coherence: float
    frequency_hz: Floats
    phase_velocity_m_s: Floats


def locate_guided(
    samples: NDArray[np.floating],
    rate_hz: float,
    spacing_m: float,
    settings: GuidedSettings | None = None,
) -> GuidedLocation | Unlocated:
    """`samples` are channels by time, and hold one event on the horizontal part of the fiber."""
    settings = settings or GuidedSettings()
    frequency_hz, phases = _phases(samples, rate_hz, spacing_m, settings)
    apex = _apex(phases)
    if not _LEAST_CHANNELS <= apex <= len(samples) - 1 - _LEAST_CHANNELS:
        return Unlocated("it has no apex within the channels")
    beam = _Beam(phases, frequency_hz, (np.arange(len(samples)) - apex) * spacing_m, settings)
    offset_m = beam.best_offset_m()
    coherence, slowness_s_m = beam.focus(offset_m)
    if coherence.mean() < settings.min_coherence:
        return Unlocated(f"its phases fit no source: their coherence is {coherence.mean():.2f}")
    if offset_m > 0.98 * settings.max_offset_m:
        return Unlocated("its source may lie beyond the largest offset")
    clear = coherence >= np.median(coherence) / 2
    low_s_m, _, high_s_m = map(np.median, np.array_split(slowness_s_m[clear], 3))
    if 1 - low_s_m / high_s_m < settings.min_dispersion:
        return Unlocated("it is not dispersive, so its source is not in the reservoir")
    curve = frequency_hz[clear], 1 / slowness_s_m[clear]
    return GuidedLocation(apex * spacing_m, offset_m, float(coherence.mean()), *curve)


def _phases(
    samples: NDArray[np.floating], rate_hz: float, spacing_m: float, settings: GuidedSettings
) -> tuple[Floats, Phases]:
    if samples.ndim != 2 or len(samples) <= 2 * _LEAST_CHANNELS or min(rate_hz, spacing_m) <= 0:
        raise InputError(
            f"guided waves need more than {2 * _LEAST_CHANNELS} channels, a rate and a spacing"
        )
    frequency_hz = fft.rfftfreq(max(samples.shape[1], 1), 1 / rate_hz)
    unaliased_hz = min(settings.high_hz, settings.slowest_m_s / spacing_m)
    band = np.flatnonzero((frequency_hz >= settings.low_hz) & (frequency_hz <= unaliased_hz))
    if len(band) < _FREQUENCIES // 3:
        raise InputError("the window is too short, or too coarsely sampled, for the band")
    band = band[:: len(band) // _FREQUENCIES + 1]
    spectra = fft.rfft(np.nan_to_num(samples.astype(np.float64), posinf=0, neginf=0))[:, band].T
    spectra -= spectra.mean(axis=1, keepdims=True)  # the common mode is symmetric about anywhere
    return frequency_hz[band], spectra / np.maximum(np.abs(spectra), np.finfo(float).tiny)


def _apex(phases: Phases) -> float:
    """The channel about which the phases mirror best. Polarity may flip there, so sign is free."""
    size = 2 * phases.shape[1]
    mirrored = fft.ifft(fft.fft(phases, size) * fft.fft(phases.conj(), size))
    return float(np.abs(mirrored.real.sum(axis=0)).argmax()) / 2


@dataclass(frozen=True, eq=False)
class _Beam:
    phases: Phases
    frequency_hz: Floats
    along_m: Floats  # from the apex
    settings: GuidedSettings

    def best_offset_m(self) -> float:
        low_m, high_m = 0.0, self.settings.max_offset_m
        for count in (2 * _OFFSETS, _OFFSETS):
            offsets_m = np.linspace(low_m, high_m, count)
            best = int(np.argmax([self.focus(offset_m)[0].mean() for offset_m in offsets_m]))
            low_m, high_m = offsets_m.take([best - 1, best + 1], mode="clip")
        return float(offsets_m[best])

    def focus(self, offset_m: float) -> tuple[Floats, Floats]:
        """At each frequency: the best coherence, and the phase slowness that gives it."""
        path_m = np.hypot(self.along_m, offset_m) - offset_m
        cell_m = self.settings.slowest_m_s / self.frequency_hz[-1] / 12
        cell = np.rint(path_m / cell_m).astype(int)
        size = fft.next_fast_len(8 * (cell.max() + 1))
        # Laid out by distance from the source, a stack over every slowness is one FFT.
        laid_out = np.zeros((2, size, len(self.frequency_hz)), np.complex64)
        np.add.at(laid_out, ((self.along_m > 0).astype(int), cell), self.phases.T)
        stack = np.abs(fft.ifft(laid_out, axis=1, norm="forward")[:, 1 : size // 10 + 2]).sum(0)
        slowness_s_m = np.arange(1, len(stack) + 1)[:, None] / (size * cell_m * self.frequency_hz)
        stack[slowness_s_m > 1 / self.settings.slowest_m_s] = 0
        best = stack.argmax(axis=0), np.arange(len(self.frequency_hz))
        return stack[best] / len(cell), slowness_s_m[best]
