"""What the linker learns from: the tracks of simulated scenes, each with its event and role."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.networks.linker.clues import Graph, graph_of
from microseis.networks.linker.layers import ROLES
from microseis.networks.network import Window
from microseis.networks.panels import Curve, Scene
from microseis.networks.unet import UNet
from microseis.networks.unet.decode import tracks_of
from microseis.networks.unet.layers import CELL_ROWS
from microseis.networks.unet.targets import make_example
from microseis.networks.unet.view import View
from microseis.pick.curves import Track
from microseis.simulate.chance import log_uniform
from microseis.train.layouts import Layout, Random, any_layout, in_shale
from microseis.train.plain import nearby_event
from microseis.train.simulated import Event, cloud_event, simulate_scene

NO_EVENT = -1
_EVENT_COUNTS = {0: 0.14, 1: 0.52, 2: 0.17, 3: 0.08, 5: 0.05, 10: 0.04}  # and how often
_PLAIN_SHARE, _SHALE_SHARE = 0.2, 0.2
_REPEATING_SHARE = 0.4  # of swarms are one source that slips again and again
_IDEAL_SHARE = 0.1  # of scenes get perfect maps, so that a better network is no stranger
_ON_CURVE = 8.0  # columns
_PULSE = np.arange(24)
_LEAST_POWER = 0.01  # of the noise's: an event with less along a track did not cause it


@dataclass(frozen=True, eq=False)
class Lesson:
    graph: Graph
    event: NDArray[np.int64]  # of each track, or NO_EVENT
    role: NDArray[np.int64]


def draw_lesson(random: Random, network: UNet) -> Lesson | None:
    """None if the scene has no tracks."""
    scene, signals = _scene(random)
    view = View.of(scene.panel)
    image = view.image(scene.panel.values)
    if random.random() < _IDEAL_SHARE:
        maps = make_example(scene, Window(len(image) + CELL_ROWS, image.shape[1]))["target"]
    else:
        maps = network.maps(image)
    if not (tracks := tracks_of(maps, view, scene.panel)):
        return None
    event, role = np.array([label(track, scene, signals) for track in tracks]).T
    return Lesson(graph_of(tracks, scene.panel), event, role)


def label(track: Track, scene: Scene, signals: list[Floats]) -> tuple[int, int]:
    """The direct wave that most of it follows, or else the event that is loudest along it."""
    share, event, phase = max(
        (
            (_share_on(track, curve), index, curve.phase)
            for index, truth in enumerate(scene.events)
            for curve in truth.curves
        ),
        default=(0, NO_EVENT, "P"),
    )
    if share > 0.5:
        return event, ROLES.index(phase)
    powers = [_LEAST_POWER, *(_power_along(track, signal) for signal in signals)]
    return int(np.argmax(powers)) + NO_EVENT, ROLES.index("other")


def _share_on(track: Track, curve: Curve) -> float:
    """A little less for each column away, so that the nearer of two curves wins."""
    away = np.abs(track.column - np.interp(track.row, np.arange(len(curve.column)), curve.column))
    return float(np.average((away < _ON_CURVE) * (1 - away / 50), weights=track.mass))


def _power_along(track: Track, signal: Floats) -> float:
    rows = track.row.astype(int).clip(0, len(signal) - 1)[:, None]
    columns = (track.column.astype(int)[:, None] + _PULSE).clip(0, signal.shape[1] - 1)
    return float(np.square(signal[rows, columns]).mean())


def _scene(random: Random) -> tuple[Scene, list[Floats]]:
    """Also each event alone, in units of the noise."""
    layout = any_layout(random, int(random.choice([96, 128, 192, 256])))
    if random.random() < _SHALE_SHARE:
        layout = in_shale(random, layout)
    count = int(random.choice([512, 1024, 1536], p=[0.25, 0.5, 0.25]))
    events = random.choice(list(_EVENT_COUNTS), p=list(_EVENT_COUNTS.values()))
    columns = random.uniform(0, 0.4 if events == 1 else random.uniform(0.3, 0.8), events) * count
    if events and random.random() < 0.15:
        columns[0] = random.uniform(8, 40)  # a triggered record
    usual_snr, spread = log_uniform(random, 1.2, 60), random.uniform(0.1, 0.8)
    snr = [usual_snr * random.lognormal(0, spread) for _ in columns]
    seed = random.integers(2**32) if random.random() < _REPEATING_SHARE else None
    draw = nearby_event if random.random() < _PLAIN_SHARE else cloud_event
    signals: list[Floats] = []

    def remembered(random: Random, layout: Layout, column: float, count: int, whole: bool) -> Event:
        own = random if seed is None else np.random.default_rng(seed)
        samples, arrivals, source = draw(own, layout, column, count, whole)
        signals.append(samples * (snr[len(signals)] / max(a.peak.max() for a in arrivals)))
        return samples, arrivals, source

    by_column, is_whole = dict(zip(columns, snr, strict=True)), random.random() < 0.8
    return simulate_scene(random, layout, count, by_column, None, is_whole, remembered), signals
