"""The parameters of fdsnws-event, and the events that they select."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray
from rest_framework import serializers

from apps.catalogs.exports import info_of
from apps.catalogs.models import Catalog
from apps.catalogs.storage import read_events
from apps.common.fields import FiniteFloatField
from microseis.catalog.events import EventTable
from microseis.export import CatalogInfo, Geographic, to_geographic

_SHORT_NAMES = {
    **{"start": "starttime", "end": "endtime", "lat": "latitude", "lon": "longitude"},
    **{"minlat": "minlatitude", "maxlat": "maxlatitude", "minmag": "minmagnitude"},
    **{"minlon": "minlongitude", "maxlon": "maxlongitude", "maxmag": "maxmagnitude"},
}
_LOOKUPS = {
    **{"starttime": "time__gte", "endtime": "time__lte", "eventid": "pk"},
    **{"minmagnitude": "magnitude__gte", "maxmagnitude": "magnitude__lte"},
}


def _between(least: float | None = None, most: float | None = None) -> FiniteFloatField:
    return FiniteFloatField(required=False, min_value=least, max_value=most)


class FdsnQuery(serializers.Serializer[Any]):
    starttime = serializers.DateTimeField(required=False)
    endtime = serializers.DateTimeField(required=False)
    minlatitude = _between(-90, 90)
    maxlatitude = _between(-90, 90)
    minlongitude = _between(-180, 180)
    maxlongitude = _between(-180, 180)
    latitude = _between(-90, 90)
    longitude = _between(-180, 180)
    minradius = _between(0, 180)
    maxradius = _between(0, 180)
    mindepth = _between()
    maxdepth = _between()
    minmagnitude = _between()
    maxmagnitude = _between()
    # Only the preferred origin and magnitude are served, so these two change nothing.
    includeallorigins = serializers.BooleanField(required=False)
    includeallmagnitudes = serializers.BooleanField(required=False)
    eventid = serializers.IntegerField(required=False)
    catalog = serializers.IntegerField(required=False)
    limit = serializers.IntegerField(required=False, min_value=1)
    offset = serializers.IntegerField(default=1, min_value=1)
    orderby = serializers.ChoiceField(
        ["time", "time-asc", "magnitude", "magnitude-asc"], default="time"
    )
    format = serializers.ChoiceField(["xml", "text"], default="xml")
    nodata = serializers.ChoiceField([204, 404], default=204)

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        given = {_SHORT_NAMES.get(name, name): value for name, value in data.items()}
        if unknown := sorted(set(given) - set(self.fields)):
            raise serializers.ValidationError({unknown[0]: ["This parameter is not supported."]})
        return super().to_internal_value(given)


@dataclass(frozen=True)
class Selection:
    """Each catalog's events in the order asked for, and which catalog's turn each place is."""

    parts: list[tuple[EventTable, CatalogInfo]]
    turns: list[int]

    def interleaved(
        self, render: Callable[[EventTable, CatalogInfo], Iterator[str]]
    ) -> Iterator[str]:
        rendered = [render(*part) for part in self.parts]
        return (next(rendered[turn]) for turn in self.turns)


def select_events(catalogs: QuerySet[Catalog], query: dict[str, Any]) -> Selection:
    wanted = catalogs.filter(pk=query["catalog"]) if "catalog" in query else catalogs
    parts = [_matching(catalog, query) for catalog in wanted.select_related("stage__site")]
    if not parts:
        return Selection([], [])
    key = "magnitude" if query["orderby"].startswith("magnitude") else "time_ns"
    values = np.concatenate([getattr(table, key) for table, _ in parts])
    order = np.argsort(values if query["orderby"].endswith("-asc") else -values, kind="stable")
    order = order[query["offset"] - 1 :][: query.get("limit")]
    firsts = np.cumsum([0, *(len(table) for table, _ in parts)])
    turns = np.searchsorted(firsts, order, side="right") - 1
    chosen = [
        (table.take(order[turns == n] - firsts[n]), info) for n, (table, info) in enumerate(parts)
    ]
    return Selection(chosen, turns.tolist())


def _matching(catalog: Catalog, query: dict[str, Any]) -> tuple[EventTable, CatalogInfo]:
    """An event's id is its row's, which is unique across catalogs."""
    lookups = {lookup: query[name] for name, lookup in _LOOKUPS.items() if name in query}
    ids, table = read_events(catalog.events.kept().filter(**lookups), with_texts=True)
    table, info = replace(table, event_id=ids.astype(str).astype(object)), info_of(catalog)
    if not info.crs:  # a local grid has no place on the globe
        table = replace(
            table, east_m=np.full(len(table), np.nan), north_m=np.full(len(table), np.nan)
        )
    return table.take(_inside(to_geographic(table, info), query)), info


def _inside(places: Geographic, query: dict[str, Any]) -> NDArray[np.bool_]:
    """An event that lacks a value fails any limit on it."""
    latitude, longitude = places.latitude_deg, places.longitude_deg
    measures = {
        "latitude": latitude,
        "depth": places.depth_below_sea_level_m / 1000,
        "radius": _arc_deg(
            latitude, longitude, query.get("latitude", 0), query.get("longitude", 0)
        ),
    }
    inside = np.ones(len(latitude), bool)
    for name, values in measures.items():
        if {f"min{name}", f"max{name}"} & set(query):
            inside &= (values >= query.get(f"min{name}", -np.inf)) & (
                values <= query.get(f"max{name}", np.inf)
            )
    if {"minlongitude", "maxlongitude"} & set(query):
        west, east = query.get("minlongitude", -180), query.get("maxlongitude", 180)
        inside &= (longitude - west) % 360 <= east - west + 360 * (east < west)  # across 180° too
    return inside


def _arc_deg(*degrees: Any) -> NDArray[np.float64]:
    """By haversines, which stay exact over the few metres between microseismic events."""
    lat, lon, other_lat, other_lon = map(np.radians, degrees)
    across = np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(np.sin((lat - other_lat) / 2) ** 2 + across)))
