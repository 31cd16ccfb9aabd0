"""The far-field P, SV and SH waves of a moment tensor."""

from dataclasses import replace

import numpy as np

from microseis.condition.fir import Floats
from microseis.geometry.site import VelocityModel
from microseis.simulate.rock import MODES, Mode, Reals, Rock, trace_rays
from microseis.simulate.sources import Source, moment_n_m
from microseis.simulate.wavelets import attenuation
from microseis.simulate.waves import Recorder, Wave, add_wave

_NM_PER_M = 1e9


def direct_wave(recorder: Recorder, rock: Rock, source: Source, mode: Mode) -> Wave:
    """The pulse is attenuated for the median path. Other paths differ from it in level only."""
    rays = trace_rays(rock, mode, recorder.gauge_ends_m - source.position_m)
    radiation = np.sum(rays.polarization @ source.mechanism * rays.slowness_s_m, axis=-1)
    along = np.sum(rays.polarization * recorder.tangent, axis=-1)
    amplitude = _NM_PER_M * moment_n_m(source.magnitude) * rays.spreading * radiation * along

    frequency_hz, typical_s = recorder.pulse_hz, float(np.median(rays.time_s))
    spectrum = source.wavelet.spectrum(frequency_hz)
    spectrum = spectrum * attenuation(frequency_hz, typical_s / rock.quality)
    dominant_hz = frequency_hz[np.abs(spectrum * recorder.response(frequency_hz)).argmax()]
    amplitude *= np.exp(-np.pi * dominant_hz * (rays.time_s - typical_s) / rock.quality)
    return Wave(source.time_s + rays.time_s, amplitude, spectrum)


def add_direct_waves(
    samples: Floats, start_s: float, recorder: Recorder, rock: Rock, source: Source
) -> None:
    """Adds nm/m/s to `samples`, whose first column is at `start_s`."""
    for mode in MODES:
        add_wave(samples, start_s, recorder, direct_wave(recorder, rock, source, mode))


def through_layers(
    wave: Wave, recorder: Recorder, layers: VelocityModel, source_depth_m: float, mode: Mode
) -> Wave:
    """Delays a wave traced in the source's layer, by what the others add to a vertical ray.

    That bends the moveout as layers do, but it is no ray tracing: do not test a locator on it.
    """
    slowness = 1 / (layers.vp_m_s if mode == "P" else layers.vs_m_s)
    excess = slowness - slowness[layer_at(layers, source_depth_m)]
    at_tops = np.r_[0, np.cumsum(excess[:-1] * np.diff(layers.depth_m))]

    def from_the_top_s(depth_m: Reals | float) -> Reals:
        layer = layer_at(layers, depth_m)
        return at_tops[layer] + excess[layer] * (depth_m - layers.depth_m[layer])

    depth_m = recorder.gauge_ends_m[..., 2]
    delay_s = (from_the_top_s(depth_m) - from_the_top_s(source_depth_m)) * np.sign(
        depth_m - source_depth_m
    )
    return replace(wave, onset_s=wave.onset_s + delay_s)


def layer_at(layers: VelocityModel, depth_m: Reals | float) -> np.ndarray:
    return np.maximum(np.searchsorted(layers.depth_m, depth_m, side="right") - 1, 0)
