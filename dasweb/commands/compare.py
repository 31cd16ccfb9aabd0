"""`dasweb compare`: the events that two catalogs share."""

import json
from pathlib import Path
from typing import Any, TextIO

import click
import numpy as np
from pydantic import ValidationError

from microseis.catalog.events import EventTable
from microseis.compare import CompareSettings, Comparison, compare_catalogs
from microseis.compare.pairs_file import write_pairs_csv
from microseis.errors import InputError
from microseis.geometry.site_file import read_site
from microseis.tables import SiteFrame, TableMapping, parse_mapping, read_table

_FILE = click.Path(dir_okay=False, path_type=Path)
_OFFSET_NOTES = {
    "given": "as given",
    "estimated": "estimated",
    "not found": "no offset beats chance",
}


@click.command()
@click.argument("a", type=_FILE)
@click.argument("b", type=_FILE)
@click.option(
    "--tolerance",
    "tolerance_s",
    metavar="SECONDS",
    default=CompareSettings().tolerance_s,
    show_default=True,
    help="The most that a pair's times may differ.",
)
@click.option("--max-distance", "max_distance_m", metavar="M", type=float, help="Within a pair.")
@click.option(
    "--offset", "clock_offset_s", metavar="S", type=float, help="A minus B. [default: estimated]"
)
@click.option("--timezone-a", metavar="ZONE", help="Such as America/Denver. [default: UTC]")
@click.option("--timezone-b", metavar="ZONE", help="The same for B.")
@click.option("--mapping-a", type=_FILE, help="Saved by `dasweb catalog --save-mapping`.")
@click.option("--mapping-b", type=_FILE, help="The same for B.")
@click.option("--site", type=_FILE, help="Convert both into this site's projection and datum.")
@click.option("--out", type=click.File("w", "utf-8", lazy=True), help="Write the pairs as CSV.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
def command(
    a: Path,
    b: Path,
    timezone_a: str | None,
    timezone_b: str | None,
    mapping_a: Path | None,
    mapping_b: Path | None,
    site: Path | None,
    out: TextIO | None,
    as_json: bool,
    **chosen: Any,
) -> None:
    """Match the events of two tables one to one, after removing their clock offset.

    Only the time that both cover is counted. Assumptions go to standard error.
    """
    settings = _settings(chosen)
    place = read_site(site) if site else None
    frame = SiteFrame(place.crs, place.datum_elevation_m) if place else None
    events_a = _read(a, _mapping(mapping_a, timezone_a), frame, "--mapping-a")
    events_b = _read(b, _mapping(mapping_b, timezone_b), frame, "--mapping-b")
    found = compare_catalogs(events_a, events_b, settings)
    for warning in _warnings(found, settings, frame):
        click.echo(warning, err=True)
    if out:
        write_pairs_csv(events_a, events_b, found, out)
    summary = _summary(found, settings)
    click.echo(json.dumps(summary, indent=2) if as_json else _as_text(summary))


def _settings(chosen: dict[str, Any]) -> CompareSettings:
    try:
        return CompareSettings(**chosen)
    except ValidationError as error:
        fault = error.errors()[0]
        option = next(param for param in command.params if param.name == fault["loc"][0])
        raise click.BadParameter(fault["msg"], param=option) from error


def _mapping(file: Path | None, timezone: str | None) -> TableMapping:
    saved = parse_mapping(file.read_bytes(), str(file)) if file else TableMapping()
    if timezone is None:
        return saved
    return parse_mapping(saved.model_dump() | {"timezone": timezone}, "options")


def _read(file: Path, mapping: TableMapping, frame: SiteFrame | None, option: str) -> EventTable:
    table = read_table(file.read_bytes(), str(file), "events", mapping, frame)
    if table.questions:
        asked = (question.with_answer(f"the {option} file") for question in table.questions)
        raise InputError(f"{file}: {' '.join(asked)}")
    for sentence in (*table.assumptions, *table.describe_rejected()):
        click.echo(f"{file}: {sentence}", err=True)
    return table.value


def _warnings(found: Comparison, settings: CompareSettings, frame: SiteFrame | None) -> list[str]:
    warnings = []
    if found.offset_source == "not found":
        warnings.append("No clock offset beats chance, so 0 is used. Set one with --offset.")
    if not found.common_ns:
        warnings.append("The catalogs have no time in common.")
    if found.expected_by_chance > found.matched / 2:
        warnings.append("Chance alone gives over half as many matches. Try a smaller --tolerance.")
    if settings.max_distance_m and frame is None:
        warnings.append("Without --site, both tables are taken to share their axes and datum.")
    return warnings


def _summary(found: Comparison, settings: CompareSettings) -> dict[str, Any]:
    typical_s = round(float(np.median(np.abs(found.residual_s))), 6) if found.matched else None
    return {
        "matched": found.matched,
        "only_a": len(found.only_a),
        "only_b": len(found.only_b),
        "expected_by_chance": round(found.expected_by_chance, 2),
        "clock_offset_s": round(found.clock_offset_s, 6),
        "offset_source": found.offset_source,
        "outside_a": len(found.outside_a),
        "outside_b": len(found.outside_b),
        "common_s": round(found.common_s, 3),
        "median_abs_residual_s": typical_s,
        "tolerance_s": settings.tolerance_s,
        "max_distance_m": settings.max_distance_m,
    }


def _as_text(summary: dict[str, Any]) -> str:
    note, hours = _OFFSET_NOTES[summary["offset_source"]], summary["common_s"] / 3600
    return (
        "Clock offset  {clock_offset_s:+.3f} s, A minus B ({note})\n"
        "Common time   {hours:,.2f} h\n"
        "Matched       {matched:,} within {tolerance_s:g} s\n"
        "By chance     {expected_by_chance:,.1f}\n"
        "Only in A     {only_a:,}, and {outside_a:,} outside the common time\n"
        "Only in B     {only_b:,}, and {outside_b:,} outside the common time"
    ).format(**summary, note=note, hours=hours)
