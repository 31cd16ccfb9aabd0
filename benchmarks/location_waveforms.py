"""The default run from end to end: waveforms in, locations and magnitudes out.

python -m benchmarks.location_waveforms
"""

import csv
from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np

from benchmarks.location_cases import WAMRIEW, forge_folder, with_velocities
from microseis.compare import CompareSettings, compare_catalogs
from microseis.detect.detection import Picks
from microseis.geometry.site import ChannelPositions, Fiber, Site, fiber_for
from microseis.geometry.site_file import read_site
from microseis.locate import LocateSettings, Location, Locator, Unlocated
from microseis.locate.stack_search import Section
from microseis.locate.stacking import Stacker, StackSettings
from microseis.magnitude import Magnitude
from microseis.networks import cached_model, shipped_models
from microseis.networks.wamriew.config import WamriewConfig
from microseis.pipeline import (
    Event,
    LocalRun,
    ProcessSettings,
    Solver,
    event_table,
    join_detections,
)
from microseis.read import Record, build_record, inspect_file
from microseis.simulate.chance import log_uniform
from microseis.simulate.demo import write_demo_stage
from microseis.times import NS_PER_S, to_ns
from microseis.train.locating import LOCATING_SNR, Plane

SETTINGS = ProcessSettings()
_SAME_EVENT = CompareSettings(tolerance_s=0.15, clock_offset_s=0)


def detect(site: Site, files: list[Path]) -> tuple[list[Event], dict[str, Record]]:
    records = {
        fiber: build_record(
            inspect_file(p) for p in files if fiber_for(p.name, site.fibers) is fiber
        )
        for fiber in site.fibers
    }
    events = join_detections(LocalRun(site, records, SETTINGS).detections(), site, SETTINGS)
    return list(events), {fiber.name: record for fiber, record in records.items()}


def simulated_scores(seeds: range, duration_s: int = 120) -> dict[str, dict[str, float]]:
    """Of the events that became points. Regions are scored for every located event."""
    outcomes: dict[str, list[tuple[float, float]]] = {"true velocities": [], "3% too fast": []}
    sources = extra = 0
    for seed in seeds:
        with TemporaryDirectory() as folder:
            stage = write_demo_stage(Path(folder), seed, duration_s=duration_s)
            site, truth = read_site(stage.site_file), stage.sources
            events, records = detect(site, list(stage.files))
            for name, believed in zip(
                outcomes, (site, with_velocities(site, 1.03, 1.03)), strict=True
            ):
                solver = Solver(believed, records, SETTINGS)
                solutions = [solver.solve(event.detections) for event in events]
                table = event_table(events, solutions)
                found = compare_catalogs(table, truth, _SAME_EVENT, [(0, 2**62)], [(0, 2**62)])
                true_m = np.c_[truth.east_m, truth.north_m, truth.depth_m][found.paired_b]
                places = (solutions[int(n) - 1].place for n in table.event_id[found.paired_a])
                outcomes[name] += map(_outcome, places, true_m)
        sources, extra = sources + len(truth), extra + len(found.only_a)
    return {name: _scores(np.array(rows), sources, extra) for name, rows in outcomes.items()}


def _outcome(place: object, true_m: np.ndarray) -> tuple[float, float]:
    if not isinstance(place, Location):
        return np.nan, np.nan
    point_m = np.array([place.east_m, place.north_m, place.depth_m], float)
    return float(np.linalg.norm(point_m - true_m)), place.region.contains(true_m)


def _scores(rows: np.ndarray, sources: int, extra: int) -> dict[str, float]:
    return {
        "sources": sources,
        "found": len(rows),
        "extra events": extra,
        "points": np.isfinite(rows[:, 0]).sum(),
        "median error (m)": np.nanmedian(rows[:, 0]),
        "in the 90% region (%)": 100 * np.nanmean(rows[:, 1]),
    }


