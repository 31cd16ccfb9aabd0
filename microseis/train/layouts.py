"""Random wells, rocks and source clouds, in general or at one site."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from microseis.condition import ConditioningSettings
from microseis.condition.grid import SAMPLES_PER_CYCLE
from microseis.errors import InputError
from microseis.geometry.site import Fiber, Site, VelocityModel
from microseis.simulate.chance import log_uniform, wander
from microseis.simulate.direct import layer_at
from microseis.simulate.field_event import Ground
from microseis.simulate.rock import Rock, Vectors
from microseis.simulate.sources import unit
from microseis.simulate.waves import Recorder

Random = np.random.Generator

_RANGE_M = (50.0, 9000.0)
_SHALE_RANGE_M = 80.0, 1500.0
_SITE_RANGE_M = (50.0, 3000.0)
_USUAL_VP_VS = 1.73


@dataclass(frozen=True, eq=False)
class Layout:
    recorder: Recorder  # its channels are the rows of a working copy
    ground: Ground
    cloud_m: Vectors  # the middle of the sources


Layouts = Callable[[Random, int], Layout]  # draws a layout with at most so many rows


def any_layout(random: Random, rows: int) -> Layout:
    """A stretch of a vertical, horizontal or curving well, sampled in any way."""
    if random.random() < 0.08:
        rows = int(log_uniform(random, min(12, rows), rows + 1))
    return _around(random, _any_recorder(random, rows))


def well_layouts(dip: float, conditioning: ConditioningSettings) -> Layouts:
    """Straight wells that dip by so many radians, on the working grid of these settings."""
    step_m = (conditioning.spacing_m or 1.0) * np.array([np.cos(dip), 0, np.sin(dip)])

    def draw(random: Random, rows: int) -> Layout:
        return _around(random, _conditioned(np.outer(np.arange(rows), step_m), None, conditioning))

    return draw


def in_shale(random: Random, layout: Layout) -> Layout:
    """Nearby sources in rock so anisotropic that SV can cross a fiber as fast as P does."""
    rock = _anisotropic(random, layout.ground.rock, random.uniform(0.25, 0.55))
    cloud_m = _cloud_m(random, layout.recorder, _SHALE_RANGE_M)
    return Layout(layout.recorder, replace(layout.ground, rock=rock, layers=None), cloud_m)


def _around(random: Random, recorder: Recorder) -> Layout:
    rows = recorder.channels
    cloud_m = _cloud_m(random, recorder, _RANGE_M)
    rock = _any_rock(random, cloud_m, recorder)
    is_steep = np.ptp(recorder.positions_m[:, 2]) > 0.5 * recorder.along_m[-1]
    layers = (
        _any_layers(random, rock, recorder, cloud_m) if is_steep and random.random() < 0.7 else None
    )
    statics_s = log_uniform(random, 5e-5, 1e-3) * wander(random, rows, 60 / recorder.spacing_m)
    return Layout(recorder, Ground(rock, layers, statics_s), cloud_m)


def site_layouts(site: Site, conditioning: ConditioningSettings) -> Layouts:
    """Stretches of the site's surveyed fibers in its velocity model, with sources all around."""
    surveyed = [fiber for fiber in site.fibers if fiber.positions is not None]
    if not surveyed:
        raise InputError(f"{site.name}: simulating its geometry needs a fiber's channel positions")
    recorders = [_fiber_recorder(fiber, conditioning) for fiber in surveyed]
    layers = site.velocity
    if layers is not None:
        vs_m_s = np.where(np.isnan(layers.vs_m_s), layers.vp_m_s / _USUAL_VP_VS, layers.vs_m_s)
        layers = replace(layers, vs_m_s=vs_m_s)

    def draw(random: Random, rows: int) -> Layout:
        whole = recorders[random.integers(len(recorders))]
        first = random.integers(max(whole.channels - rows, 0) + 1)
        recorder = replace(whole, positions_m=whole.positions_m[first : first + rows])
        cloud_m = _cloud_m(random, recorder, _SITE_RANGE_M)
        rock = _any_rock(random, cloud_m, recorder)
        if layers is not None:
            rock = _rock_of_layer(layers, cloud_m[2], rock.quality)
        return Layout(recorder, Ground(rock, layers), cloud_m)

    return draw


def _fiber_recorder(fiber: Fiber, conditioning: ConditioningSettings) -> Recorder:
    assert fiber.positions is not None
    points_m = np.c_[fiber.positions.east_m, fiber.positions.north_m, fiber.positions.depth_m]
    along_m = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points_m, axis=0), axis=1))]
    channel_m = along_m[-1] / max(np.ptp(fiber.positions.channel), 1)
    if not channel_m or along_m[-1] < 8 * max(channel_m, conditioning.spacing_m):
        raise InputError(f"{fiber.name}: its channel positions span too little to simulate")
    row_m = np.arange(0, along_m[-1], channel_m * max(round(conditioning.spacing_m / channel_m), 1))
    positions_m = np.stack([np.interp(row_m, along_m, axis) for axis in points_m.T], axis=1)
    return _conditioned(positions_m, fiber.gauge_length_m, conditioning)


