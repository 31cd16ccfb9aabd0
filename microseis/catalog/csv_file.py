"""Writes `events.csv`. `microseis.tables` reads it back."""

import csv
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from microseis.catalog.events import VALUE_COLUMNS, EventTable

COLUMNS = ("event_id", "time", *VALUE_COLUMNS)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_AT_ONCE = 50_000


def as_text(cell: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if _looks_like_formula(cell) else cell


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and _looks_like_formula(cell) else cell


def _looks_like_formula(cell: str) -> bool:
    return cell.lstrip("' ").startswith(_FORMULA_STARTS)


def write_events_csv(table: EventTable, stream: TextIO) -> None:
    """Times to the microsecond, lengths to the millimetre, and an empty cell for an unknown."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow([*COLUMNS, *table.texts])
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table.take(np.arange(start, min(start + _ROWS_AT_ONCE, len(table))))
        values = (_format_values(getattr(part, name), name) for name in VALUE_COLUMNS)
        ids = map(as_text, part.event_id)
        texts = (map(as_text, column) for column in part.texts.values())
        writer.writerows(zip(ids, _format_times(part.time_ns), *values, *texts, strict=True))


def _format_times(time_ns: NDArray[np.int64]) -> list[str]:
    microseconds = ((time_ns + 500) // 1000).astype("datetime64[us]")
    return np.datetime_as_string(microseconds, timezone="UTC").tolist()


def _format_values(values: NDArray[np.float64], column: str) -> list[float | None]:
    rounded = np.round(values, 3 if column.endswith("_m") else 6) + 0.0  # no negative zero
    cells = rounded.astype(object)
    cells[~np.isfinite(values)] = None
    return cells.tolist()
