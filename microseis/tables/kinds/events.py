"""Event catalogs, in the table's own order."""

from collections import Counter

import numpy as np

from microseis.catalog.events import EventTable
from microseis.tables.horizontal import read_horizontal
from microseis.tables.instants import read_instants
from microseis.tables.kinds.names import read_names
from microseis.tables.lengths import read_length
from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading
from microseis.tables.vertical import read_depth

_DISTANCES = ("radial", "range", "range_error", "depth_error")


def build_events(reading: Reading) -> EventTable:
    time_ns = read_instants(reading)
    east_m, north_m = read_horizontal(reading)
    values = {
        "east_m": east_m,
        "north_m": north_m,
        "depth_m": read_depth(reading),
        "magnitude": _read_magnitude(reading),
        "confidence": _read_confidence(reading),
        **{f"{role}_m": read_length(reading, role) for role in _DISTANCES},
    }
    kept = {name: column[reading.kept] for name, column in values.items()}
    return EventTable.of(time_ns[reading.kept], _read_ids(reading), **kept)


def _read_magnitude(reading: Reading) -> Floats:
    """Marks such as -9.99 and 99 lie outside what any event can have."""
    values = reading.numbers("magnitude")
    impossible = (values <= -9) | (values >= 9.9)
    if len(np.unique(values[impossible])) > 3:
        sentence = f"{reading.example('magnitude', impossible)} is no magnitude. Which column is?"
        reading.ask("columns.magnitude", sentence, reading.layout.headers)
    elif impossible.any():
        reading.assume_unknown("magnitude", impossible)
    return np.where(impossible, np.nan, values)


def _read_confidence(reading: Reading) -> Floats:
    values, known = reading.numbers("confidence"), reading.known("confidence")
    if ((known >= 0) & (known <= 1)).all():
        return values
    reading.assume(f"{reading.header('confidence')!r} is left out: it does not run from 0 to 1.")
    reading.leave_out("confidence")
    return np.full(len(reading), np.nan)


def _read_ids(reading: Reading) -> list[str]:
    """Ids often start again with each stage. A suffix keeps the repeats apart."""
    ids = read_names(reading, "event_id").tolist()
    taken = set(ids)
    if len(taken) < len(ids):
        reading.assume("Some event ids repeat, and get a suffix such as -2.")
        seen: Counter[str] = Counter()
        for row, name in enumerate(ids):
            seen[name] += 1
            if seen[name] > 1:
                while f"{name}-{seen[name]}" in taken:
                    seen[name] += 1
                ids[row] = f"{name}-{seen[name]}"
    return ids
