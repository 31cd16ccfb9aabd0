"""Judges a model of any architecture, on simulated scenes or on a stage's labelled record."""

from collections.abc import Callable
from math import pi
from pathlib import Path

from microseis.condition import working_grid
from microseis.errors import InputError
from microseis.networks import ARCHITECTURES, Model, load_model
from microseis.simulate.chance import log_uniform
from microseis.train.data import Data
from microseis.train.layouts import Layout, Layouts, Random, any_layout, site_layouts, well_layouts
from microseis.train.locating import as_simulated, plane_of
from microseis.train.plain import plain_scene
from microseis.train.recorded import Period, split_stage
from microseis.train.scores import Evaluation, Tally
from microseis.train.settings import EvaluateSettings
from microseis.train.simulated import simulate_scene
from microseis.train.streams import Stream, random_stream

Progress = Callable[[float], object]  # is told the share that is done, and may raise to cancel

_ROWS, _COLUMNS = 192, 1536
_DIPS = {"vertical": pi / 2, "horizontal": 0.0}
_MAX_DRAWS = 200
_MAX_PIECE_S, _MAX_PIECE_VALUES = 60.0, 12_000_000


def evaluate(
    model: Path, settings: EvaluateSettings, data: Data, progress: Progress = float
) -> Evaluation:
    loaded = load_model(model)
    threshold = settings.threshold or loaded.card.threshold
    if settings.source == "simulation":
        tally = tally_simulation(loaded, settings, data, Stream.EVALUATION, progress)
        description = describe_simulation(settings, as_simulated(loaded.network, data))
        return tally.evaluation(threshold, description, by_scene=True)
    if data.stage is None:
        raise InputError("evaluating on a stage needs its recordings")
    _, period = split_stage(data.stage, data.conditioning, settings.last_share)
    part = "" if settings.last_share == 1 else f"The last {settings.last_share:.0%} of "
    description = f"{part}{data.stage.name}, against its labels."
    return tally_stage(loaded, period, progress).evaluation(threshold, description, by_scene=False)


def describe_simulation(settings: EvaluateSettings, data: Data) -> str:
    kind = "plain simulated" if settings.plain else "simulated"
    wells = "wells" if settings.well == "any" else f"{settings.well} wells"
    where = f"the geometry of {data.site.name}" if data.site else f"random {wells}"
    return (
        f"{settings.scenes} {kind} scenes in {where}, half with an event at an SNR of "
        f"{settings.min_snr:g} to {settings.max_snr:g}."
    )


def tally_simulation(
    model: Model, settings: EvaluateSettings, data: Data, stream: Stream, progress: Progress = float
) -> Tally:
    layouts: Layouts = any_layout
    if settings.well != "any":
        layouts = well_layouts(_DIPS[settings.well], data.conditioning)
    if data.site:
        layouts = site_layouts(data.site, data.conditioning)
    tally, plane = Tally(), plane_of(model.network)
    for index in range(settings.scenes):
        random = random_stream(stream, settings.seed, index)
        column, snr = (
            random.uniform(0.05, 0.3) * _COLUMNS,
            log_uniform(random, settings.min_snr, settings.max_snr),
        )
        events = {} if index % 2 else {column: snr}
        if plane:
            scene = plane.scene(random, _COLUMNS, events)
        elif settings.plain:
            scene = plain_scene(random, _accepted_layout(model, layouts, random), _COLUMNS, events)
        else:
            layout = _accepted_layout(model, layouts, random)
            scene = simulate_scene(random, layout, _COLUMNS, events, whole=True)
        tally.add(scene, model.find(scene.panel))
        progress((index + 1) / settings.scenes)
    return tally


def tally_stage(model: Model, period: Period, progress: Progress = float) -> Tally:
    """Each fiber counts by itself: an event that three fibers saw is three events."""
    tally, done_s = Tally(), 0.0
    total_s = sum(stretch.seconds for stretch in period.stretches)
    for stretch in period.stretches:
        grid = working_grid(stretch.segment, stretch.fiber, period.conditioning)
        model.card.check_sampling(grid.rate_hz, grid.spacing_m)
        context = grid.samples(ARCHITECTURES[model.card.architecture].context_s)
        piece = min(grid.samples(_MAX_PIECE_S), _MAX_PIECE_VALUES // grid.rows)
        start, end = (
            stretch.segment.sample_at(t) // grid.decimation
            for t in (stretch.start_ns, stretch.end_ns)
        )
        for first in range(start, end, piece):
            stop = min(first + piece, end)
            scene = period.scene(stretch, first - context, stop + context)
            owned = range(first - scene.panel.first, stop - scene.panel.first)
            tally.add(scene, model.find(scene.panel), owned)
            done_s += (stop - first) / grid.rate_hz
            progress(min(done_s / total_s, 1))
    return tally


def _accepted_layout(model: Model, layouts: Layouts, random: Random) -> Layout:
    draws = 0
    while True:
        layout, draws = layouts(random, _ROWS), draws + 1
        try:
            model.card.check_sampling(layout.recorder.rate_hz, layout.recorder.spacing_m)
        except InputError:
            if draws == _MAX_DRAWS:
                raise
        else:
            return layout
