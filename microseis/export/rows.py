"""Events as rows of plain Python values, a block at a time so that memory stays flat."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microseis.catalog.events import VALUE_COLUMNS, EventTable
from microseis.export.geographic import Geographic

Row = dict[str, Any]  # the columns of events.csv, and of Geographic if given; None is unknown

_ROWS_AT_ONCE = 10_000
_DECIMALS_BY_UNIT = {"m": 3, "deg": 8}  # both about a millimetre
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Marks each character that XML or UTF-8 cannot hold with the replacement character."""
    return _NOT_IN_XML.sub("\ufffd", text)


def rows_of(table: EventTable, places: Geographic | None = None) -> Iterator[Row]:
    numbers = {name: getattr(table, name) for name in VALUE_COLUMNS}
    numbers |= vars(places) if places else {}
    for start in range(0, len(table), _ROWS_AT_ONCE):
        block = slice(start, start + _ROWS_AT_ONCE)
        columns = {
            "event_id": [printable(text) for text in table.event_id[block]],
            "time": iso_times(table.time_ns[block]),
            **{name: _rounded(values[block], name) for name, values in numbers.items()},
            **{name: list(map(printable, texts[block])) for name, texts in table.texts.items()},
        }
        for cells in zip(*columns.values(), strict=True):
            yield dict(zip(columns, cells, strict=True))


def iso_times(time_ns: NDArray[np.int64]) -> list[str]:
    nearest = ((time_ns + 500) // 1000).astype("datetime64[us]")
    return np.datetime_as_string(nearest, timezone="UTC").tolist()


def _rounded(values: NDArray[np.float64], name: str) -> list[Any]:
    cells = (values.round(_DECIMALS_BY_UNIT.get(name.rpartition("_")[2], 6)) + 0.0).astype(object)
    cells[~np.isfinite(values)] = None
    return cells.tolist()
