"""Scenes as the papers simulate them: direct waves from nearby, in steady noise."""

from dataclasses import replace

from microseis.networks.panels import Scene
from microseis.simulate.field_event import direct_waves, plain_event
from microseis.simulate.field_noise import optical_noise
from microseis.simulate.sources import Source, corner_hz, gutenberg_richter, random_mechanism, unit
from microseis.simulate.wavelets import Brune
from microseis.train.layouts import Layout, Random
from microseis.train.simulated import Event, simulate_scene

_RANGE_M = (50.0, 500.0)
_MAGNITUDES = (-1.5, 0.1)


def plain_scene(
    random: Random, layout: Layout, count: int, snr_by_column: dict[float, float]
) -> Scene:
    noise = optical_noise(random, layout.recorder, count, slope=random.uniform(0, 1))
    return simulate_scene(random, layout, count, snr_by_column, noise, event=nearby_event)


def nearby_event(random: Random, layout: Layout, column: float, count: int, _whole: bool) -> Event:
    recorder, rock = layout.recorder, layout.ground.rock
    channel = random.integers(recorder.channels)
    direction, along = random.normal(size=3), recorder.tangent[channel]
    offset_m = random.uniform(*_RANGE_M) * unit(direction - (direction @ along) * along)
    magnitude = float(gutenberg_richter(random, 1, *_MAGNITUDES)[0])
    mechanism, wavelet = random_mechanism(random, rock), Brune(corner_hz(magnitude, rock), 3)
    source = Source(0.0, recorder.positions_m[channel] + offset_m, magnitude, mechanism, wavelet)
    ground = replace(layout.ground, layers=None)
    first_s = direct_waves(recorder, ground, source)["P"].arrival_s.min()
    source = replace(source, time_s=column / recorder.rate_hz - first_s)
    samples, arrivals, _ = plain_event(recorder, direct_waves(recorder, ground, source), count)
    return samples, arrivals, source
