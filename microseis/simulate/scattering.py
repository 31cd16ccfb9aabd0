"""What follows a direct wave in the field: reflections, conversions, guided waves and coda."""

from dataclasses import replace

import numpy as np
from numba import njit
from scipy import fft

from microseis.condition.fir import Floats
from microseis.simulate.direct import direct_wave
from microseis.simulate.rock import Mode, Reals, Rock
from microseis.simulate.sources import Source
from microseis.simulate.wavelets import Spectrum
from microseis.simulate.waves import Recorder, Wave

_MIRROR = np.array([1.0, 1.0, -1.0])


def reflection(
    recorder: Recorder, rock: Rock, source: Source, mode: Mode, depth_m: float, coefficient: float
) -> Wave:
    """From a flat bed at this depth: the wave of the source's mirror image, on its own side."""
    image = replace(
        source,
        position_m=source.position_m * _MIRROR + [0, 0, 2 * depth_m],
        mechanism=source.mechanism * np.outer(_MIRROR, _MIRROR),
    )
    wave = direct_wave(recorder, rock, image, mode)
    side = (recorder.positions_m[:, 2] - depth_m) * (source.position_m[2] - depth_m)
    return replace(wave, amplitude=wave.amplitude * coefficient * (side > 0))


def conversion(
    recorder: Recorder,
    parent: Wave,
    channel: int,
    travel_s: Reals,
    coefficient: float,
    reach_m: float,
) -> Wave:
    """Born where `parent` meets a bed or a fracture that crosses the fiber at this channel.

    `travel_s` is a clock for the new wave at each gauge end. The wave runs along the fiber to where
    that is later than at its birth, and fades.
    """
    after_s = travel_s - travel_s[:, channel].mean()
    away_m = np.abs(recorder.along_m - recorder.along_m[channel])
    size = coefficient * np.abs(parent.amplitude).mean() * np.exp(-away_m / reach_m)
    amplitude = np.tile(size * (after_s.mean(axis=0) >= 0), (2, 1))
    return Wave(parent.arrival_s[channel] + after_s, amplitude, parent.spectrum)


def guided_wave(
    recorder: Recorder, source: Source, phase_m_s: Reals, start_s: float, count: int
) -> Floats:
    """Trapped in a slow bed that holds source and fiber, with a peak of 1.

    `phase_m_s` is its dispersion curve at `Recorder.pulse_hz`. Each frequency keeps its own time.
    """
    offset_m = recorder.positions_m - source.position_m
    range_m = np.maximum(np.linalg.norm(offset_m, axis=1), 1.0)
    # Long enough that neither the first nor the slowest energy wraps around.
    begin_s = min(start_s, source.time_s)
    end_s = max(
        start_s + count / recorder.rate_hz, source.time_s + 1.5 * range_m.max() / phase_m_s.min()
    )
    skipped = round((start_s - begin_s) * recorder.rate_hz)
    length = fft.next_fast_len(round((end_s - begin_s) * recorder.rate_hz) + 1, real=True)
    frequency_hz = fft.rfftfreq(length, 1 / recorder.rate_hz)
    slowness = 1 / np.interp(frequency_hz, recorder.pulse_hz, phase_m_s)
    time_s = source.time_s - start_s + skipped / recorder.rate_hz + np.outer(range_m, slowness)
    turn = (-2 * np.pi * frequency_hz * time_s).astype(np.float32)
    spectrum = source.wavelet.spectrum(frequency_hz) * recorder.response(frequency_hz)
    field = fft.irfft((np.cos(turn) + 1j * np.sin(turn)) * spectrum.astype(np.complex64), length)
    cosine = np.sum(offset_m * recorder.tangent, axis=1) / range_m
    field *= (cosine**2 / np.sqrt(range_m))[:, None]
    return field[:, skipped : skipped + count] / max(np.abs(field).max(), 1e-30)


def diffuse_field(
    random: np.random.Generator,
    recorder: Recorder,
    count: int,
    spectrum: Spectrum | Reals,
    slowness_s_m: tuple[float, float],
) -> Floats:
    """Random waves of unit RMS, whose slowness along the fiber lies between the two bounds."""
    frequency_hz = fft.rfftfreq(count, 1 / recorder.rate_hz)
    level = np.interp(frequency_hz, recorder.pulse_hz, np.abs(spectrum))
    level *= np.abs(recorder.response(frequency_hz))
    rows = fft.next_fast_len(recorder.channels + 8)
    wavenumber = -fft.fftfreq(rows, recorder.spacing_m)[:, None]
    low, high = np.outer(slowness_s_m, frequency_hz)
    inside = np.abs(wavenumber - (low + high) / 2) <= (high - low) / 2 + abs(wavenumber[1])
    level /= np.sqrt(np.maximum(inside.sum(axis=0), 1)) * max(level.max(), 1e-300)
    waves = np.zeros(inside.shape, np.complex64)
    waves[inside] = random.standard_normal(2 * inside.sum(), np.float32).view(np.complex64)
    field = fft.irfft2(waves * level.astype(np.float32), (rows, count))[: recorder.channels]
    return field / max(field.std(), 1e-30)


@njit(cache=True, nogil=True, fastmath=True)
def add_coda(
    samples: Floats, field: Floats, onset: Reals, level: Reals, envelope: Reals, follows: bool
) -> None:
    """Adds `field` under an envelope that starts at each channel's onset, given in samples.

    If it `follows`, the field is delayed by the onset too, as waves scattered forward are.
    """
    period = field.shape[1]
    for channel in range(len(samples)):
        first = int(np.ceil(onset[channel]))
        late = (first - onset[channel]) * follows
        for n in range(max(first, 0), min(first + len(envelope), samples.shape[1])):
            index = (n - first * follows) % period
            following = index + 1 if index + 1 < period else 0
            value = (1 - late) * field[channel, index] + late * field[channel, following]
            samples[channel, n] += level[channel] * envelope[n - first] * value
