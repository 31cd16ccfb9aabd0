"""An event catalog as columns, so that a million events cost no million objects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

VALUE_COLUMNS = (
    "confidence",
    "east_m",
    "north_m",
    "depth_m",
    "radial_m",
    "range_m",
    "range_error_m",
    "depth_error_m",
    "magnitude",
)
_ARRAYS = ("event_id", "time_ns", *VALUE_COLUMNS)


@dataclass(frozen=True, eq=False)
class EventTable:
    """The columns of `events.csv`. An unknown value is NaN."""

    event_id: NDArray[np.object_]  # text
    time_ns: NDArray[np.int64]
    confidence: NDArray[np.float64]
    east_m: NDArray[np.float64]
    north_m: NDArray[np.float64]
    depth_m: NDArray[np.float64]
    radial_m: NDArray[np.float64]
    range_m: NDArray[np.float64]
    range_error_m: NDArray[np.float64]
    depth_error_m: NDArray[np.float64]
    magnitude: NDArray[np.float64]
    # Further columns of text for the files, such as why an event is unlocated.
    texts: Mapping[str, NDArray[np.object_]] = field(default_factory=dict)

    @classmethod
    def of(
        cls, time_ns: ArrayLike, event_id: Sequence[str] | None = None, **values: ArrayLike
    ) -> "EventTable":
        """A table from the columns that are known. Events without ids are numbered from 1."""
        times = np.asarray(time_ns, dtype=np.int64)
        ids = [str(n + 1) for n in range(len(times))] if event_id is None else event_id
        unknown = {name: np.full(len(times), np.nan) for name in VALUE_COLUMNS}
        known = {name: np.asarray(column, dtype=np.float64) for name, column in values.items()}
        columns: dict[str, Any] = unknown | known
        return cls(np.array(ids, dtype=object), times, **columns)

    @classmethod
    def joined(cls, tables: Sequence["EventTable"]) -> "EventTable":
        """One table after another, without their texts."""
        parts = [cls.of([]), *tables]
        columns: dict[str, Any] = {
            n: np.concatenate([getattr(t, n) for t in parts]) for n in _ARRAYS
        }
        return cls(**columns)

    def with_texts(self, **texts: Sequence[str]) -> "EventTable":
        return replace(self, texts={name: np.array(t, dtype=object) for name, t in texts.items()})

    def __len__(self) -> int:
        return len(self.time_ns)

    def take(self, rows: NDArray[Any]) -> "EventTable":
        """The events at these indices, or where this mask is true."""
        texts = {name: column[rows] for name, column in self.texts.items()}
        return replace(self, texts=texts, **{name: getattr(self, name)[rows] for name in _ARRAYS})
