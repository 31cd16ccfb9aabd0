"""LAS well logs. lasio reads the header; the rows are cut here, to keep their line numbers."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from microseis.errors import InputError
from microseis.tables.formats.page import Page, Row
from microseis.tables.units import SPELLINGS, UNITS

# The elevation of each point that depths can be measured from.
_REFERENCE_ELEVATIONS = {"KB": "EKB", "RKB": "EKB", "DF": "EDF", "GL": "EGL"}
_USUAL_NULL = -999.25


def las_page(lines: list[str]) -> Page:
    start = next((n for n, line in enumerate(lines) if line.lstrip()[:2].upper() == "~A"), None)
    if start is None:
        raise InputError("the LAS file has no ~A section of data")
    log = _read_header(lines[: start + 1])
    items = {item.mnemonic.upper(): item for item in (*log.params, *log.version, *log.well)}
    headers = [f"{c.mnemonic} ({c.unit})" if c.unit else c.mnemonic for c in log.curves]
    wrapped = "WRAP" in items and str(items["WRAP"].value).upper() == "YES"
    null = _number(items.get("NULL"))
    stated: dict[str, Any] = {"missing_values": [_USUAL_NULL] + ([] if null is None else [null])}
    if (elevation_m := _reference_elevation_m(items, null)) is not None:
        stated["datum_elevation_m"] = elevation_m
    rows = partial(_rows, lines, start + 1, len(headers) if wrapped else 1)
    said = ("The log's depths are taken as vertical.",)
    return Page(rows, headers=headers, stated=stated, assumptions=said)


def _read_header(lines: list[str]) -> Any:
    import lasio

    try:
        log = lasio.read(io.StringIO("\n".join(lines)), ignore_data=True)
    except Exception as error:  # lasio has no one exception for a bad file
        raise InputError(f"the LAS header is damaged ({error})") from error
    if not log.curves:
        raise InputError("the LAS file names no curves")
    return log


def _number(item: Any) -> float | None:
    try:
        return float(item.value)
    except (AttributeError, ValueError):
        return None


def _reference_elevation_m(items: dict[str, Any], null: float | None) -> float | None:
    reference = str(items["LMF"].value).upper() if "LMF" in items else "KB"
    item = items.get(_REFERENCE_ELEVATIONS.get(reference, "EREF"))
    value, unit = _number(item), SPELLINGS["length"].get(getattr(item, "unit", "").lower())
    if not value or not unit or value in (null, _USUAL_NULL):
        return None
    return value * UNITS["length"][unit].size


def _rows(lines: list[str], start: int, least_width: int) -> Iterator[Row]:
    """A wrapped log spreads each row over several lines."""
    cells: list[str] = []
    for number, line in enumerate(lines[start:], start=start + 1):
        if not line.lstrip().startswith("#"):
            cells += line.split(",") if "," in line and "." in line else line.split()
        if len(cells) >= least_width:
            yield number, cells
            cells = []
    if cells:
        yield len(lines), cells
