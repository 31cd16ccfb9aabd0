"""Reads `picks.csv`. A row that cannot be read stops it: a lost pick would move an event."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from operator import itemgetter

import numpy as np

from microseis.catalog.csv_file import from_text
from microseis.detect.detection import Picks
from microseis.errors import InputError
from microseis.geometry.site import MAX_CHANNEL
from microseis.locate.arrivals import Phase
from microseis.tables.formats import open_pages
from microseis.tables.formats.page import Row
from microseis.times import to_ns

COLUMNS = ("event_id", "fiber", "channel", "phase", "time")
_HEAD_ROWS = 50
_PHASES: dict[str, Phase] = {"P": "P", "S": "S", "SV": "S", "SH": "S"}
_ISO_TIME = re.compile(r"(?:19|20|21)\d\d-?\d\d-?\d\d[T ]\d\d:?\d\d:?\d\d")
_WHOLE_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0{1,2})?")

_Pick = tuple[int, int, float]  # channel, time in nanoseconds, probability


@dataclass(frozen=True, eq=False)
class PickedEvent:
    event_id: str
    picks: dict[str, list[Picks]]  # by fiber or geophone

    @property
    def first_arrival_ns(self) -> int:
        return min(int(curve.time_ns.min()) for found in self.picks.values() for curve in found)


def read_picks(data: bytes, name: str) -> list[PickedEvent]:
    """The events in the order of their first rows. A time without a zone is UTC."""
    curves: dict[tuple[str, str, Phase], list[_Pick]] = {}
    try:
        for line, cells in _rows(data):
            try:
                curves.setdefault(_curve(cells), []).append(_pick(cells))
            except InputError as error:
                raise InputError(f"line {line}: {error}") from error
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    events: dict[str, PickedEvent] = {}
    for (event_id, fiber, phase), rows in curves.items():
        event = events.setdefault(event_id, PickedEvent(event_id, {}))
        event.picks.setdefault(fiber, []).append(_as_picks(phase, rows))
    return list(events.values())


def _rows(data: bytes) -> Iterator[Row]:
    """Each row's cells in the order of COLUMNS, and then its probability."""
    header, rows = _find_header(data)
    wanted = (*COLUMNS, "probability")
    if repeated := [column for column in wanted if header.count(column) > 1]:
        raise InputError(f"it has two columns named {repeated[0]}")
    select = itemgetter(*(header.index(column) if column in header else -1 for column in wanted))
    for line, cells in rows:
        if not (text := "".join(cells).strip()) or text.startswith("#"):
            continue
        if "".join(cells[len(header) :]).strip():
            raise InputError(f"line {line}: it has more cells than the header")
        chosen = [cell.strip() for cell in select(cells + [""] * (len(header) + 1))]
        if _label(chosen[0]) != "event_id":  # files that were joined repeat their header
            yield line, chosen


def _find_header(data: bytes) -> tuple[list[str], Iterator[Row]]:
    missing = list(COLUMNS)
    for page in open_pages(data, None):
        rows = page.rows()
        for _, cells in islice(rows, _HEAD_ROWS):
            header = [_label(cell) for cell in cells]
            missing = min(missing, [c for c in COLUMNS if c not in header], key=len)
            if not missing:
                return header, rows
    raise InputError(f"it has no column {', '.join(missing)}; picks need {', '.join(COLUMNS)}")


def _label(cell: str) -> str:
    return "_".join(cell.lower().strip("# ").replace("-", " ").split()).replace("fibre", "fiber")


def _curve(cells: list[str]) -> tuple[str, str, Phase]:
    event_id, fiber, _, phase = cells[:4]
    if not event_id or not fiber:
        raise InputError(f"its {'fiber' if event_id else 'event_id'} is empty")
    if phase.upper() not in _PHASES:
        raise InputError(f"phase {phase!r} is neither P nor S")
    return from_text(event_id), from_text(fiber), _PHASES[phase.upper()]


def _pick(cells: list[str]) -> _Pick:
    return _channel(cells[2]), _time_ns(cells[4]), _probability(cells[5])


def _channel(cell: str) -> int:
    match = _WHOLE_NUMBER.fullmatch(cell)
    if not match or int(match[1]) > MAX_CHANNEL:
        raise InputError(f"channel {cell!r} is not a whole number from 0; a geophone's is 0")
    return int(match[1])


def _time_ns(cell: str) -> int:
    text = cell.upper().removesuffix("UTC").strip()
    if _ISO_TIME.match(text):
        with suppress(ValueError):
            return to_ns(datetime.fromisoformat(text))
    raise InputError(f"time {cell!r} is not ISO 8601, such as 2024-04-03T17:19:29.781669Z")


def _probability(cell: str) -> float:
    if cell.lower() in ("", "na", "n/a", "nan", "null"):
        return np.nan
    with suppress(ValueError):
        if 0 <= (value := float(cell.replace(",", "."))) <= 1:
            return value
    raise InputError(f"probability {cell!r} is not a number from 0 to 1")


def _as_picks(phase: Phase, rows: list[_Pick]) -> Picks:
    channel, time_ns, stated = zip(*rows, strict=True)
    probability = np.array(stated, np.float32)
    known = probability if np.isfinite(probability).all() else None
    return Picks(phase, np.array(channel, np.int64), np.array(time_ns, np.int64), known)
