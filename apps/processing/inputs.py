"""A job's own copy of a site's geometry and a stage's file index.

Edits and uploads made while it runs then change nothing, and it can always say what it read.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.db.models import Model
from django.forms import model_to_dict

from apps.datasets.models import original_path
from apps.datasets.records import recordings_by_fiber
from apps.sites.columns import from_columns
from apps.sites.models import Fiber, PointSet, Site, Stage, VelocityModel
from microseis.geometry import site as geometry
from microseis.read import FileInfo, Record, build_record

INPUTS_VERSION = 1
_FILE_FIELDS = ["id", "name", "sha256", "location", "in_place", "header"]


@dataclass(frozen=True)
class FiberInput:
    fiber: geometry.Fiber
    record: Record


@dataclass(frozen=True)
class Inputs:
    site: geometry.Site
    geophones: geometry.Points | None
    sources: dict[int, FiberInput]  # the fibers that have files, by id

    @property
    def coverage_ns(self) -> list[list[int]]:
        segments = (s for record in self.records.values() for s in record.segments)
        return sorted([segment.start_ns, segment.end_ns] for segment in segments)

    @property
    def records(self) -> dict[str, Record]:
        return {source.fiber.name: source.record for source in self.sources.values()}


def snapshot_of(
    site: Site, stage: Stage | None = None, velocity: VelocityModel | None = None
) -> dict[str, Any]:
    """Without a velocity model named, the site's newest is taken."""
    files = recordings_by_fiber(stage) if stage else {}
    velocity = velocity or site.newest_velocity
    fibers = [
        {
            "fiber": model_to_dict(fiber, exclude=["site", "well"]),
            "files": [model_to_dict(row, _FILE_FIELDS) for row in files.get(fiber, [])],
        }
        for fiber in site.fibers.all()
    ]
    return {
        "version": INPUTS_VERSION,
        "site": site.name,
        "fibers": fibers,
        "velocity": model_to_dict(velocity, ["id", "name", "layers"]) if velocity else None,
        "geophones": _geophones_of(site),
    }


def _geophones_of(site: Site) -> dict[str, list[Any]] | None:
    sets = [row.points for row in site.pointsets.filter(kind=PointSet.Kind.GEOPHONES)]
    return (
        {name: [v for points in sets for v in points[name]] for name in sets[0]} if sets else None
    )


def inputs_of(owner: Model) -> Inputs:
    """Of a run, or of any row with `inputs`, which need not have been loaded."""
    return _inputs(owner, getattr(owner, "inputs_revision", 0))


@lru_cache(maxsize=4)
def _inputs(owner: Model, _revision: int) -> Inputs:
    """Cached, or each of a long stage's chunks would sort all its files again."""
    return restore(type(owner)._default_manager.values_list("inputs", flat=True).get(pk=owner.pk))


def files_in(snapshot: Any) -> dict[int, dict[str, Any]]:
    """By the id of their recording."""
    return {file["id"]: file for entry in snapshot["fibers"] for file in entry["files"]}


def restore(snapshot: Any) -> Inputs:
    fibers = {e["fiber"]["id"]: Fiber(**e["fiber"]).to_science() for e in snapshot["fibers"]}
    files = {e["fiber"]["id"]: e["files"] for e in snapshot["fibers"] if e["files"]}
    velocity, geophones = snapshot["velocity"], snapshot["geophones"]
    return Inputs(
        site=geometry.Site(
            snapshot["site"],
            tuple(fibers.values()),
            velocity=VelocityModel(**velocity).to_science() if velocity else None,
        ),
        geophones=from_columns(geometry.Points, geophones) if geophones else None,
        sources={pk: FiberInput(fibers[pk], build_record(map(_info, files[pk]))) for pk in files},
    )


def _info(file: dict[str, Any]) -> FileInfo:
    return FileInfo.from_json(original_path(file["location"], file["in_place"]), file["header"])
