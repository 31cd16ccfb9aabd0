"""A page from anywhere in a million events, in any order, without sorting them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import QuerySet

from apps.catalogs.columns import Columns
from apps.catalogs.models import Event


@dataclass(frozen=True)
class Ranked:
    """For a paginator. The order is that of `common.api.ordered`: unknown last, and ties by id."""

    columns: Columns
    terms: Sequence[str]
    events: QuerySet[Event]

    def __len__(self) -> int:
        return len(self.columns.id)

    def __getitem__(self, page: slice) -> list[Event]:
        first, stop, _ = page.indices(len(self))
        if first >= stop:
            return []
        keys = [self._key(term) for term in (*self.terms, "id")]
        low, high = (np.partition(keys[0], rank)[rank] for rank in (first, stop - 1))
        near = np.flatnonzero((keys[0] >= low) & (keys[0] <= high))
        ranked = near[np.lexsort([key[near] for key in reversed(keys)])]
        before = np.count_nonzero(keys[0] < low)
        ids = self.columns.id[ranked[first - before : stop - before]].tolist()
        found = self.events.in_bulk(ids)
        return [found[pk] for pk in ids if pk in found]

    def _key(self, term: str) -> Any:
        name = term.removeprefix("-")
        values = getattr(self.columns, "time_ns" if name == "time" else name)
        values = -values if term != name else values
        return np.where(np.isnan(values), np.inf, values) if values.dtype.kind == "f" else values
