"""Moving events between Postgres and `EventTable`, by whole columns and never row by row."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.contrib.postgres.aggregates import ArrayAgg
from django.db import connection, transaction
from django.db.models import Aggregate, BinaryField, F, Func, Model, QuerySet, TextField, Value
from django.db.models.functions import Coalesce
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from numpy.typing import NDArray

from apps.catalogs.models import EVENT_VALUES, ORIGIN_VALUES, Catalog, Event, Origin
from microseis.catalog.events import EventTable

Ids = NDArray[np.int64]

_POSTGRES_EPOCH_US = 946_684_800_000_000  # its binary timestamps count from 2000
_TEXTS = {
    "magnitude_type": F("magnitude_type"),
    "shape": Coalesce("origin__shape", Value(""), output_field=TextField()),
    "fibers": Func("fibers", Value("+"), function="array_to_string", output_field=TextField()),
    "unlocated_reason": F("unlocated_reason"),
    "status": F("status"),
}


@transaction.atomic
def add_events(
    catalog: Catalog, table: EventTable, fibers: Sequence[list[str]] | None = None
) -> Ids:
    """Stores the events, with an origin for each that has any location, and returns their ids."""
    located = np.isfinite([getattr(table, name) for name in ORIGIN_VALUES]).sum(axis=0) > 0
    event_ids = _reserve_ids(Event, len(table))
    origin_ids = np.full(len(table), None)
    origin_ids[located] = _reserve_ids(Origin, int(located.sum())).tolist()
    events = {
        "id": event_ids.tolist(),
        "catalog_id": [catalog.pk] * len(table),
        "label": [str(label).replace("\0", "") for label in table.event_id],
        "origin_id": origin_ids.tolist(),
    }
    _copy(Event, events | _cells(table, EVENT_VALUES) | ({"fibers": fibers} if fibers else {}))
    origins = {"id": origin_ids[located].tolist(), "event_id": event_ids[located].tolist()}
    _copy(Origin, origins | _cells(table.take(located), ORIGIN_VALUES))
    note_change(catalog, len(table))
    return event_ids


def note_change(catalog: Catalog, added: int = 0) -> None:
    """Call after any change to its events, so that nothing computed from them is reused."""
    changes = {"event_count": F("event_count") + added, "revision": F("revision") + 1}
    Catalog.objects.filter(pk=catalog.pk).update(**changes)
    catalog.refresh_from_db(fields=list(changes))


def read_events(events: QuerySet[Event], with_texts: bool = False) -> tuple[Ids, EventTable]:
    """The events' ids, and their table, in order of time."""
    texts = _TEXTS if with_texts else {}
    paths = {name: name for name in EVENT_VALUES} | {n: f"origin__{n}" for n in ORIGIN_VALUES}
    packed = events.order_by().aggregate(
        ids=_Packed("id", send="int8send(%(expressions)s)"),
        times=_Packed("time", send="timestamptz_send(%(expressions)s)"),
        labels=ArrayAgg("label", default=[]),
        **{f"all_{name}": ArrayAgg(source, default=[]) for name, source in texts.items()},
        **{f"all_{name}": _Packed(path) for name, path in paths.items()},
    )
    ids = _unpack(packed["ids"], ">i8").astype(np.int64)
    table = EventTable.of(
        (_unpack(packed["times"], ">i8") + _POSTGRES_EPOCH_US) * 1000,
        packed["labels"],
        **{name: _unpack(packed[f"all_{name}"], ">f8") for name in paths},
    )
    table = table.with_texts(**{name: packed[f"all_{name}"] for name in texts})
    order = np.lexsort((ids, table.time_ns))
    return ids[order], table.take(order)


@receiver(pre_delete, sender=Catalog)
def delete_events(instance: Catalog, **_: Any) -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH gone AS (DELETE FROM {Event._meta.db_table} WHERE catalog_id = %s RETURNING id) "
            f"DELETE FROM {Origin._meta.db_table} WHERE event_id IN (SELECT id FROM gone)",
            [instance.pk],
        )


class _Packed(Aggregate):
    """A column's binary values end to end, which NumPy reads without a Python object each."""

    def __init__(
        self, path: str, send: str = "float8send(coalesce(%(expressions)s, 'NaN'))"
    ) -> None:
        super().__init__(path, output_field=BinaryField(), template=f"string_agg({send}, '')")


def _unpack(packed: bytes | None, dtype: str) -> NDArray[Any]:
    return np.frombuffer(packed or b"", dtype)


def _cells(table: EventTable, names: Sequence[str]) -> dict[str, Sequence[Any]]:
    times = ((table.time_ns + 500) // 1000).astype("datetime64[us]")
    cells: dict[str, Sequence[Any]] = {
        "time": np.datetime_as_string(times, timezone="UTC").tolist()
    }
    for name in names:
        values = getattr(table, name)
        cells[name] = np.where(np.isfinite(values), values, np.array(None)).tolist()
    return cells


def _reserve_ids(model: type[Model], count: int) -> Ids:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [model._meta.db_table])
        cursor.execute(
            "SELECT string_agg(int8send(nextval(%s::regclass)), '') FROM generate_series(1, %s)",
            [cursor.fetchone()[0], count],
        )
        return _unpack(cursor.fetchone()[0], ">i8").astype(np.int64)


def _copy(model: type[Model], columns: dict[str, Any]) -> None:
    statement = f"COPY {model._meta.db_table} ({', '.join(columns)}) FROM STDIN"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        for row in zip(*columns.values(), strict=True):
            copy.write_row(row)
