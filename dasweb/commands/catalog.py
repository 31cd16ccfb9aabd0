"""`dasweb catalog`: any event table, as `events.csv`."""

from pathlib import Path
from typing import Any, TextIO, get_args

import click

from microseis.catalog.csv_file import write_events_csv
from microseis.errors import InputError
from microseis.geometry.site_file import read_site
from microseis.tables import (
    Question,
    SiteFrame,
    TableImport,
    TableMapping,
    parse_mapping,
    read_table,
)
from microseis.tables.mapping import DateOrder, LengthUnit, Vertical

_FILE = click.Path(dir_okay=False, path_type=Path)


def _pairs(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in value for value in values):
        raise click.BadParameter(f"write it as {param.metavar}")
    return {role: answer for role, _, answer in (value.partition("=") for value in values)}


@click.command()
@click.argument("file", type=_FILE)
@click.option(
    "--out", type=click.File("w", "utf-8", lazy=True), default="-", help="[default: stdout]"
)
@click.option("--site", type=_FILE, help="Convert into this site's projection and datum.")
@click.option("--mapping", "mapping_file", type=_FILE, help="Saved answers. Options win over them.")
@click.option("--save-mapping", type=_FILE, help="Save how the table was read, for the next one.")
@click.option("--timezone", metavar="ZONE", help="Such as America/Denver or UTC-6. [default: UTC]")
@click.option("--date-order", type=click.Choice(get_args(DateOrder)))
@click.option("--year", type=int, help="For dates that have none.")
@click.option("--start-time", metavar="ISO", help="The zero of elapsed times.")
@click.option(
    "--length-unit", type=click.Choice(get_args(LengthUnit)), help="Where none is stated."
)
@click.option("--vertical", type=click.Choice(get_args(Vertical)), help="What the depths are.")
@click.option("--datum-elevation-m", type=float, help="The elevation of the table's zero depth.")
@click.option("--crs", help="The table's coordinate system, such as EPSG:26912.")
@click.option("--origin-east-m", type=float, help="Where local coordinates have their zero.")
@click.option("--origin-north-m", type=float, help="Where local coordinates have their zero.")
@click.option("--column", "columns", metavar="ROLE=HEADER", multiple=True, callback=_pairs)
@click.option("--unit", "units", metavar="ROLE=UNIT", multiple=True, callback=_pairs)
@click.option("--missing", "missing_values", multiple=True, help="A value that means unknown.")
@click.option("--decimal-mark", type=click.Choice([".", ","]))
@click.option("--encoding", help="For text that is not Unicode, such as cp1252.")
@click.option("--sheet", help="The name of a workbook's sheet.")
@click.option("--header-row", type=int, help="The header's line, or 0 if there is none.")
def command(
    file: Path,
    out: TextIO,
    site: Path | None,
    mapping_file: Path | None,
    save_mapping: Path | None,
    **answers: Any,
) -> None:
    """Convert an event table (CSV, text, xlsx or QuakeML) to events.csv.

    Assumptions and rejected rows go to standard error. Where the table is ambiguous, nothing is
    written and the message names the option that settles it.
    """
    mapping = _merge(mapping_file, answers)
    table = read_table(file.read_bytes(), str(file), "events", mapping, _frame(site))
    if table.questions:
        raise InputError("\n".join(f"{file}: {_with_option(asked)}" for asked in table.questions))
    _report(table)
    write_events_csv(table.value, out)
    if save_mapping:
        save_mapping.write_text(table.mapping.model_dump_json(indent=2) + "\n", encoding="utf-8")


def _merge(mapping_file: Path | None, answers: dict[str, Any]) -> TableMapping:
    saved = TableMapping()
    if mapping_file:
        saved = parse_mapping(mapping_file.read_bytes(), str(mapping_file))
    given = {field: answer for field, answer in answers.items() if answer not in (None, ())}
    by_role = {field: getattr(saved, field) | given[field] for field in ("columns", "units")}
    return parse_mapping(saved.model_dump() | given | by_role, "options")


def _frame(site_file: Path | None) -> SiteFrame | None:
    if site_file is None:
        return None
    site = read_site(site_file)
    return SiteFrame(site.crs, site.datum_elevation_m)


def _with_option(question: Question) -> str:
    field, _, role = question.field.partition(".")
    choices = " | ".join(question.choices)
    if field in ("columns", "units"):
        option = f"--{field[:-1]} {role or 'ROLE'}={'UNIT' if field == 'units' else 'HEADER'}"
    else:
        option = f"--{field.replace('_', '-')}"
    return f"{question.sentence} Answer with {option}" + (f" ({choices})." if choices else ".")


def _report(table: TableImport) -> None:
    used = (f"{role} = {header}" for role, header in table.mapping.columns.items() if header)
    rejected = table.describe_rejected(at_most=len(table.rejected))
    total = f"{len(table.value):,} events read, {len(table.rejected):,} rows rejected."
    for sentence in (f"Columns: {', '.join(used)}.", *table.assumptions, *rejected, total):
        click.echo(f"{table.name}: {sentence}", err=True)
