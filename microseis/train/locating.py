"""What a locating network learns from: events at known places, ray-traced to one fiber."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from microseis.condition import ConditioningSettings
from microseis.condition.fir import Floats
from microseis.errors import InputError
from microseis.geometry.site import Site
from microseis.networks import ARCHITECTURES
from microseis.networks.card import parse
from microseis.networks.panels import Scene
from microseis.networks.wamriew.config import MAX_WINDOW_S, WamriewConfig
from microseis.networks.wamriew.geometry import site_geometry
from microseis.networks.wamriew.images import ONSET, RATE_HZ, scene_rows
from microseis.simulate.chance import log_uniform
from microseis.simulate.direct import direct_wave, layer_at
from microseis.simulate.field_event import Arrival, Ground, field_event, with_ringing
from microseis.simulate.rock import MODES, Mode, Rock, Vectors
from microseis.simulate.sources import Source, random_mechanism
from microseis.simulate.wavelets import Brune, Ormsby, Wavelet
from microseis.simulate.waves import Recorder, Wave, add_wave
from microseis.train.data import Data
from microseis.train.layouts import Layout, Random
from microseis.train.scenes import Scenes
from microseis.train.settings import TrainSettings
from microseis.train.simulated import Event, simulate_scene
from microseis.traveltime import travel_times

if TYPE_CHECKING:
    from microseis.networks.network import Network

# Of the largest wave. Below that P is lost, and most of the offset with it.
LOCATING_SNR = 5.0, 100.0

_ORMSBY_HZ = ((50, 200, 300, 400), (100, 250, 350, 550))  # the least and most of each corner
_FIELD_SHARE = 0.3  # of events get a Brune pulse, coda and conversions; the paper's have none
_NOISE_SHARE = 0.3  # of scenes. Windows that miss an event are negatives too
_QUALITY = (100.0, 1000.0)


def locates(architecture: str) -> bool:
    return ARCHITECTURES[architecture].task == "detect-and-locate"


def check_locating(settings: TrainSettings, data: Data) -> None:
    if not locates(settings.architecture):
        return
    if settings.source != "simulation":
        raise InputError(
            f"{settings.architecture} learns from simulation only, where every place is known; "
            "a stage can give it noise"
        )
    if data.site:
        site_geometry(data.site)


def moved_to_site(network: "Network", data: Data) -> "Network":
    """A locator keeps its weights, whose shapes no geometry changes. Others stay as they are."""
    if not isinstance(network.config, WamriewConfig):
        return network
    moved = type(network)(fitted(network.config, data))
    moved.load_state_dict(network.state_dict())
    return moved.placed()


def fitted(config: WamriewConfig, data: Data) -> WamriewConfig:
    """In the geometry of the site, if there is one, and with a window that holds every event."""
    geometry = site_geometry(data.site, config.fiber) if data.site else config.geometry
    config = parse(WamriewConfig, dict(config) | {"geometry": geometry}, "the config")
    needed_s = ceil(100 * Plane(config).longest_event_s() / (1 - ONSET[1])) / 100
    if needed_s > MAX_WINDOW_S:
        raise InputError(
            f"{geometry.name}: its events need a window of {needed_s:g} s, and {MAX_WINDOW_S:g} s "
            "is the most; survey a shorter stretch of the fiber, or lower max_offset_m"
        )
    return config.model_copy(update={"window_s": max(config.window_s, needed_s)})


@dataclass(frozen=True, eq=False)
class Plane:
    """Sources anywhere in a vertical plane through the fiber, which stands at the origin."""

    config: WamriewConfig

    @cached_property
    def layout(self) -> Layout:
        geometry, band = self.config.geometry, ConditioningSettings()
        depth_m = np.linspace(geometry.top_m, geometry.bottom_m, scene_rows(geometry))
        positions_m = np.outer(depth_m, (0, 0, 1))
        recorder = Recorder(
            positions_m, geometry.gauge_length_m, RATE_HZ, band.low_hz, band.high_hz
        )
        middle_m = np.array([np.mean(self.config.offsets_m), 0, np.mean(self.config.depths_m)])
        return Layout(recorder, Ground(self._rock(middle_m[2]), geometry.velocity), middle_m)

    def scene(
        self,
        random: Random,
        count: int,
        snr_by_column: dict[float, float],
        noise: Floats | None = None,
    ) -> Scene:
        """Like `simulate_scene`. Each event's P starts at its column."""
        scene = simulate_scene(random, self.layout, count, snr_by_column, noise, event=self._event)
        depth_m = self.layout.recorder.positions_m[:, 2]
        return replace(scene, panel=replace(scene.panel, depth_m=depth_m))

    def longest_event_s(self) -> float:
        """From the first P to the last S, which is longest from a corner of the plane."""
        corners = product(self.config.offsets_m, (0,), self.config.depths_m)
        times_s = (partial(self._times_s, np.array(corner)) for corner in corners)
        return max(float(of("SV").max() - of("P").min()) for of in times_s)

    def _event(
        self, random: Random, layout: Layout, column: float, count: int, whole: bool
    ) -> Event:
        is_field = random.random() < _FIELD_SHARE
        at_m = np.array(
            [random.uniform(*self.config.offsets_m), 0, random.uniform(*self.config.depths_m)]
        )
        rock = self._rock(at_m[2])
        source = Source(0.0, at_m, 0.0, random_mechanism(random, rock), _wavelet(random, is_field))
        waves = self._waves(random, replace(rock, quality=log_uniform(random, *_QUALITY)), source)
        shift_s = column / RATE_HZ - waves["P"].arrival_s.min()
        waves = {
            mode: replace(wave, onset_s=wave.onset_s + shift_s) for mode, wave in waves.items()
        }
        source = replace(source, time_s=shift_s)
        if is_field:
            return *field_event(
                random, layout.recorder, layout.ground, source, waves, count
            ), source
        samples = np.zeros((layout.recorder.channels, count), np.float32)
        p_peak, s_peak = (add_wave(samples, 0, layout.recorder, waves[mode]) for mode in MODES[:2])
        arrivals = (
            Arrival("P", waves["P"].arrival_s, p_peak),
            Arrival("S", waves["SV"].arrival_s, s_peak),
        )
        return samples, arrivals, source

    def _waves(self, random: Random, rock: Rock, source: Source) -> dict[Mode, Wave]:
        """Times are traced through the layers. Amplitudes are those of the source's own layer."""
        p, sv = (
            replace(
                direct_wave(self.layout.recorder, rock, source, mode),
                onset_s=self._times_s(source.position_m, mode),
            )
            for mode in MODES[:2]
        )
        # S loses more on its way than P does, and SH does not stretch a vertical fiber.
        p = replace(p, amplitude=p.amplitude * log_uniform(random, 1, 6))
        return {"P": p, "SV": sv, "SH": replace(sv, amplitude=0 * sv.amplitude)}

    def _times_s(self, source_m: Vectors, mode: Mode) -> np.ndarray:
        """Of the transmitted wave, as in the paper: a head wave is earlier, but far weaker."""
        assert self.layout.ground.layers is not None
        ends_m = self.layout.recorder.gauge_ends_m
        return travel_times(self.layout.ground.layers, mode, source_m, ends_m, head_waves=False)

    def _rock(self, depth_m: float) -> Rock:
        geometry = self.config.geometry
        return Rock(*geometry.layers[int(layer_at(geometry.velocity, depth_m))][1:])


