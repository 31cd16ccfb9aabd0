"""The formats on offer. A new one is a writer and a line here."""

from codecs import getwriter
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, TextIO, cast

from microseis.catalog.csv_file import write_events_csv
from microseis.catalog.events import EventTable
from microseis.export.fdsn_text import write_fdsn_text
from microseis.export.geojson import write_geojson
from microseis.export.info import CatalogInfo
from microseis.export.quakeml import write_quakeml
from microseis.export.xlsx import write_xlsx


@dataclass(frozen=True)
class Format:
    extension: str
    media_type: str
    write: Callable[[EventTable, CatalogInfo, IO[bytes]], None]  # leaves the stream open


def write_csv(table: EventTable, info: CatalogInfo, stream: IO[bytes]) -> None:
    write_events_csv(table, cast(TextIO, getwriter("utf-8")(stream, "replace")))


_XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

FORMATS = {
    "csv": Format("csv", "text/csv; charset=utf-8", write_csv),
    "xlsx": Format("xlsx", _XLSX_TYPE, write_xlsx),
    "quakeml": Format("xml", "application/xml", write_quakeml),
    "geojson": Format("geojson", "application/geo+json", write_geojson),
    "text": Format("txt", "text/plain; charset=utf-8", write_fdsn_text),
}
