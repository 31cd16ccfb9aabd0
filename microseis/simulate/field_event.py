"""One event as a field record shows it, with a random share of every complication."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from microseis.condition.fir import Floats
from microseis.geometry.site import VelocityModel
from microseis.simulate.chance import log_uniform, wander
from microseis.simulate.direct import direct_wave, through_layers
from microseis.simulate.rock import MODES, Mode, Reals, Rock
from microseis.simulate.scattering import (
    add_coda,
    conversion,
    diffuse_field,
    guided_wave,
    reflection,
)
from microseis.simulate.sources import Source
from microseis.simulate.wavelets import Ringing, Wavelet
from microseis.simulate.waves import ENDS, Recorder, Wave, add_wave

_TUBE_M_S = 1450.0
_CREST = 1.8  # the peak of a short random wave train, over its RMS
_MAX_GUIDED_RANGE_M = 1200.0


@dataclass(frozen=True, eq=False)
class Ground:
    rock: Rock  # around the source
    layers: VelocityModel | None = None
    statics_s: Reals | None = None  # the delay of P at each channel, from what layers leave out


class Arrival(NamedTuple):
    phase: Literal["P", "S"]
    time_s: Reals
    peak: Reals  # on each channel: of the direct wave, or of its coda if that swells beyond it


def direct_waves(recorder: Recorder, ground: Ground, source: Source) -> dict[Mode, Wave]:
    waves = {}
    for mode in MODES:
        wave = direct_wave(recorder, ground.rock, source, mode)
        if ground.layers is not None:
            wave = through_layers(wave, recorder, ground.layers, source.position_m[2], mode)
        if ground.statics_s is not None:
            slope = np.gradient(ground.statics_s, recorder.along_m)
            delay_s = ground.statics_s + ENDS * recorder.gauge_length_m * slope
            slower = ground.rock.vp_m_s / ground.rock.speed_m_s(mode)
            wave = replace(wave, onset_s=wave.onset_s + slower * delay_s)
        waves[mode] = wave
    return waves


def with_ringing(random: np.random.Generator, wavelet: Wavelet) -> Ringing:
    decay_s = log_uniform(random, 0.008, 0.08)
    delay_s = 0.004 + random.uniform(0, 3 * decay_s, 14)
    strength = random.normal(0, random.uniform(0.1, 0.8), 14) * np.exp(-delay_s / decay_s)
    return Ringing(wavelet, delay_s, strength)


def plain_event(
    recorder: Recorder, waves: dict[Mode, Wave], count: int
) -> tuple[Floats, tuple[Arrival, Arrival], Mode]:
    """`count` samples from time 0 of the direct waves alone, P and S, and which S that is."""
    samples = np.zeros((recorder.channels, count), np.float32)
    peaks = {mode: add_wave(samples, 0, recorder, wave) for mode, wave in waves.items()}
    shear = _picked_shear(waves, peaks)
    shear_peak = peaks[shear]
    if np.abs(waves["SV"].onset_s - waves["SH"].onset_s).max() < 1 / recorder.rate_hz:
        both = replace(waves["SV"], amplitude=waves["SV"].amplitude + waves["SH"].amplitude)
        shear_peak = add_wave(samples[:, :0].copy(), 0, recorder, both)
    p = Arrival("P", waves["P"].arrival_s, peaks["P"])
    s = Arrival("S", waves[shear].arrival_s, shear_peak)
    return samples, (p, s), shear


def field_event(
    random: np.random.Generator,
    recorder: Recorder,
    ground: Ground,
    source: Source,
    waves: dict[Mode, Wave],
    count: int,
) -> tuple[Floats, tuple[Arrival, Arrival]]:
    """`count` samples from time 0 of the direct `waves` and all that they set off, and P and S."""
    samples, (p, s), shear = plain_event(recorder, waves, count)
    if random.random() < 0.6:
        for wave in _conversions(random, recorder, ground.rock, waves["P"], waves[shear]):
            add_wave(samples, 0, recorder, wave)
    for wave in _path_phases(random, waves["P"], waves[shear]):
        add_wave(samples, 0, recorder, wave)
    if ground.layers is None and random.random() < 0.3:
        samples += _reflections(random, recorder, ground.rock, source, {"P": p, shear: s}, count)
    if random.random() < 0.85:
        p, s = _add_codas(random, samples, recorder, ground.rock, {waves["P"]: p, waves[shear]: s})
    if _can_be_guided(recorder, source) and random.random() < 0.4:
        samples += _guided(random, recorder, source, s, count)
    return samples, (p, s)


def _picked_shear(waves: dict[Mode, Wave], peaks: dict[Mode, Reals]) -> Mode:
    """Of two split S waves an analyst picks the first, unless it is much the weaker."""
    first, second = sorted(MODES[1:], key=lambda mode: waves[mode].onset_s.mean())
    return first if peaks[first].mean() > 0.35 * peaks[second].mean() else second


def _conversions(
    random: np.random.Generator, recorder: Recorder, rock: Rock, p: Wave, s: Wave
) -> list[Wave]:
    """Onward or back, with the moveout of P or of S, or straight along the fiber."""
    along_m = recorder.along_m + ENDS * recorder.gauge_length_m
    clocks = [p.onset_s, s.onset_s, *(along_m / v for v in (rock.vp_m_s, rock.vs_m_s, _TUBE_M_S))]
    waves = []
    for channel in random.integers(recorder.channels, size=random.integers(1, 3)):
        for parent, other in ((p, s), (s, p)):
            any_way = random.choice([-1, 1]) * clocks[random.integers(len(clocks))]
            for travel_s in (other.onset_s, any_way):
                size, reach_m = random.normal(0, 0.45), log_uniform(random, 100, 3000)
                wave = conversion(recorder, parent, channel, travel_s, size, reach_m)
                is_kept = (wave.arrival_s >= p.arrival_s) & (random.random() < 0.7)
                waves.append(replace(wave, amplitude=wave.amplitude * is_kept))
    return [wave for wave in waves if wave.amplitude.any()]


def _path_phases(random: np.random.Generator, p: Wave, s: Wave) -> list[Wave]:
    """Converted or bounced far from the fiber, so all of it sees them. Long paths have more."""
    lag_s = float(np.min(s.arrival_s - p.arrival_s))
    if lag_s <= 0 or random.random() > min(2 * lag_s, 0.8):
        return []
    kinds = (  # what it arrives as, what it left as, its delay in lags, and its size
        (p, s, (0.3, 0.95), (0.3, 1.2)),
        (p, p, (0.05, 0.5), (0.2, 0.8)),
        (s, p, (-0.6, -0.05), (0.1, 0.35)),
        (s, s, (0.05, 0.6), (0.2, 0.8)),
    )
    waves = []
    for index in random.choice(len(kinds), random.integers(1, 4), p=[0.45, 0.15, 0.15, 0.25]):
        like, born, lags, sizes = kinds[index]
        first_s = like.onset_s.min()
        moveout_s = (like.onset_s - first_s) * random.uniform(0.85, 1.2)
        onset_s = first_s + random.uniform(*lags) * lag_s + moveout_s
        size = random.choice([-1, 1]) * random.uniform(*sizes) * (onset_s.min(axis=0) > p.arrival_s)
        size = size * np.exp(0.3 * wander(random, len(size), 60))
        spectrum = born.spectrum * np.linalg.norm(like.spectrum) / np.linalg.norm(born.spectrum)
        waves.append(Wave(onset_s, size * like.amplitude, spectrum))
    return waves


def _reflections(
    random: np.random.Generator,
    recorder: Recorder,
    rock: Rock,
    source: Source,
    arrivals: dict[Mode, Arrival],
    count: int,
) -> Floats:
    depths_m = np.r_[recorder.positions_m[:, 2], source.position_m[2]]
    beyond_m = log_uniform(random, 20, 400)
    depth_m = random.choice([depths_m.min() - beyond_m, depths_m.max() + beyond_m])
    total = np.zeros((recorder.channels, count), np.float32)
    for mode, arrival in arrivals.items():
        samples = np.zeros_like(total)
        peak = add_wave(samples, 0, recorder, reflection(recorder, rock, source, mode, depth_m, 1))
        total += samples * float(random.uniform(-0.4, 0.4) * arrival.peak.max() / (peak.max() or 1))
    return total


def _add_codas(
    random: np.random.Generator,
    samples: Floats,
    recorder: Recorder,
    rock: Rock,
    arrivals: dict[Wave, Arrival],
) -> tuple[Arrival, Arrival]:
    """Longer paths scatter more, for longer, and mostly forward. Returns the new peaks."""
    p, s = arrivals.values()
    lag_s = max(float(np.mean(s.time_s - p.time_s)), 0)  # rough layer delays can put S first
    is_emergent = random.random() < min(0.05 + 1.5 * lag_s, 0.65)
    follows = bool(is_emergent or random.random() < 0.5 + lag_s)
    spread = (
        log_uniform(random, 0.05, 0.45) if follows else random.uniform(0.6, 1.4)
    ) / rock.vs_m_s
    peaks = []
    for wave, arrival in arrivals.items():
        spectrum = np.abs(wave.spectrum) * recorder.pulse_hz ** random.uniform(0, 1)
        field = diffuse_field(random, recorder, samples.shape[1], spectrum, (-spread, spread))
        envelope = _coda_envelope(random, recorder.rate_hz, lag_s)
        level = gaussian_filter1d(arrival.peak, 8) + 0.3 * arrival.peak.mean()
        level *= log_uniform(random, *((0.3, 1.3) if is_emergent else (0.03, 0.35)))
        level *= np.exp(0.3 * wander(random, recorder.channels, 20))
        add_coda(samples, field, arrival.time_s * recorder.rate_hz, level, envelope, follows)
        peaks.append(np.maximum(arrival.peak, _CREST * level * is_emergent))
    return p._replace(peak=peaks[0]), s._replace(peak=peaks[1])


def _coda_envelope(random: np.random.Generator, rate_hz: float, lag_s: float) -> Reals:
    """A swell that soon passes, on a tail that may last from P until S. Its peak is 1."""
    tail_s = log_uniform(random, 0.02, 0.15) + random.uniform(0, 1.5) * lag_s
    after_s = np.arange(min(5 * tail_s, 4) * rate_hz) / rate_hz
    swell = random.uniform(0, 2) * np.exp(-after_s / min(log_uniform(random, 0.03, 0.15), tail_s))
    rise = np.minimum(after_s / (0.006 + random.uniform(0.01, 0.12) * min(lag_s + 0.1, 0.6)), 1)
    envelope = rise * (swell + np.exp(-after_s / tail_s))
    return envelope / envelope.max()


def _can_be_guided(recorder: Recorder, source: Source) -> bool:
    offset_m = recorder.positions_m - source.position_m
    is_near = np.linalg.norm(offset_m, axis=1).max() < _MAX_GUIDED_RANGE_M
    return bool(is_near and np.abs(offset_m[:, 2]).max() < 150)


def _guided(
    random: np.random.Generator, recorder: Recorder, source: Source, s: Arrival, count: int
) -> Floats:
    """Low frequencies feel the fast rock around the bed, and high ones the bed alone."""
    range_m = np.linalg.norm(recorder.positions_m - source.position_m, axis=1)
    fastest_m_s = np.min(range_m / np.maximum(s.time_s - source.time_s, 1e-3))
    trapped = 1 - 1 / (1 + (recorder.pulse_hz / random.uniform(30, 120)) ** 2)
    phase_m_s = max(fastest_m_s, 500) * (1 - random.uniform(0.1, 0.35) * trapped)
    size = float(random.uniform(0.2, 1) * s.peak.max())
    return size * guided_wave(recorder, source, phase_m_s, 0, count)
