"""`dasweb process`: from recordings to `events.csv` and `picks.csv`, with no server."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError
from tqdm import tqdm

from dasweb.commands._hints import hint_options, parse_hints
from microseis.catalog.csv_file import write_events_csv
from microseis.detect.detection import Detection
from microseis.detect.detectors import DETECTORS
from microseis.errors import InputError
from microseis.geometry.site import Fiber, fiber_for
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
from microseis.read import ReadHints, Record, build_record, find_files, inspect_file, is_sidecar
from microseis.times import NS_PER_S, format_time

_ANY_FIBER = Fiber("fiber")
_MAX_GAPS_LISTED = 5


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
    records = _read_records(paths, fibers or (_ANY_FIBER,), parse_hints(stated))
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


def _read_records(
    paths: tuple[Path, ...], fibers: tuple[Fiber, ...], stated: ReadHints
) -> dict[Fiber, Record]:
    infos = defaultdict(list)
    files = [path for path in find_files(paths) if path in paths or not is_sidecar(path.name)]
    for path in tqdm(files, desc="Reading headers", unit="file", leave=False, disable=None):
        try:
            fiber = _fiber_of(path, fibers)
            hints = fiber.hints.model_copy(update=stated.model_dump(exclude_none=True))
            infos[fiber].append(inspect_file(path, hints))
        except InputError as error:
            _warn(f"Skipped {error}")
    records = {fiber: build_record(found) for fiber, found in infos.items()}
    for fiber, record in records.items():
        _report(fiber, record)
    if not any(record.segments for record in records.values()):
        raise InputError(f"no usable recording in {', '.join(map(str, paths))}")
    return records


def _fiber_of(path: Path, fibers: tuple[Fiber, ...]) -> Fiber:
    fiber = fiber_for(path.absolute().as_posix(), fibers)
    if fiber is None:
        patterns = ", ".join(each.files for each in fibers)
        raise InputError(f"{path.name}: its name matches no fiber of the site ({patterns})")
    return fiber


def _report(fiber: Fiber, record: Record) -> None:
    for name, cause in record.rejected:
        _warn(f"Skipped {name}: {cause}")
    names_by_warning = defaultdict(list)
    for info in dict.fromkeys(p.info for segment in record.segments for p in segment.pieces):
        for warning in info.warnings:
            names_by_warning[warning].append(info.name)
    for warning, (name, *others) in names_by_warning.items():
        _warn(f"Warning: {name}{f' and {len(others)} more' if others else ''}: {warning}")
    for warning in record.warnings:
        _warn(f"Warning: {warning}")
    for gap in record.gaps[:_MAX_GAPS_LISTED]:
        seconds = (gap.end_ns - gap.start_ns) / NS_PER_S
        _warn(f"Warning: {fiber.name}: a gap of {seconds:g} s from {format_time(gap.start_ns)}")
    if record.gaps[_MAX_GAPS_LISTED:]:
        _warn(f"Warning: {fiber.name}: {len(record.gaps)} gaps in all")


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
                _warn(warning)
    return detections


def _write_results(events: list[Event], out: Path) -> None:
    table = event_table(events)
    with (out / "events.csv").open("w", encoding="utf-8", newline="") as stream:
        write_events_csv(table, stream)
    with (out / "picks.csv").open("w", encoding="utf-8", newline="") as stream:
        write_picks_csv(zip(table.event_id, (e.detections for e in events), strict=True), stream)


def _warn(message: str) -> None:
    with tqdm.external_write_mode():
        click.echo(message, err=True)
