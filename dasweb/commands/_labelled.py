"""The options with which `train` and `evaluate` name a site, recordings and their labels."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from dasweb.commands._hints import hint_options, parse_hints
from dasweb.commands._records import read_records, warn
from microseis.errors import InputError
from microseis.geometry.site_file import read_site
from microseis.locate.picks_file import read_picks
from microseis.tables import read_table
from microseis.train import Data, Label, Stage

FILE = click.Path(dir_okay=False, path_type=Path)
_OPTIONS = (
    click.argument("paths", metavar="[PATH]...", nargs=-1, type=click.Path(path_type=Path)),
    click.option("--site", type=FILE, help="Names the fibers, and gives simulation its geometry."),
    click.option("--events", type=FILE, help="A table of the events in the recordings."),
    click.option("--picks", type=FILE, help="A picks.csv, for events that have picks."),
    click.option("--rejected", type=FILE, help="A table of detections that are not events."),
    click.option(
        "--travel-s",
        default=Stage.travel_s,
        type=click.FloatRange(0.05, 8),
        show_default=True,
        help="The direct waves pass within this long of an event's time.",
    ),
    hint_options,
)


def data_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def read_data(
    paths: tuple[Path, ...],
    site: Path | None,
    events: Path | None,
    picks: Path | None,
    rejected: Path | None,
    travel_s: float,
    **stated: Any,
) -> Data:
    place = read_site(site) if site else None
    surveyed = place if place and any(fiber.positions for fiber in place.fibers) else None
    if not paths:
        if events or picks or rejected:
            raise InputError("labels need the recordings that they belong to; give their PATH")
        return Data(place)
    records = read_records(paths, place.fibers if place else (), parse_hints(stated))
    labels = _labels(events, picks, travel_s, {fiber.name for fiber in records})
    name = ", ".join(path.resolve().name for path in paths[:3])
    name += " (simulated)" if place and place.simulated else ""
    return Data(surveyed, Stage(name, list(records.items()), labels, _times_ns(rejected), travel_s))


def _labels(
    events: Path | None, picks: Path | None, travel_s: float, fibers: set[str]
) -> list[Label]:
    """An event that is in both files counts once, with its picks."""
    picked = read_picks(picks.read_bytes(), str(picks)) if picks else []
    if unknown := sorted({name for event in picked for name in event.picks} - fibers):
        warn(
            f"Warning: {picks}: no recording is of {', '.join(unknown)}, so those picks are unused"
        )
    labels = [Label(event.first_arrival_ns, event.picks) for event in picked]
    return labels + [
        Label(time_ns)
        for time_ns in _times_ns(events)
        if not any(-0.1 <= (label.time_ns - time_ns) / 1e9 <= travel_s for label in labels)
    ]


def _times_ns(path: Path | None) -> list[int]:
    if path is None:
        return []
    table = read_table(path.read_bytes(), str(path), "events")
    for sentence in (*table.assumptions, *table.describe_rejected()):
        warn(f"{path}: {sentence}")
    return table.require().time_ns.tolist()
