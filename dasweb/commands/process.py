"""`dasweb process`: from recordings to `events.csv` and `picks.csv`, with no server."""

from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from dasweb.commands._hints import hint_options, parse_hints
from dasweb.commands._records import read_records, warn
from dasweb.commands._settings import changed_settings
from microseis.catalog.csv_file import write_events_csv
from microseis.detect.detectors import DETECTORS
from microseis.geometry.site import Fiber, Site
from microseis.geometry.site_file import read_site
from microseis.locate import Unlocated
from microseis.networks import read_card
from microseis.pipeline import (
    ChunkResult,
    Event,
    LocalRun,
    ProcessSettings,
    Solution,
    check_rock,
    event_table,
    write_picks_csv,
)
from microseis.threads import keep_freed_memory


@click.command("process")
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--site", type=click.Path(path_type=Path), help="The site.toml that names the fibers."
)
@click.option("--detector", type=click.Choice(list(DETECTORS)), help="By default, the best.")
@click.option("--model", type=click.Path(path_type=Path), help="A model from `dasweb train`.")
@click.option("--denoiser", metavar="METHOD|FILE", help="Denoise before detecting.")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for events.csv and picks.csv.",
)
@click.option(
    "--set",
    "changes",
    metavar="GROUP.KEY=VALUE",
    multiple=True,
    help="Change a setting, such as conditioning.high_hz=150. May be repeated.",
)
@hint_options
def command(
    paths: tuple[Path, ...],
    site: Path | None,
    detector: str | None,
    model: Path | None,
    denoiser: str | None,
    out: Path,
    changes: tuple[str, ...],
    **stated: Any,
) -> None:
    """Detect events in recordings; with a site, locate and size them.

    Each PATH is a file or a folder. A file that cannot be used is named, and the rest go on.
    """
    weights = Path(denoiser) if denoiser and denoiser.endswith(".safetensors") else None
    named = {
        "detector": detector,
        "denoiser": read_card(weights).architecture if weights else denoiser,
    }
    chosen = [*changes, *(f"{key}={name}" for key, name in named.items() if name)]
    settings = changed_settings(ProcessSettings, chosen)
    geometry = read_site(site) if site else Site("")
    check_rock(geometry, settings, model)
    records = read_records(paths, geometry.fibers, parse_hints(stated))
    out.mkdir(parents=True, exist_ok=True)
    keep_freed_memory()
    solved = _run(LocalRun(geometry, records, settings, model, weights))
    events, solutions = [event for event, _ in solved], [solution for _, solution in solved]
    _write_results(events, solutions, out)
    located = sum(not isinstance(solution.place, Unlocated) for solution in solutions)
    found = f"{len(events)} event{'' if len(events) == 1 else 's'}"
    click.echo(f"{found}{f', {located} located,' if site else ''} in {out / 'events.csv'}")


def _run(run: LocalRun) -> list[tuple[Event, Solution]]:
    warned: set[str] = set()

    def report(fiber: Fiber, result: ChunkResult) -> None:
        progress.update()
        for warning in (f"Warning: {fiber.name}: {text}" for text in result.warnings):
            if warning not in warned:
                warned.add(warning)
                warn(warning)

    with tqdm(total=len(run.chunks), desc="Processing", unit="chunk", disable=None) as progress:
        return list(run.events(report))


def _write_results(events: list[Event], solutions: list[Solution], out: Path) -> None:
    with (out / "events.csv").open("w", encoding="utf-8", newline="") as stream:
        write_events_csv(event_table(events, solutions), stream)
    with (out / "picks.csv").open("w", encoding="utf-8", newline="") as stream:
        write_picks_csv(((str(n), e.detections) for n, e in enumerate(events, start=1)), stream)
