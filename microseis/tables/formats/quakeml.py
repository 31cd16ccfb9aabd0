"""QuakeML catalogs, as a row for each event's preferred origin and magnitude."""

import io
from collections.abc import Iterator
from typing import Any

from microseis.errors import InputError
from microseis.tables.formats.page import Page, Row

_ORIGIN_COLUMNS = {
    "Time (UTC)": "{*}time/{*}value",
    "Longitude": "{*}longitude/{*}value",
    "Latitude": "{*}latitude/{*}value",
    "Depth (m)": "{*}depth/{*}value",
    "Depth error (m)": "{*}depth/{*}uncertainty",
}
_HEADERS = ("Event id", *_ORIGIN_COLUMNS, "Magnitude")


def quakeml_page(text: str) -> Page:
    from lxml.etree import XMLSyntaxError

    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise InputError("it is XML with a DOCTYPE, which QuakeML never has")
    if "eventParameters" not in text:
        raise InputError("it is XML but not QuakeML")
    try:
        rows = list(_event_rows(text))
    except XMLSyntaxError as error:
        raise InputError(f"the XML is damaged: {error.msg}") from error
    return Page(lambda: iter(rows), headers=_HEADERS, stated={"vertical": "depth_below_sea_level"})


def _event_rows(text: str) -> Iterator[Row]:
    from lxml.etree import iterparse

    source = io.BytesIO(text.lstrip().encode())
    for _, event in iterparse(
        source, tag="{*}event", encoding="utf-8", resolve_entities=False, no_network=True
    ):
        if event.findtext("{*}type") != "not existing":  # how QuakeML marks a withdrawn event
            yield event.sourceline, _cells(event)
        event.clear()


def _cells(event: Any) -> list[str]:
    origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
    values = [_text(origin, path) for path in _ORIGIN_COLUMNS.values()]
    if origin is None:  # an unlocated event is dated by its first arrival
        arrivals = (_text(pick, "{*}time/{*}value") for pick in event.iterfind("{*}pick"))
        values[0] = min(arrivals, default="")
    return [event.get("publicID", ""), *values, _text(magnitude, "{*}mag/{*}value")]


def _preferred(event: Any, tag: str) -> Any:
    wanted = _text(event, f"{{*}}preferred{tag.title()}ID")
    elements = event.findall(f"{{*}}{tag}")
    named = [element for element in elements if element.get("publicID") == wanted]
    return next(iter(named + elements), None)


def _text(element: Any, path: str) -> str:
    return "" if element is None else element.findtext(path, "").strip()
