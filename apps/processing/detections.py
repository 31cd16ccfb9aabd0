"""Detections and their picks, between the database and `microseis`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, TextIO

import numpy as np
from django.db import connection
from django.db.models import F, QuerySet

from apps.catalogs.models import KEPT
from apps.processing.models import Detection, PickSet, Run
from microseis.detect import detection as science
from microseis.pipeline import write_picks_csv
from microseis.times import to_datetime, to_ns


def store_detections(run: Run, found: Sequence[science.Detection]) -> list[Detection]:
    rows = Detection.objects.bulk_create(
        Detection(
            run=run,
            fiber=detection.fiber,
            time=to_datetime(detection.time_ns),
            duration_s=detection.duration_s,
            confidence=detection.confidence,
            channel=detection.channel,
            boxes=[asdict(box) for box in detection.boxes],
            place=asdict(detection.place) if detection.place else None,
        )
        for detection in found
    )
    PickSet.objects.bulk_create(
        pick_set(row, picks)
        for row, detection in zip(rows, found, strict=True)
        for picks in detection.picks
    )
    return rows


def in_batches(rows: QuerySet[Any], *order: str) -> Iterator[tuple[Any, science.Detection]]:
    """Each row with its picks, by default in order of time, and never all in memory at once."""
    ordered = rows.order_by(*(order or ("time", "fiber")))
    for row in ordered.prefetch_related("picks").iterator(chunk_size=500):
        yield row, _to_science(row, row.picks.all())


def write_picks(run: Run, text: TextIO) -> None:
    rows = run.detections.filter(event__status__in=KEPT).annotate(label=F("event__label"))
    batches = in_batches(rows, "event_id", "time", "fiber")
    write_picks_csv(((row.label, [detection]) for row, detection in batches), text)


def assign_to_events(event_id_by_detection: dict[int, int]) -> None:
    """One statement, where `bulk_update` would build a CASE with a branch for every row."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {Detection._meta.db_table} AS d SET event_id = new.event_id "
            "FROM unnest(%s::bigint[], %s::bigint[]) AS new (id, event_id) WHERE d.id = new.id",
            [list(event_id_by_detection), list(event_id_by_detection.values())],
        )


def pick_set(row: Detection, picks: science.Picks) -> PickSet:
    return PickSet(
        run_id=row.run_id,
        detection=row,
        phase=picks.phase,
        channels=picks.channel.tolist(),
        delays_us=((picks.time_ns - to_ns(row.time) + 500) // 1000).tolist(),
        probabilities=None if picks.probability is None else picks.probability.tolist(),
        errors_s=None if picks.error_s is None else picks.error_s.tolist(),
    )


def _to_science(row: Detection, picks: Iterable[PickSet]) -> science.Detection:
    time_ns = to_ns(row.time)
    return science.Detection(
        fiber=row.fiber,
        time_ns=time_ns,
        duration_s=row.duration_s,
        confidence=row.confidence,
        channel=row.channel,
        picks=tuple(_picks(each, time_ns) for each in picks),
        place=science.Place(**row.place) if row.place else None,
    )


def _picks(row: PickSet, time_ns: int) -> science.Picks:
    return science.Picks(
        "P" if row.phase == "P" else "S",
        np.array(row.channels, np.int64),
        time_ns + np.array(row.delays_us, np.int64) * 1000,
        None if row.probabilities is None else np.array(row.probabilities, np.float32),
        None if row.errors_s is None else np.array(row.errors_s, np.float32),
    )