def wamriew_scores(seeds: range) -> dict[str, dict[str, float]]:
    """On scenes like those that the paper's networks are evaluated on, at an SNR of 5 to 100."""
    plane, model = Plane(WamriewConfig()), cached_model(shipped_models()["neural"])
    recorder, depth_m = plane.layout.recorder, plane.layout.recorder.positions_m[:, 2]
    survey = ChannelPositions(np.arange(recorder.channels), *recorder.positions_m.T)
    site = replace(WAMRIEW, fibers=(Fiber("V", positions=survey),))
    locator = Locator(site, LocateSettings(head_waves=False))  # the paper simulates none
    stackers = {
        "stack": Stacker(WAMRIEW.velocity, depth_m, StackSettings()),
        "stack, leaving none out": Stacker(WAMRIEW.velocity, depth_m, StackSettings(min_lead=0)),
    }
    errors, column_ns = defaultdict(list), NS_PER_S / recorder.rate_hz
    for random in map(np.random.default_rng, seeds):
        scene = plane.scene(random, 1536, {300: log_uniform(random, *LOCATING_SNR)})
        seen = max(model.find(scene.panel), key=lambda f: f.confidence, default=None)
        if seen is None or seen.confidence < model.card.threshold:
            continue
        picks = [Picks(c.phase, c.row, (c.column * column_ns).astype(np.int64)) for c in seen.picks]
        curves = [(c.phase, c.row, c.column) for c in seen.picks]
        values = scene.panel.values[:, :768]
        section = Section(values, recorder.rate_hz, depth_m, seen.first, seen.row, curves)
        places = {name: stacker.locate(section) for name, stacker in stackers.items()}
        for name, place in (places | {"picks": locator.locate({"V": picks})}).items():
            if not isinstance(place, Unlocated):
                ratio = np.divide((place.radial_m, place.depth_m), scene.events[0].source_m[::2])
                errors[name].append(100 * np.abs(ratio - 1))
    return {name: _percentages(np.array(rows), len(seeds)) for name, rows in errors.items()}


def _percentages(errors: np.ndarray, sources: int) -> dict[str, float]:
    (offset, depth), (usual_offset, usual_depth) = errors.mean(axis=0), np.median(errors, axis=0)
    return {
        "sources": sources,
        "located": len(errors),
        "mean offset error (%)": offset,
        "mean depth error (%)": depth,
        "median offset error (%)": usual_offset,
        "median depth error (%)": usual_depth,
    }


def forge_scores(folder: Path) -> dict[str, float]:
    """Each record is judged by its most confident event."""
    site = read_site(folder / "site.toml")
    events, records = detect(site, sorted((folder / "events").iterdir()))
    solver, errors, gaps, stated_m = Solver(site, records, SETTINGS), [], [], []
    with (folder / "published_events.csv").open() as stream:
        published = list(csv.DictReader(stream))
    for row in published:
        time_ns = to_ns(datetime.fromisoformat(row["time"]))
        within = [event for event in events if abs(event.time_ns - time_ns) < NS_PER_S]
        if not within:
            continue
        solution = solver.solve(max(within, key=lambda event: event.confidence).detections)
        if isinstance(solution.place, Location):
            errors.append(abs(solution.place.range_m / float(row["range_m"]) - 1))
            stated_m.append(solution.place.depth_error_m)
        if isinstance(solution.local, Magnitude):
            gaps.append(solution.local.measured - float(row["magnitude"]))
    return {
        "records": len(published),
        "with a distance": len(errors),
        "median distance error (%)": 100 * np.median(errors),
        "least depth error (m)": min(stated_m),
        "magnitude bias": np.mean(gaps),
        "magnitude scatter": np.std(gaps, ddof=1),
    }


@click.command(help=__doc__)
@click.option("--stages", default=3, show_default=True, help="Simulated, of two minutes each.")
@click.option("--first-seed", default=100, show_default=True)
@click.option("--scenes", default=400, show_default=True, help="In Wamriew's geometry.")
def main(stages: int, first_seed: int, scenes: int) -> None:
    cases = simulated_scores(range(first_seed, first_seed + stages)) if stages else {}
    cases = {f"Simulated, three fibers, {name}": scores for name, scores in cases.items()}
    for name, scores in wamriew_scores(range(scenes)).items():
        cases[f"Simulated, Wamriew's geometry, {name}"] = scores
    for case, scores in (cases | {"Real, FORGE 2019": forge_scores(forge_folder())}).items():
        click.echo(f"{case}: {', '.join(f'{name} {value:.3g}' for name, value in scores.items())}")


if __name__ == "__main__":
    main()
