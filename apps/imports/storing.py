"""Turning a table that was read into the catalog, survey or model that it describes."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

from apps.catalogs.models import Catalog
from apps.catalogs.storage import add_events
from apps.common.api import Conflict
from apps.imports.models import Table
from apps.imports.reading import read
from apps.sites.columns import to_columns
from apps.sites.models import PointSet, Pumping, Site, Stage, VelocityModel
from microseis.errors import InputError
from microseis.tables import TableImport

_MOST_STAGES = 500


@dataclass(frozen=True)
class Choices:
    name: str = ""
    sensor: str = Catalog.Sensor.GEOPHONE
    split_by_stage: bool = False


@transaction.atomic
def import_table(table: Table, choices: Choices) -> dict[str, Any]:
    """All of the table's accepted rows are stored, or nothing is."""
    table.refresh_from_db(from_queryset=Table.objects.select_for_update())
    if table.imported_at:
        raise Conflict("This table has been imported already.")
    found = read(table)
    found.require()
    name = choices.name or PurePath(table.name).stem[:200]
    catalogs = []
    if table.kind == "events":
        catalogs = _store_events(table, found, name, choices)
    else:
        _STORERS[table.kind](table, name, to_columns(found.value))
    table.mapping = found.mapping.model_dump(mode="json", exclude_none=True)
    table.imported_at = timezone.now()
    table.save()
    return {
        "catalogs": [catalog.pk for catalog in catalogs],
        "assumptions": found.assumptions,
        "rejected_count": len(found.rejected),
    }


def _store_events(table: Table, found: TableImport, name: str, choices: Choices) -> list[Catalog]:
    parts = {table.stage: np.ones(len(found.value), bool)}
    if choices.split_by_stage:
        parts = _rows_by_stage(table, found)
    rejected = [f"{len(found.rejected):,} rows were rejected."] if found.rejected else []
    notes = "\n".join([f"Imported from {table.name}.", *rejected, *found.assumptions])[:10_000]
    catalogs = []
    for stage, rows in parts.items():
        assert stage
        catalog = Catalog.objects.create(stage=stage, name=name, sensor=choices.sensor, notes=notes)
        add_events(catalog, found.value.take(rows))
        catalogs.append(catalog)
    return catalogs


def _rows_by_stage(table: Table, found: TableImport) -> dict[Stage | None, Any]:
    """Rows that name no stage stay with the one that the table was uploaded to."""
    if found.stages is None:
        raise InputError(f"{table.name} has no stage column to split by.")
    labels = np.array(found.stages, dtype=object)
    distinct = dict.fromkeys(found.stages)
    if len(distinct) > _MOST_STAGES:
        raise InputError(
            f"{table.name} names {len(distinct):,} stages. Is the column the right one?"
        )
    parts: dict[Stage | None, Any] = {}
    for label in distinct:
        stage = _stage_named(table.site, label) if label else table.stage
        parts[stage] = parts.get(stage, False) | (labels == label)
    return parts


def _stage_named(site: Site, label: str) -> Stage:
    """`8`, `08` and `Stage 8` are one stage. It is created if the site lacks it."""
    same = (stage for stage in site.stages.all() if _bare(stage.name) == _bare(label))
    name = f"Stage {label}" if label.isdigit() else label
    return next(same, None) or site.stages.get_or_create(name=name[:200])[0]


def _bare(name: str) -> str:
    return re.sub(r"^(stage|stg)?[\s_#-]*0*(?=.)", "", name.strip().lower())


def _store_survey(table: Table, _: str, columns: Any) -> None:
    assert table.well
    table.well.path = columns
    table.well.save()


def _store_channels(table: Table, _: str, columns: Any) -> None:
    assert table.fiber
    table.fiber.positions = columns
    table.fiber.save()


def _store_pumping(table: Table, name: str, columns: Any) -> None:
    Pumping.objects.update_or_create(stage=table.stage, defaults={"name": name, "curve": columns})


def _store_velocity(table: Table, name: str, columns: Any) -> None:
    _create_named(VelocityModel(site=table.site, name=name, layers=columns))


def _store_points(table: Table, name: str, columns: Any) -> None:
    _create_named(PointSet(site=table.site, name=name, kind=table.kind, points=columns))


def _create_named(row: VelocityModel | PointSet) -> None:
    row.validate_constraints()  # a name in use is refused in words, not overwritten
    row.save()


_STORERS: dict[str, Callable[[Table, str, Any], None]] = {
    "survey": _store_survey,
    "channels": _store_channels,
    "pumping": _store_pumping,
    "velocity": _store_velocity,
    "geophones": _store_points,
    "perforations": _store_points,
}