def _conditioned(
    positions_m: Vectors, gauge_m: float | None, conditioning: ConditioningSettings
) -> Recorder:
    low_hz, high_hz = conditioning.low_hz, conditioning.high_hz
    return Recorder(positions_m, gauge_m or 10.0, SAMPLES_PER_CYCLE * high_hz, low_hz, high_hz)


def _any_recorder(random: Random, rows: int) -> Recorder:
    """Mostly near the default working grid, and sometimes as far from it as recordings force."""
    spacings_m = [random.uniform(3, 5.2), log_uniform(random, 2, 20), log_uniform(random, 20, 60)]
    spacing_m = random.choice(spacings_m, p=[0.75, 0.23, 0.02])
    rate_hz = random.choice([500, 250, log_uniform(random, 250, 1300)], p=[0.68, 0.07, 0.25])
    low_hz = 10 if random.random() < 0.8 else log_uniform(random, 4, 30)
    high_hz = rate_hz * (0.4 if random.random() < 0.8 else random.uniform(0.2, 0.4))
    gauge_m = 10 if random.random() < 0.5 else log_uniform(random, 2, 25)
    dip = random.choice([0, np.pi / 2, random.uniform(0, np.pi / 2)], p=[0.4, 0.45, 0.15])
    dips = np.full(rows, dip)
    if random.random() < 0.12:
        from_heel_m = (random.uniform(0, 1.5 * rows) - np.arange(rows)) * spacing_m
        dips = np.clip(from_heel_m / random.uniform(150, 500), 0, np.pi / 2)
    steps_m = spacing_m * np.c_[np.cos(dips), np.zeros(rows), np.sin(dips)]
    return Recorder(np.cumsum(steps_m, axis=0), gauge_m, float(rate_hz), low_hz, high_hz)


def _cloud_m(random: Random, recorder: Recorder, range_m: tuple[float, float]) -> Vectors:
    """Beside the fiber or beyond its ends, and below it more often than above."""
    direction = unit(random.normal(size=3) * [1, 1, random.choice([0.2, 1])])
    if random.random() < 0.8:
        direction[2] = abs(direction[2])
    distance_m = log_uniform(random, *range_m)
    if random.random() < 0.4:
        distance_m = random.uniform(range_m[0], range_m[1] / 2)
    cloud_m = random.choice(recorder.positions_m) + distance_m * direction
    is_clear = np.linalg.norm(recorder.positions_m - cloud_m, axis=1).min() > 0.6 * range_m[0]
    return cloud_m if is_clear else _cloud_m(random, recorder, range_m)


def _any_rock(random: Random, cloud_m: Vectors, recorder: Recorder) -> Rock:
    vp_m_s = random.uniform(2800, 6200)
    vs_m_s = max(vp_m_s / random.uniform(1.55, 2.0), 1650)
    # What is seen from far away has come through rock that absorbs little.
    range_m = np.linalg.norm(cloud_m - recorder.positions_m.mean(axis=0))
    quality = max(log_uniform(random, 40, 600), range_m / vs_m_s / log_uniform(random, 0.004, 0.02))
    epsilon = random.uniform(0, 0.5) if range_m < 1500 and random.random() < 0.55 else 0.0
    return _anisotropic(random, Rock(vp_m_s, vs_m_s, quality=quality), epsilon)


def _anisotropic(random: Random, rock: Rock, epsilon: float) -> Rock:
    delta, gamma = epsilon * random.uniform(0.45, 0.7), epsilon * random.uniform(0.5, 1)
    return replace(rock, epsilon=epsilon, delta=delta, gamma=gamma)


def _any_layers(random: Random, rock: Rock, recorder: Recorder, cloud_m: Vectors) -> VelocityModel:
    """Beds that differ a little, under a cover that may slow to a third towards the surface."""
    depths_m = recorder.positions_m[:, 2]
    top_m = np.sort(random.uniform(depths_m.min() - 50, depths_m.max(), 10))
    base_m = min(random.uniform(depths_m.min(), depths_m.max() + 200), cloud_m[2])
    cover = np.clip((base_m - top_m) / random.uniform(100, 1200), 0, 1) ** random.uniform(0.3, 1.5)
    slower = (1 + random.uniform(0, 2.2) * cover) * random.lognormal(0, 0.06, 10)
    vp_m_s, vs_m_s = rock.vp_m_s / slower, rock.vs_m_s / slower ** random.uniform(1, 1.3)
    return VelocityModel(top_m, vp_m_s, vs_m_s, *np.zeros((3, 10)))


def _rock_of_layer(layers: VelocityModel, depth_m: float, quality: float) -> Rock:
    columns = layers.vp_m_s, layers.vs_m_s, layers.epsilon, layers.delta, layers.gamma
    vp, vs, epsilon, delta, gamma = (float(c[layer_at(layers, depth_m)]) for c in columns)
    return Rock(vp, vs, epsilon, delta, gamma, quality=quality)
