"""The numbers of each catalog's kept events, in a file that maps into memory.

Lists, histograms and maps read it, so that Postgres need not go through every event for each. The
file is only a cache: it names the revision that it was made from, and is made again when stale.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.signals import post_delete
from django.dispatch import receiver
from numpy.typing import NDArray

from apps.catalogs.models import Catalog, Event
from apps.catalogs.storage import read_events
from microseis.times import to_ns

_FORMAT_VERSION = 1
_INTEGERS = 2  # the columns that come first


class Columns(NamedTuple):
    """An unknown value is NaN."""

    id: NDArray[np.int64]
    time_ns: NDArray[np.int64]
    confidence: NDArray[np.float64]
    magnitude: NDArray[np.float64]
    east_m: NDArray[np.float64]
    north_m: NDArray[np.float64]
    depth_m: NDArray[np.float64]

    def take(self, rows: NDArray[Any]) -> "Columns":
        return Columns(*(column[rows] for column in self))


def read_columns(events: QuerySet[Event]) -> Columns:
    return _unpacked(_packed(events))


def kept_columns(catalogs: Iterable[Catalog]) -> Columns:
    """One catalog after another, each in order of time."""
    parts = [_cached(catalog) for catalog in catalogs]
    nothing = np.empty((len(Columns._fields), 0), np.int64)
    return _unpacked(parts[0] if len(parts) == 1 else np.hstack([nothing, *parts]))


def _cached(catalog: Catalog) -> NDArray[np.int64]:
    stamp = np.zeros(len(Columns._fields), np.int64)
    stamp[:3] = _FORMAT_VERSION, to_ns(catalog.created_at), catalog.revision
    with suppress(OSError, ValueError, EOFError):  # missing or damaged
        stored = np.load(_path(catalog.pk), mmap_mode="r")
        if stored.ndim == 2 and np.array_equal(stored[:, 0], stamp):
            return np.asarray(stored[:, 1:])
    packed = _packed(catalog.events.kept())
    # After the commit, or a change that is rolled back could lend its revision to the next one.
    transaction.on_commit(partial(_store, _path(catalog.pk), np.column_stack([stamp, packed])))
    return packed


def _packed(events: QuerySet[Event]) -> NDArray[np.int64]:
    ids, table = read_events(events)
    values = (getattr(table, name).view(np.int64) for name in Columns._fields[1:])
    return np.array([ids, *values])


def _unpacked(packed: NDArray[Any]) -> Columns:
    return Columns(*packed[:_INTEGERS], *(row.view(np.float64) for row in packed[_INTEGERS:]))


def _store(path: Path, stamped: NDArray[np.int64]) -> None:
    """A full disk makes views slower, and does not break them."""
    partial_path = path.with_name(f"{uuid4().hex}.npy")
    with suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            np.save(partial_path, stamped)
            partial_path.replace(path)
        finally:
            partial_path.unlink(missing_ok=True)


def _path(catalog_id: int) -> Path:
    return settings.STORAGE_DIR / "columns" / f"{catalog_id}.npy"


@receiver(post_delete, sender=Catalog)
def _forget(instance: Catalog, **_: Any) -> None:
    _path(instance.pk).unlink(missing_ok=True)
