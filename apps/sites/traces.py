"""A site's wells, fibers, geophones and perforations, for the maps."""

from typing import Any

from apps.sites.models import Site

_MOST_POINTS = 400
_AXES = ("east_m", "north_m", "depth_m")


def site_shapes(site: Site) -> list[dict[str, Any]]:
    wells = [("well", well.name, well.path) for well in site.wells.all()]
    fibers = [("fiber", fiber.name, fiber.positions) for fiber in site.fibers.all()]
    lines = [
        {"kind": kind, "name": name, **{axis: _thinned(columns[axis]) for axis in _AXES}}
        for kind, name, columns in wells + fibers
        if columns
    ]
    return lines + [
        {"kind": row.kind, "name": row.name, **{axis: row.points[axis] for axis in _AXES}}
        for row in site.pointsets.all()
    ]


def _thinned(values: list[float]) -> list[float]:
    return [*values[: -1 : len(values) // _MOST_POINTS + 1], values[-1]]
