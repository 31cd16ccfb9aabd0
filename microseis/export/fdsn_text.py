"""The text format of fdsnws-event: a line for each event, with depth in km below sea level."""

import re
from collections.abc import Iterable, Iterator
from typing import IO

from microseis.catalog.csv_file import as_text
from microseis.catalog.events import EventTable
from microseis.export.geographic import to_geographic
from microseis.export.info import CatalogInfo
from microseis.export.rows import Row, printable, rows_of

_HEADER = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID"
    "|MagType|Magnitude|MagAuthor|EventLocationName\n"
)
# The format has no escapes. Some readers take a quote to open a field and a # to open a comment.
_STRUCTURE = re.compile('[|"\t\n\r\x85\u2028\u2029]|^#')


def write_fdsn_text(table: EventTable, info: CatalogInfo, stream: IO[bytes]) -> None:
    write_lines(lines_of(table, info), stream)


def lines_of(table: EventTable, info: CatalogInfo) -> Iterator[str]:
    places, catalog = to_geographic(table, info), _field(printable(info.title))
    return (_line(row, catalog) for row in rows_of(table, places))


def write_lines(lines: Iterable[str], stream: IO[bytes]) -> None:
    stream.write(_HEADER.encode())
    stream.writelines(line.encode() for line in lines)


def _line(row: Row, catalog: str) -> str:
    depth_m = row["depth_below_sea_level_m"]
    depth_km = None if depth_m is None else depth_m / 1000
    place = "|".join(map(_number, (row["latitude_deg"], row["longitude_deg"], depth_km)))
    event_id, time = _field(row["event_id"]), row["time"].removesuffix("Z")
    size = f"{_field(row.get('magnitude_type', '').partition(',')[0])}|{_number(row['magnitude'])}"
    return f"{event_id}|{time}|{place}||{catalog}|||{size}||\n"


def _field(text: str) -> str:
    return as_text(_STRUCTURE.sub("_", text))


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.8f}".rstrip("0").rstrip(".")
