"""A stage's recordings as one record per fiber."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.db.models import Count, DecimalField, QuerySet, Sum
from django.db.models.functions import Extract

from apps.datasets.models import Recording, RecordingStatus
from apps.sites.models import Fiber, Stage
from microseis.read import Record, build_record
from microseis.times import to_datetime


def usable(stage: Stage) -> QuerySet[Recording]:
    return stage.recordings.filter(status=RecordingStatus.READY, fiber__isnull=False)


def files_stamp(stage: Stage) -> str:
    """Changes whenever a usable file comes, goes or is read again."""
    seconds = Extract("saved_at", "epoch", output_field=DecimalField())
    return "{count}:{sum}".format(**usable(stage).aggregate(count=Count("*"), sum=Sum(seconds)))


def recordings_by_fiber(stage: Stage) -> dict[Fiber, list[Recording]]:
    by_id = defaultdict(list)
    for recording in usable(stage):
        by_id[recording.fiber_id].append(recording)
    return {fiber: by_id[fiber.pk] for fiber in Fiber.objects.filter(pk__in=list(by_id))}


def record_between(stage: Stage, fiber: Fiber, start: datetime, end: datetime) -> Record:
    """Built from the files that touch the window alone."""
    touching = usable(stage).filter(fiber=fiber, start_time__lte=end, end_time__gte=start)
    return build_record(recording.info for recording in touching)


def coverage_of(stage: Stage) -> list[dict[str, Any]]:
    """What each fiber recorded and where it has gaps, for the timeline."""
    return [
        _describe(fiber, len(recordings), build_record(row.info for row in recordings))
        for fiber, recordings in recordings_by_fiber(stage).items()
    ]


def _describe(fiber: Fiber, files: int, record: Record) -> dict[str, Any]:
    segments = [
        _span(s.start_ns, s.end_ns) | {"sample_rate_hz": s.sample_rate_hz, "channels": s.channels}
        for s in record.segments
    ]
    return {
        "fiber": fiber.pk,
        "name": fiber.name,
        "files": files,
        "segments": segments,
        "gaps": [_span(*gap) for gap in record.gaps],
        "warnings": record.warnings,
    }


def _span(start_ns: int, end_ns: int) -> dict[str, Any]:
    return {"start": to_datetime(start_ns), "end": to_datetime(end_ns)}
