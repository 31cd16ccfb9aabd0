"""GeoJSON (RFC 7946): a point for each event, with the columns of `events.csv` as properties."""

import json
from collections.abc import Iterable
from typing import IO, Any

from microseis.catalog.csv_file import COLUMNS
from microseis.catalog.events import EventTable
from microseis.export.geographic import to_geographic
from microseis.export.info import CatalogInfo
from microseis.export.rows import Row, rows_of

_to_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def write_geojson(table: EventTable, info: CatalogInfo, stream: IO[bytes]) -> None:
    places = to_geographic(table, info)
    about = f'"name":{_to_json(info.title)},"simulated":{_to_json(info.simulated)}'
    stream.write(f'{{"type":"FeatureCollection",{about},"features":['.encode())
    separator = "\n"
    for row in rows_of(table, places):
        stream.write((separator + _to_json(_feature(row, table.texts))).encode())
        separator = ",\n"
    stream.write(b"\n]}\n")


def _feature(row: Row, texts: Iterable[str]) -> dict[str, Any]:
    properties = {name: row[name] for name in (*COLUMNS, *texts)}
    return {"type": "Feature", "geometry": _point(row), "properties": properties}


def _point(row: Row) -> dict[str, Any] | None:
    if row["longitude_deg"] is None:
        return None
    depth_m = row["depth_below_sea_level_m"]
    elevation = [] if depth_m is None else [-depth_m]
    return {"type": "Point", "coordinates": [row["longitude_deg"], row["latitude_deg"], *elevation]}
