"""The job that reads new or changed recordings into the index, a file a chunk."""

from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts.models import User
from apps.datasets.indexing import index_recording, mark_unreadable
from apps.datasets.models import Recording, RecordingStatus
from apps.jobs.kinds import Payload, Step, Work, register
from apps.jobs.lifecycle import add_work, locked, start_job
from apps.jobs.models import ACTIVE, Job, Status
from apps.sites.models import Stage

# Files that arrive within this of each other share a job, or a folder would make hundreds.
_SAME_BATCH = timedelta(minutes=5)


def _claim(payload: Payload) -> Recording | None:
    """None if the recording was deleted while it waited."""
    return Recording.objects.select_for_update(no_key=True).filter(pk=payload["id"]).first()


def _read(job: Job, payload: Payload) -> None:
    if recording := _claim(payload):
        index_recording(job, recording)


def _give_up(job: Job, payload: Payload, cause: str) -> None:
    if recording := _claim(payload):
        mark_unreadable(job, recording, cause)


READ_FILES = register("read-files", Step("read", _read, give_up=_give_up))


@transaction.atomic
def queue_reading(stage: Stage, recordings: Sequence[Recording], user: User | None) -> Job:
    ids = [recording.pk for recording in recordings]
    Recording.objects.filter(pk__in=ids).update(status=RecordingStatus.WAITING, error="")
    work = [Work(recording.name, {"id": recording.pk}) for recording in recordings]
    # Uploads that finish together must not each start a job.
    Stage.objects.select_for_update(no_key=True).get(pk=stage.pk)
    just_ended = Q(status=Status.SUCCEEDED, finished_at__gt=timezone.now() - _SAME_BATCH)
    batch = stage.jobs.filter(Q(status__in=ACTIVE) | just_ended, kind=READ_FILES.name).first()
    if batch is None:
        return start_job(READ_FILES, stage, "Read files", user, work)
    job = locked(batch.pk)
    add_work(job, READ_FILES.steps[0], work)
    return job


def is_reading(stage: Stage) -> bool:
    return stage.jobs.filter(kind=READ_FILES.name, status__in=ACTIVE).exists()