@dataclass(frozen=True, eq=False)
class PlaneScenes(Scenes):
    plane: Plane

    def draw(self, random: Random, rows: int, columns: int) -> Scene:
        noise = None
        if self.period and random.random() < 0.5:
            quiet = self.period.quiet_panel(random, rows, columns).values
            noise = np.pad(quiet, ((0, rows - len(quiet)), (0, 0)), "symmetric")
        count = columns if noise is None else noise.shape[1]
        event = {random.uniform(0.1, 0.45) * count: log_uniform(random, *LOCATING_SNR)}
        return self.plane.scene(
            random, count, {} if random.random() < _NOISE_SHARE else event, noise
        )


def plane_of(network: "Network") -> Plane | None:
    return Plane(network.config) if isinstance(network.config, WamriewConfig) else None


def as_simulated(network: "Network", data: Data) -> Data:
    """For descriptions: a locator is simulated in its own geometry, whatever the data's site."""
    plane = plane_of(network)
    return replace(data, site=Site(plane.config.geometry.name)) if plane else data


def _wavelet(random: Random, is_field: bool) -> Wavelet:
    if is_field:
        return with_ringing(random, Brune(log_uniform(random, 60, 300), 3))
    return Ormsby(tuple(random.uniform(*_ORMSBY_HZ)))
