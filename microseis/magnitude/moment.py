"""Seismic moment from the S wave's strain spectrum, by a fit of Brune's source model."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from microseis.condition.levels import median_of_rows
from microseis.condition.taper import tukey
from microseis.magnitude.result import Unmeasured
from microseis.magnitude.settings import MagnitudeSettings
from microseis.magnitude.window import Floats

# Root mean squares over all directions, since neither mechanism nor polarisation is known.
S_RADIATION = (2 / 5) ** 0.5
S_ALONG_FIBER = (1 / 15) ** 0.5
_LEAST_SIGNAL_TO_NOISE = 2.0
_LEAST_FREQUENCIES = 4
_CORNERS = 60


@dataclass(frozen=True)
class Path:
    distance_m: float
    travel_s: float
    source_vs_m_s: float
    fiber_vs_m_s: float


@dataclass(frozen=True)
class SourceSpectrum:
    moment_n_m: float
    corner_hz: float | None  # None where it lies above the usable band

    @property
    def magnitude(self) -> float:
        return float(2 / 3 * (np.log10(self.moment_n_m) - 9.1))


def fit_source_spectrum(
    signal: Floats,
    noise: Floats | None,
    rate_hz: float,
    path: Path,
    gauge_length_m: float | None,
    settings: MagnitudeSettings,
) -> SourceSpectrum | Unmeasured:
    """`signal` and `noise` are strain rates in 1/s, as channels by samples, of equal length."""
    frequency_hz, power = fft.rfftfreq(signal.shape[1], 1 / rate_hz), _power(signal, rate_hz)
    floor = 0 * power if noise is None else _power(noise, rate_hz)
    # Up to here a gauge length takes at most a tenth from a wave that crosses it at 45 degrees.
    gauge_hz = path.fiber_vs_m_s / (3 * gauge_length_m) if gauge_length_m else np.inf
    in_band = (frequency_hz >= settings.low_hz) & (
        frequency_hz <= min(settings.high_hz, gauge_hz, 0.4 * rate_hz)
    )
    usable = in_band & (power > _LEAST_SIGNAL_TO_NOISE**2 * floor)
    if usable.sum() < _LEAST_FREQUENCIES:
        return Unmeasured("its S spectrum does not rise above the noise")
    frequency_hz, strain_rate = frequency_hz[usable], np.sqrt((power - floor)[usable])
    return _fit_brune(frequency_hz, _moments(frequency_hz, strain_rate, path, settings))


def _power(rate: Floats, rate_hz: float) -> Floats:
    spectra = fft.rfft(rate * tukey(rate.shape[1], 0.2)) / rate_hz
    return median_of_rows((spectra.real**2 + spectra.imag**2).T.copy())


def _moments(
    frequency_hz: Floats, strain_rate: Floats, path: Path, settings: MagnitudeSettings
) -> Floats:
    """A plane wave's strain rate is its acceleration over its speed."""
    displacement = strain_rate * path.fiber_vs_m_s / S_ALONG_FIBER / (2 * np.pi * frequency_hz) ** 2
    restored = np.exp(np.pi * frequency_hz * path.travel_s / settings.quality_factor)
    stiffness = settings.density_kg_m3 * path.source_vs_m_s**2.5 * path.fiber_vs_m_s**0.5
    return 4 * np.pi * stiffness * path.distance_m * displacement * restored / S_RADIATION


def _fit_brune(frequency_hz: Floats, moment_n_m: Floats) -> SourceSpectrum:
    corners_hz = np.geomspace(frequency_hz[0], 10 * frequency_hz[-1], _CORNERS)
    plateaus = np.log(moment_n_m * (1 + (frequency_hz / corners_hz[:, None]) ** 2))
    weight = 1 / frequency_hz / (1 / frequency_hz).sum()  # every octave counts the same
    level = plateaus @ weight
    best = ((plateaus - level[:, None]) ** 2 @ weight).argmin()
    corner_hz = float(corners_hz[best]) if corners_hz[best] <= frequency_hz[-1] else None
    return SourceSpectrum(float(np.exp(level[best])), corner_hz)
