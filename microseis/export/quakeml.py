"""QuakeML 1.2, written as text: ObsPy's objects would cost far more than the file itself.

A QuakeML origin must have a longitude and a latitude. An event without them therefore gets no
origin, and carries its time as a pick.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO
from xml.sax.saxutils import escape

from microseis.catalog.events import VALUE_COLUMNS, EventTable
from microseis.errors import InputError
from microseis.export.geographic import to_geographic
from microseis.export.info import CatalogInfo
from microseis.export.rows import Row, printable, rows_of

_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2"'
    ' xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n'
)
_PREFIX = re.compile(r"(smi|quakeml):[^\W_][\w.-]{2,}(/[\w.~-]+)+", re.ASCII)
_NOT_IN_IDENTIFIERS = re.compile(r"[^A-Za-z0-9_.-]")


def write_quakeml(table: EventTable, info: CatalogInfo, stream: IO[bytes]) -> None:
    write_elements(elements_of(table, info), info, stream)


def elements_of(table: EventTable, info: CatalogInfo) -> Iterator[str]:
    """An <event> for each row. Those of several catalogs can share a document."""
    if not _PREFIX.fullmatch(info.id_prefix):
        raise InputError(f"{info.id_prefix!r} is not a QuakeML identifier such as smi:dasweb/a/1")
    rows = zip(
        rows_of(table, to_geographic(table, info)), _unique_keys(table.event_id), strict=True
    )
    return (_event(row, info, key) for row, key in rows)


def write_elements(events: Iterable[str], info: CatalogInfo, stream: IO[bytes]) -> None:
    title = f"<description>{_text(printable(info.title))}</description>"
    stream.write(f'{_OPENING}<eventParameters publicID="{info.id_prefix}">{title}\n'.encode())
    stream.writelines(event.encode() for event in events)
    stream.write(b"</eventParameters>\n</q:quakeml>\n")


def _unique_keys(event_ids: Iterable[str]) -> Iterator[str]:
    """Ids spelled as identifiers allow: "a b" is "a(20)b", and its first repeat "a(20)b~2"."""
    seen: Counter[str] = Counter()
    for event_id in event_ids:
        key = _NOT_IN_IDENTIFIERS.sub(lambda match: f"({ord(match[0]):x})", event_id)
        seen[key] += 1
        yield key if seen[key] == 1 else f"{key}~{seen[key]}"


def _event(row: Row, info: CatalogInfo, key: str) -> str:
    prefix = info.id_prefix
    if row["longitude_deg"] is None:
        when = _pick(row, f"{prefix}/pick/{key}")
    else:
        when = _origin(row, f"{prefix}/origin/{key}")
    size = "" if row["magnitude"] is None else _magnitude(row, f"{prefix}/magnitude/{key}")
    name = f"<text>{_text(row['event_id'])}</text><type>earthquake name</type>"
    return (
        f'<event publicID="{prefix}/event/{key}"><description>{name}</description>'
        f"{_comment(row, info.simulated)}{when}{size}</event>\n"
    )


def _comment(row: Row, simulated: bool) -> str:
    """Keeps the values in the site's frame, for most of which QuakeML has no element."""
    words = [f"{name}={row[name]}" for name in VALUE_COLUMNS if row[name] is not None]
    text = " ".join(["simulated", *words] if simulated else words)
    return f"<comment><text>{text}</text></comment>" if text else ""


def _origin(row: Row, identifier: str) -> str:
    return (
        f'<preferredOriginID>{identifier}</preferredOriginID><origin publicID="{identifier}">'
        + _quantity("time", row["time"])
        + _quantity("longitude", row["longitude_deg"])
        + _quantity("latitude", row["latitude_deg"])
        + _quantity("depth", row["depth_below_sea_level_m"], row["depth_error_m"])
        + "</origin>"
    )


def _pick(row: Row, identifier: str) -> str:
    no_station = '<waveformID networkCode="" stationCode=""/>'
    return f'<pick publicID="{identifier}">{_quantity("time", row["time"])}{no_station}</pick>'


def _magnitude(row: Row, identifier: str) -> str:
    size = _quantity("mag", row["magnitude"])
    if kind := row.get("magnitude_type"):
        scale, remark = _text(kind.partition(",")[0]), _text(kind)
        size += f"<type>{scale}</type><comment><text>{remark}</text></comment>"
    return (
        f"<preferredMagnitudeID>{identifier}</preferredMagnitudeID>"
        f'<magnitude publicID="{identifier}">{size}</magnitude>'
    )


def _quantity(tag: str, value: float | str | None, error: float | None = None) -> str:
    if value is None:
        return ""
    uncertainty = "" if error is None else f"<uncertainty>{error}</uncertainty>"
    return f"<{tag}><value>{value}</value>{uncertainty}</{tag}>"


def _text(text: str) -> str:
    return escape(text, {"\r": "&#13;"})  # a parser would turn a bare one into a line feed
