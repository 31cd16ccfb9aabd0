"""Receiving a table, and showing what would be read from it."""

import shutil
from dataclasses import asdict, fields
from typing import IO, Any, cast

import numpy as np
from django.db import transaction

from apps.imports.models import Table
from microseis.tables import Kind, SiteFrame, TableImport, parse_mapping, read_table
from microseis.times import format_time

_FIRST_ROWS = 5
_MOST_POINTS = 3000
_MOST_REJECTED = 10_000


@transaction.atomic
def receive_table(file: IO[bytes], **values: Any) -> Table:
    table = Table.objects.create(**values)
    table.path.parent.mkdir(parents=True, exist_ok=True)
    with table.path.open("wb") as stored:
        shutil.copyfileobj(file, stored)
    return table


def read(table: Table) -> TableImport:
    site = table.site
    well = table.well or (table.fiber and table.fiber.well)
    return read_table(
        table.path.read_bytes(),
        table.name,
        cast(Kind, table.kind),
        parse_mapping(table.mapping),
        SiteFrame(site.crs or None, site.datum_elevation_m),
        well.well_path if well else None,
    )


def preview_of(found: TableImport) -> dict[str, Any]:
    columns = _known_columns(found.value)
    rows = max(map(len, columns.values()), default=0)
    spread = np.unique(np.linspace(0, rows - 1, min(rows, _MOST_POINTS)).astype(int))
    return {
        "mapping": found.mapping.model_dump(mode="json", exclude_none=True),
        "headers": found.headers,
        "sample_rows": found.sample_rows,
        "sheets": found.sheets,
        "questions": [asdict(question) for question in found.questions],
        "assumptions": found.assumptions,
        "rejected_count": len(found.rejected),
        "rejected": [row._asdict() for row in found.rejected[:_MOST_REJECTED]],
        "stages": list(dict.fromkeys(found.stages or ())),
        "row_count": rows,
        "first_values": _as_json(columns, np.arange(min(rows, _FIRST_ROWS))),
        "spread_values": _as_json(columns, spread),
    }


def _known_columns(value: Any) -> dict[str, Any]:
    columns = {f.name: getattr(value, f.name) for f in fields(value)} if value is not None else {}
    columns.pop("texts", None)
    return {name: c for name, c in columns.items() if c.dtype.kind != "f" or np.isfinite(c).any()}


def _as_json(columns: dict[str, Any], rows: Any) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {
        name: [v if v == v else None for v in c[rows].tolist()] for name, c in columns.items()
    }
    if "time_ns" in values:
        return {"time": [format_time(time_ns) for time_ns in values.pop("time_ns")], **values}
    return values
