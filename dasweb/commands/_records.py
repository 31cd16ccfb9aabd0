"""From the paths on a command line to each fiber's record, with what is odd about them."""

from collections import defaultdict
from pathlib import Path

import click
from tqdm import tqdm

from microseis.errors import InputError
from microseis.geometry.site import Fiber, fiber_for
from microseis.read import ReadHints, Record, build_record, find_files, inspect_file, is_sidecar
from microseis.times import NS_PER_S, format_time

_ANY_FIBER = Fiber("fiber")
_MAX_GAPS_LISTED = 5


def read_records(
    paths: tuple[Path, ...], fibers: tuple[Fiber, ...], stated: ReadHints
) -> dict[Fiber, Record]:
    """With no fibers, every file belongs to one. A file that cannot be used is named."""
    infos = defaultdict(list)
    files = [path for path in find_files(paths) if path in paths or not is_sidecar(path.name)]
    for path in tqdm(files, desc="Reading headers", unit="file", leave=False, disable=None):
        try:
            fiber = _fiber_of(path, fibers or (_ANY_FIBER,))
            hints = fiber.hints.model_copy(update=stated.model_dump(exclude_none=True))
            infos[fiber].append(inspect_file(path, hints))
        except InputError as error:
            warn(f"Skipped {error}")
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
        warn(f"Skipped {name}: {cause}")
    names_by_warning = defaultdict(list)
    for info in dict.fromkeys(p.info for segment in record.segments for p in segment.pieces):
        for warning in info.warnings:
            names_by_warning[warning].append(info.name)
    for warning, (name, *others) in names_by_warning.items():
        warn(f"Warning: {name}{f' and {len(others)} more' if others else ''}: {warning}")
    for warning in record.warnings:
        warn(f"Warning: {warning}")
    for gap in record.gaps[:_MAX_GAPS_LISTED]:
        seconds = (gap.end_ns - gap.start_ns) / NS_PER_S
        warn(f"Warning: {fiber.name}: a gap of {seconds:g} s from {format_time(gap.start_ns)}")
    if record.gaps[_MAX_GAPS_LISTED:]:
        warn(f"Warning: {fiber.name}: {len(record.gaps)} gaps in all")


def warn(message: str) -> None:
    with tqdm.external_write_mode():
        click.echo(message, err=True)
