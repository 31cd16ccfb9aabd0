"""`dasweb locate`: from `picks.csv` to a located `events.csv`, with no server."""

import json
from pathlib import Path

import click
import numpy as np
from tqdm import tqdm

from dasweb.commands._settings import changed_settings
from microseis.catalog.csv_file import write_events_csv
from microseis.catalog.events import EventTable
from microseis.errors import InputError
from microseis.geometry.site import Points, Site
from microseis.geometry.site_file import read_site
from microseis.locate import LocateSettings, Location, Locator, Unlocated
from microseis.locate.location import CATALOG_VALUES
from microseis.locate.picks_file import PickedEvent, read_picks
from microseis.tables import SiteFrame, read_table

_FILE = click.Path(dir_okay=False, path_type=Path)
_EXTRA_COLUMNS = ("shape", "rms_s", "picks_used", "unlocated_reason")

_Results = list[tuple[PickedEvent, Location | Unlocated]]


@click.command("locate")
@click.argument("picks_file", metavar="PICKS", type=_FILE)
@click.option("--site", "site_file", required=True, type=_FILE, help="The site.toml.")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for events.csv and locations.json.",
)
@click.option(
    "--geophones",
    "geophones_file",
    type=_FILE,
    help="Names and positions. A geophone's picks have its name as their fiber, and channel 0.",
)
@click.option(
    "--set",
    "changes",
    metavar="KEY=VALUE",
    multiple=True,
    help="Change a setting, such as velocity_error=0.01. May be repeated.",
)
def command(
    picks_file: Path,
    site_file: Path,
    out: Path,
    geophones_file: Path | None,
    changes: tuple[str, ...],
) -> None:
    """Locate the events in a picks.csv. One that cannot be located is kept, with the reason."""
    settings, site = changed_settings(LocateSettings, changes), read_site(site_file)
    if site.velocity is None:
        raise InputError(f"{site_file}: it names no velocity model, which location needs")
    geophones = _read_geophones(geophones_file, site) if geophones_file else None
    events = read_picks(picks_file.read_bytes(), str(picks_file))
    _check_names(events, site, geophones, picks_file)
    out.mkdir(parents=True, exist_ok=True)
    locator = Locator(site, settings, geophones)
    results = [(e, locator.locate(e.picks)) for e in tqdm(events, desc="Locating", disable=None)]
    with (out / "events.csv").open("w", encoding="utf-8", newline="") as stream:
        write_events_csv(_event_table(results), stream)
    stored = {e.event_id: found.to_json() for e, found in results if isinstance(found, Location)}
    (out / "locations.json").write_text(json.dumps(stored) + "\n", encoding="utf-8")
    click.echo(f"{len(stored)} of {len(events)} events located in {out / 'events.csv'}")


def _read_geophones(path: Path, site: Site) -> Points:
    frame = SiteFrame(site.crs, site.datum_elevation_m)
    table = read_table(path.read_bytes(), str(path), "geophones", frame=frame)
    for sentence in (*table.assumptions, *table.describe_rejected()):
        click.echo(f"{path}: {sentence}", err=True)
    return table.require()


def _check_names(
    events: list[PickedEvent], site: Site, geophones: Points | None, picks_file: Path
) -> None:
    """Picks on a fiber that the site lacks are left out, unless that would leave none."""
    known = [*(fiber.name for fiber in site.fibers), *(geophones.name if geophones else ())]
    picked = {name for event in events for name in event.picks}
    if unknown := sorted(picked.difference(known)):
        cause = f"{picks_file}: the site has no fiber or geophone {', '.join(unknown)}"
        if len(unknown) == len(picked):
            raise InputError(f"{cause}; it has {', '.join(known) or 'none'}")
        click.echo(f"Warning: {cause}, so those picks are left out", err=True)


def _event_table(results: _Results) -> EventTable:
    cells = [_extra_cells(found) for _, found in results]
    texts = {name: [row[n] for row in cells] for n, name in enumerate(_EXTRA_COLUMNS)}
    return EventTable.of(
        [f.time_ns if isinstance(f, Location) else event.first_arrival_ns for event, f in results],
        [event.event_id for event, _ in results],
        **{
            name: np.array([getattr(found, name, None) for _, found in results], float)
            for name in CATALOG_VALUES
        },
    ).with_texts(**texts)


def _extra_cells(found: Location | Unlocated) -> tuple[str, ...]:
    if isinstance(found, Unlocated):
        return "", "", "", found.reason
    return found.shape, f"{found.rms_s:.6f}", str(found.picks_used), ""
