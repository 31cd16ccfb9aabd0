"""Storing a site that was read from `site.toml`."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model

from apps.accounts.models import Project
from apps.sites.columns import to_columns
from apps.sites.models import Fiber, Site, VelocityModel, Well
from microseis.errors import InputError
from microseis.geometry import site as geometry

Row = TypeVar("Row", bound=Model)

VELOCITY_NAME = "From site.toml"


@dataclass
class _Loader:
    overwrite: bool
    kept: list[str] = field(default_factory=list)

    def store(self, model: type[Row], key: dict[str, Any], **values: Any) -> Row:
        row = model._default_manager.filter(**key).first() or model(**key)
        changes = {name: value for name, value in values.items() if getattr(row, name) != value}
        if row.pk and changes and not self.overwrite:
            what = f"{model._meta.verbose_name} {row}"
            self.kept.append(f"The stored {what} differs from the file in: {', '.join(changes)}.")
        elif changes or not row.pk:
            for name, value in changes.items():
                setattr(row, name, value)
            _require_lengths(row)
            row.save()
        return row


@transaction.atomic
def load_site(project: Project, source: geometry.Site, overwrite: bool) -> tuple[Site, list[str]]:
    """Adds what is missing, by name, and never removes anything.

    What is stored and differs is overwritten, or else kept and described in the second result.
    """
    loader = _Loader(overwrite)
    site = loader.store(
        Site,
        {"project": project, "name": source.name},
        crs=source.crs or "",
        datum_elevation_m=source.datum_elevation_m,
        simulated=source.simulated,
    )
    for well in source.wells:
        loader.store(Well, {"site": site, "name": well.name}, path=to_columns(well.path))
    for fiber in source.fibers:
        loader.store(Fiber, {"site": site, "name": fiber.name}, **_fiber_values(site, fiber))
    if source.velocity:
        key = {"site": site, "name": VELOCITY_NAME}
        loader.store(VelocityModel, key, layers=to_columns(source.velocity))
    return site, loader.kept


def _fiber_values(site: Site, fiber: geometry.Fiber) -> dict[str, Any]:
    return {
        "well": Well.objects.get_or_create(site=site, name=fiber.well)[0] if fiber.well else None,
        "files": fiber.files,
        "gauge_length_m": fiber.gauge_length_m,
        "units": fiber.units or "",
        "ignore_channels": geometry.format_channel_ranges(fiber.ignored_channels),
        "positions": to_columns(fiber.positions),
        "hints": fiber.hints.model_dump(mode="json", exclude_none=True),
    }


def _require_lengths(row: Model) -> None:
    for column in row._meta.fields:
        if column.max_length and len(getattr(row, column.name)) > column.max_length:
            what = f"The {column.verbose_name} of a {row._meta.verbose_name}"
            raise InputError(f"{what} may have {column.max_length} characters at most.")
