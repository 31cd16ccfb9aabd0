"""Detections and their picks, between the database and `microseis`."""

from collections.abc import Iterable, Sequence
from typing import TextIO

import numpy as np
from django.db import connection
from django.db.models import F

from apps.processing.models import Detection, PickSet, Run
from microseis.detect import detection as science
from microseis.pipeline import write_picks_csv
from microseis.times import to_datetime, to_ns


def store_detections(run: Run, found: Sequence[science.Detection]) -> None:
    rows = Detection.objects.bulk_create(
        Detection(
            run=run,
            fiber=detection.fiber,
            time=to_datetime(detection.time_ns),
            duration_s=detection.duration_s,
            confidence=detection.confidence,
            channel=detection.channel,
        )
        for detection in found
    )
    PickSet.objects.bulk_create(
        _pick_set(row, picks)
        for row, detection in zip(rows, found, strict=True)
        for picks in detection.picks
    )


def to_science(row: Detection, picks: Iterable[PickSet] = ()) -> science.Detection:
    time_ns = to_ns(row.time)
    arrivals = tuple(_picks(pick_set, time_ns) for pick_set in picks)
    return science.Detection(
        row.fiber, time_ns, row.duration_s, row.confidence, row.channel, arrivals
    )


def write_picks(run: Run, text: TextIO) -> None:
    rows = run.detections.annotate(label=F("event__label")).order_by("event_id", "time", "fiber")
    in_batches = rows.prefetch_related("picks").iterator(chunk_size=500)
    write_picks_csv(((row.label, [to_science(row, row.picks.all())]) for row in in_batches), text)


def assign_to_events(event_id_by_detection: dict[int, int]) -> None:
    """One statement, where `bulk_update` would build a CASE with a branch for every row."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {Detection._meta.db_table} AS d SET event_id = new.event_id "
            "FROM unnest(%s::bigint[], %s::bigint[]) AS new (id, event_id) WHERE d.id = new.id",
            [list(event_id_by_detection), list(event_id_by_detection.values())],
        )


def _pick_set(row: Detection, picks: science.Picks) -> PickSet:
    return PickSet(
        run_id=row.run_id,
        detection=row,
        phase=picks.phase,
        channels=picks.channel.tolist(),
        delays_us=((picks.time_ns - to_ns(row.time) + 500) // 1000).tolist(),
        probabilities=None if picks.probability is None else picks.probability.tolist(),
    )


def _picks(row: PickSet, time_ns: int) -> science.Picks:
    return science.Picks(
        "P" if row.phase == "P" else "S",
        np.array(row.channels, np.int64),
        time_ns + np.array(row.delays_us, np.int64) * 1000,
        None if row.probabilities is None else np.array(row.probabilities, np.float32),
    )
