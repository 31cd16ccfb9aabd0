"""The noises of a well, each relative to optical noise of unit RMS, and a random mix of them."""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from microseis.condition.fir import Floats
from microseis.simulate.chance import log_uniform, wander
from microseis.simulate.rock import Reals
from microseis.simulate.scattering import diffuse_field
from microseis.simulate.wavelets import Brune
from microseis.simulate.waves import ENDS, Recorder, Wave, add_wave

Random = np.random.Generator
Disturbance = Callable[[Random, Recorder, Floats], None]  # changes the samples in place

TUBE_M_S = (1200.0, 1550.0)


def optical_noise(
    random: Random, recorder: Recorder, count: int, slope: float = 1.0, knee_hz: float = 40.0
) -> Floats:
    """Flat below the knee, as frequency to the `slope` above it, and shared over a gauge length."""
    shared = max(recorder.gauge_length_m / recorder.spacing_m, 1)
    white = random.standard_normal((recorder.channels + int(shared), count), np.float32)
    noise = np.float32(shared % 1) * white[int(shared) :]
    for shift in range(int(shared)):
        noise += white[shift : shift + recorder.channels]
    return _coloured(noise, recorder, lambda hz: (1 + (hz / knee_hz) ** 2) ** (slope / 2))


def fading(random: Random, recorder: Recorder, samples: Floats) -> None:
    """Channels whose backscatter is weak burst into noise, alone or a gauge length at a time."""
    rows, count = samples.shape
    bursts = random.poisson(log_uniform(random, 0.01, 0.4) * rows * count / recorder.rate_hz)
    faded = random.integers(rows, size=max(rows // 12, 1))
    for row in random.choice(faded, bursts):
        first, length = random.integers(count), log_uniform(random, 0.002, 0.4) * recorder.rate_hz
        burst = samples[row : row + random.integers(1, 4), first : first + 1 + int(length)]
        burst += log_uniform(random, 1.5, 25) * random.standard_normal(burst.shape[1], np.float32)


def common_mode(random: Random, recorder: Recorder, samples: Floats) -> None:
    """Shaking of the interrogator. Channels feel it unequally, so a median leaves some behind."""
    rows, count = samples.shape
    trace = random.standard_normal((1, count), np.float32)
    for first in random.integers(count, size=random.poisson(count / recorder.rate_hz)):
        trace[:, first : first + int(log_uniform(random, 1, 60))] *= log_uniform(random, 2, 25)
    slope = random.uniform(-1, 1)
    trace = _coloured(trace, recorder, lambda hz: (hz + 10) ** slope)
    unevenness = log_uniform(random, 0.02, 0.3) * wander(random, rows, log_uniform(random, 0.5, 60))
    samples += log_uniform(random, 0.3, 4) * (1 + unevenness[:, None]).astype(np.float32) * trace


def surface_waves(random: Random, recorder: Recorder, samples: Floats) -> None:
    """Slow and low in pitch, in gusts, and dying away from the wellhead at channel 0."""
    slowness = 1 / log_uniform(random, 200, 1200)
    field = _hum(random, recorder, samples, log_uniform(random, 10, 50), (0.6 * slowness, slowness))
    level = log_uniform(random, 1, 20) * np.exp(-recorder.along_m / log_uniform(random, 15, 150))
    samples += field * level[:, None].astype(np.float32) * _gusts(random, recorder, samples, 0.8)


def ambient_waves(random: Random, recorder: Recorder, samples: Floats) -> None:
    """Flow and distant machines: as fast and as coherent as an event, but with no onset."""
    low, high = np.sort(random.uniform(-1, 1, 2)) / 1400
    field = _hum(random, recorder, samples, log_uniform(random, 12, 150), (low, high))
    level = log_uniform(random, 0.15, 2.5) * np.exp(0.4 * wander(random, len(samples), 25))
    samples += field * level[:, None].astype(np.float32) * _gusts(random, recorder, samples, 0.2)


def tube_waves(random: Random, recorder: Recorder, samples: Floats) -> None:
    """Pulses in the well's fluid, which enter at one end and may bounce off a plug."""
    duration_s, length_m = samples.shape[1] / recorder.rate_hz, recorder.along_m[-1]
    speed_m_s, plug_m = random.uniform(*TUBE_M_S), random.uniform(0.3, 2) * length_m
    spectrum = Brune(log_uniform(random, 15, 120), 4).spectrum(recorder.pulse_hz)
    along_m = recorder.along_m + ENDS * recorder.gauge_length_m
    level = np.exp(-along_m / log_uniform(random, 200, 5000)) * (recorder.along_m < plug_m)
    pulses, peak = np.zeros_like(samples), 1e-30
    for start_s in random.uniform(
        -length_m / speed_m_s, duration_s, 1 + random.poisson(duration_s)
    ):
        for path_m, size in ((along_m, 1), (2 * plug_m - along_m, random.uniform(-0.8, 0.8))):
            wave = Wave(start_s + path_m / speed_m_s, size * level, spectrum)
            peak = max(peak, add_wave(pulses, 0, recorder, wave).max())
    samples += pulses * float(log_uniform(random, 1, 20) / peak)


def pump_noise(random: Random, recorder: Recorder, samples: Floats) -> None:
    """Harmonics of the pumps' stroke, which run down the well and partly stand in it."""
    time_s = np.arange(samples.shape[1]) / recorder.rate_hz
    tone_hz = random.uniform(4, 30) * random.choice(np.arange(1, 13), 6, replace=False)
    size = np.abs(recorder.response(tone_hz)) * random.exponential(log_uniform(random, 0.1, 1.5), 6)
    speed_m_s = random.choice([random.uniform(*TUBE_M_S), random.uniform(2000, 6000)])
    down = np.exp(-2j * np.pi * np.outer(recorder.along_m, tone_hz) / speed_m_s)
    shape = size * (down + random.uniform(0, 1) * down.conj())
    tones = np.exp(2j * np.pi * (np.outer(tone_hz, time_s) + random.random((6, 1))))
    samples += np.einsum(
        "ct,tn->cn",
        np.c_[shape.real, -shape.imag].astype(np.float32),
        np.r_[tones.real, tones.imag].astype(np.float32),
    )


def knocks(random: Random, recorder: Recorder, samples: Floats) -> None:
    """A slip of the cable or a rattle in the casing, on a few tens of metres at once."""
    for _ in range(random.integers(1, 4)):
        away_m = np.abs(recorder.along_m - random.choice(recorder.along_m))
        onset = (
            random.integers(samples.shape[1])
            + away_m / log_uniform(random, 300, 2e4) * recorder.rate_hz
        )
        reach_m = log_uniform(random, 2, 15)
        rows = away_m < 4 * reach_m
        after_s = np.maximum(np.arange(samples.shape[1]) - onset[rows, None], 0) / recorder.rate_hz
        ring = np.sin(2 * np.pi * log_uniform(random, 0.03, 0.35) * recorder.rate_hz * after_s)
        decay = after_s / log_uniform(random, 0.005, 0.2) + away_m[rows, None] / reach_m
        samples[rows] += log_uniform(random, 2, 30) * ring * np.exp(-decay)


def changing_level(random: Random, recorder: Recorder, samples: Floats) -> None:
    """The optical noise swells or steps up, on part of the fiber or on all of it."""
    rows, count = samples.shape
    first_row, stop_row = np.sort(random.integers(-rows, 2 * rows, 2)).clip(0, rows)
    gain = np.ones(count, np.float32)
    first = random.integers(count)
    gain[first : first + int(log_uniform(random, 0.01, 4) * recorder.rate_hz)] = log_uniform(
        random, 0.4, 4
    )
    samples[first_row:stop_row] *= uniform_filter1d(gain, int(log_uniform(random, 1, 100)))


# How often each is present in `field_noise`. The first changes what is already there.
DISTURBANCES: dict[Disturbance, float] = {
    changing_level: 0.15,
    fading: 0.6,
    common_mode: 0.5,
    surface_waves: 0.25,
    ambient_waves: 0.35,
    tube_waves: 0.12,
    pump_noise: 0.15,
    knocks: 0.15,
}


def field_noise(random: Random, recorder: Recorder, count: int) -> Floats:
    """The noise of some interrogator in some well, with the wellhead at either end."""
    slope, knee_hz = random.uniform(-0.8, 1.3), log_uniform(random, 10, 120)
    samples = optical_noise(random, recorder, count, slope, knee_hz)
    if random.random() < 0.4:
        own = _coloured(random.standard_normal(samples.shape, np.float32), recorder, np.ones_like)
        share = random.random()
        samples = share**0.5 * own + (1 - share) ** 0.5 * samples
    for disturb, chance in DISTURBANCES.items():
        if random.random() < chance:
            disturb(random, recorder, samples)
    return samples[:: random.choice([-1, 1])].copy()


def _coloured(white: Floats, recorder: Recorder, level: Callable[[Reals], Reals]) -> Floats:
    frequency_hz = fft.rfftfreq(white.shape[1], 1 / recorder.rate_hz)
    gain = level(frequency_hz) * np.abs(recorder.response(frequency_hz))
    noise = fft.irfft(fft.rfft(white) * gain.astype(np.float32), white.shape[1])
    return noise / noise.std()


def _hum(
    random: Random, recorder: Recorder, like: Floats, pitch_hz: float, slowness: tuple[float, float]
) -> Floats:
    octaves = np.log2((recorder.pulse_hz + 1e-3) / pitch_hz) / random.uniform(0.3, 1.5)
    return diffuse_field(random, recorder, like.shape[1], np.exp(-(octaves**2) / 2), slowness)


def _gusts(random: Random, recorder: Recorder, like: Floats, strength: float) -> Floats:
    scale = log_uniform(random, 0.08, 1) * recorder.rate_hz
    return np.exp(strength * wander(random, like.shape[1], scale)).astype(np.float32)
