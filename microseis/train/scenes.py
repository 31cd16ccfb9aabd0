"""Draws scenes from the simulator, from a stage, or from both."""

from dataclasses import dataclass, replace

from microseis.errors import InputError
from microseis.networks import DENOISING
from microseis.networks.panels import Scene
from microseis.train.data import Data
from microseis.train.layouts import Layout, Layouts, Random, any_layout, site_layouts
from microseis.train.plain import plain_scene
from microseis.train.recorded import Period, split_stage
from microseis.train.settings import TrainSettings
from microseis.train.simulated import training_events, training_scene

_SITE_SHARE = 0.75  # the rest keep a model from forgetting every other geometry
_PLAIN_SHARE = 0.2  # a bare pulse with no coda is an event too


@dataclass(frozen=True, eq=False)
class Scenes:
    settings: TrainSettings
    at_site: Layouts | None
    period: Period | None  # the part of the stage that these come from

    @property
    def real_share(self) -> float:
        return {"simulation": 0, "both": 0.5, "stage": 1}[self.settings.source]

    def layout(self, random: Random, rows: int) -> Layout:
        layouts = self.at_site if self.at_site and random.random() < _SITE_SHARE else any_layout
        return layouts(random, rows)

    def draw(self, random: Random, rows: int, columns: int) -> Scene:
        if self.period and random.random() < self.real_share:
            return self.period.draw(random, rows, columns)
        if self.period and self.settings.noise == "stage" and random.random() < 0.5:
            return _in_real_noise(random, self.layout, self.period, rows, columns)
        layout = self.layout(random, rows)
        if random.random() < _PLAIN_SHARE:
            return plain_scene(random, layout, columns, training_events(random, columns))
        return training_scene(random, layout, columns)


def split_scenes(settings: TrainSettings, data: Data) -> tuple[Scenes, Scenes]:
    """For training and for validation. Raises `InputError` if the data cannot give both."""
    is_simulated = settings.source != "stage"
    at_site = site_layouts(data.site, data.conditioning) if data.site and is_simulated else None
    if settings.source == "simulation" and settings.noise == "modelled":
        return Scenes(settings, at_site, None), Scenes(settings, at_site, None)
    if data.stage is None:
        raise InputError("learning from a stage's events or its noise needs its recordings")
    early, late = split_stage(data.stage, data.conditioning, settings.validation_share)
    needs_labels = settings.architecture not in DENOISING
    for period in (early, late):
        period.check(
            needs_events=needs_labels and settings.source != "simulation",
            needs_quiet=needs_labels and settings.noise == "stage",
        )
    return Scenes(settings, at_site, early), Scenes(settings, at_site, late)


def describe(settings: TrainSettings, data: Data) -> str:
    """For the model's card."""
    parts = []
    if settings.source != "stage":
        where = f"the geometry of {data.site.name}" if data.site else "random geometries"
        has_real_noise = data.stage and settings.noise == "stage"
        noise = (
            f"modelled noise and that of {data.stage.name}"
            if data.stage and has_real_noise
            else "modelled noise"
        )
        parts.append(f"Simulated events in {where}, in {noise}.")
    if data.stage and settings.source != "simulation" and settings.architecture in DENOISING:
        parts.append(f"The recordings of {data.stage.name}, with no clean data.")
    elif data.stage and settings.source != "simulation":
        events, picked = data.stage.events, sum(any(e.fibers.values()) for e in data.stage.events)
        parts.append(
            f"{len(events)} events of {data.stage.name}, {picked} with picks, and "
            f"{len(data.stage.rejected_ns)} rejected times; the last "
            f"{settings.validation_share:.0%} were held out."
        )
    return " ".join(parts)


def _in_real_noise(
    random: Random, layouts: Layouts, period: Period, rows: int, columns: int
) -> Scene:
    noise = period.quiet_panel(random, rows, columns)
    layout = layouts(random, len(noise.values))
    band = period.conditioning.low_hz, period.conditioning.high_hz
    recorder = replace(layout.recorder, rate_hz=noise.rate_hz, low_hz=band[0], high_hz=band[1])
    values = noise.values[: recorder.channels]
    return training_scene(random, replace(layout, recorder=recorder), values.shape[1], values)
