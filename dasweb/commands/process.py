"""`dasweb process`: from recordings to `events.csv` and `picks.csv`, with no server."""

from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError
from tqdm import tqdm

from dasweb.commands._hints import hint_options, parse_hints
from dasweb.commands._records import read_records, warn
from microseis.catalog.csv_file import write_events_csv
from microseis.detect.detection import Detection
from microseis.detect.detectors import DETECTORS
from microseis.geometry.site import Fiber
from microseis.geometry.site_file import read_site
from microseis.pipeline import (
    Event,
    ProcessSettings,
    event_table,
    merge_detections,
    plan_chunks,
    process_chunk,
    write_picks_csv,
)
from microseis.read import Record


@click.command("process")
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--site", type=click.Path(path_type=Path), help="The site.toml that names the fibers."
)
@click.option("--detector", type=click.Choice(list(DETECTORS)), help="By default, the best.")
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
    out: Path,
    changes: tuple[str, ...],
    **stated: Any,
) -> None:
    """Detect events in recordings. Each PATH is a file or a folder.

    A file that cannot be used is named, and the rest are processed.
    """
    settings = _settings([*changes, f"detector={detector}"] if detector else list(changes))
    fibers = read_site(site).fibers if site else ()
    records = read_records(paths, fibers, parse_hints(stated))
    out.mkdir(parents=True, exist_ok=True)
    events = merge_detections(_detect(records, settings), settings.merge_window_s)
    _write_results(events, out)
    click.echo(f"{len(events)} event{'' if len(events) == 1 else 's'} in {out / 'events.csv'}")


def _settings(changes: list[str]) -> ProcessSettings:
    values = ProcessSettings().model_dump()
    for change in changes:
        name, equals, value = change.partition("=")
        group, _, key = name.strip().rpartition(".")
        target = values.get(group) if group else values
        if not equals or not isinstance(target, dict) or key not in target:
            known = ", ".join(_setting_names(values))
            raise click.BadParameter(f"{change!r} sets none of {known}", param_hint="--set")
        target[key] = value.strip()
    try:
        return ProcessSettings.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].removeprefix("Value error, ")
        where = ".".join(map(str, problem["loc"]))
        raise click.BadParameter(f"{where}: {cause}", param_hint="--set") from error


def _setting_names(values: dict[str, Any]) -> list[str]:
    return [
        name
        for group, value in values.items()
        for name in ([f"{group}.{key}" for key in value] if isinstance(value, dict) else [group])
    ]


def _detect(records: dict[Fiber, Record], settings: ProcessSettings) -> list[Detection]:
    work = [
        (f, chunk) for f, record in records.items() for chunk in plan_chunks(record, settings, f)
    ]
    detections, warned = [], set()
    for fiber, chunk in tqdm(work, desc="Detecting", unit="chunk", disable=None):
        result = process_chunk(records[fiber], chunk, fiber, settings)
        detections += result.detections
        for warning in (f"Warning: {fiber.name}: {text}" for text in result.warnings):
            if warning not in warned:
                warned.add(warning)
                warn(warning)
    return detections


def _write_results(events: list[Event], out: Path) -> None:
    table = event_table(events)
    with (out / "events.csv").open("w", encoding="utf-8", newline="") as stream:
        write_events_csv(table, stream)
    with (out / "picks.csv").open("w", encoding="utf-8", newline="") as stream:
        write_picks_csv(zip(table.event_id, (e.detections for e in events), strict=True), stream)
