"""How a job starts, advances, ends, and is cancelled or retried.

Every change of state locks the job's row first, and its chunks after.
"""

from collections import Counter
from collections.abc import Sequence

from django.db import transaction
from django.db.models.functions import Now
from django.utils import timezone

from apps.accounts.models import User
from apps.common.api import Conflict
from apps.jobs import log
from apps.jobs.broker import wake_workers
from apps.jobs.kinds import KINDS, JobKind, Step, Work
from apps.jobs.models import ACTIVE, Chunk, Job, Status
from apps.sites.models import Site, Stage


def locked(job_id: int) -> Job:
    # no_key lets running chunks go on adding rows that refer to the job.
    return Job.objects.select_for_update(no_key=True).get(pk=job_id)


@transaction.atomic
def start_job(
    kind: JobKind,
    place: Site | Stage,
    title: str,
    user: User | None,
    work: Sequence[Work] = (),
    chunks_expected: int = 0,
) -> Job:
    """`work` is the first step's chunks; by default that step is one chunk."""
    site, stage = (place.site, place) if isinstance(place, Stage) else (place, None)
    job = Job.objects.create(
        kind=kind.name,
        site=site,
        stage=stage,
        title=title[:300],
        created_by=user,
        chunks_expected=chunks_expected,
    )
    add_work(job, kind.steps[0], work or [_whole(kind.steps[0])])
    return job


def add_work(job: Job, step: Step, work: Sequence[Work]) -> None:
    """Adds chunks to a locked job, and opens it again if it had ended."""
    Chunk.objects.bulk_create(
        Chunk(job=job, step=step.name, turn=turn, label=w.label, payload=w.payload, queue=w.queue)
        for turn, w in enumerate(work)
    )
    job.chunks_total += len(work)
    _open(job, Counter(item.queue for item in work))


def advance(job: Job, finished_step: str) -> None:
    """Once no chunk of a locked job is open, begins its next step or ends it."""
    if job.chunks.filter(status__in=ACTIVE).exists():
        return
    failed = job.chunks.filter(status=Status.FAILED).order_by("id")
    if first := failed.first():
        others = failed.count() - 1
        _end(job, Status.FAILED, first.error + (f" ({others} more failed.)" if others else ""))
        return
    for step in KINDS[job.kind].steps_after(finished_step):
        if work := step.split(job) if step.split else [_whole(step)]:
            add_work(job, step, work)
            return
    _end(job, Status.SUCCEEDED)


@transaction.atomic
def cancel_job(job: Job, user: User) -> Job:
    """Chunks in progress run to their end, and their results are dropped."""
    job = locked(job.pk)
    if not job.is_active:
        raise Conflict(f"This job has already ended: it {_ended_how(job)}.")
    job.chunks.filter(status__in=ACTIVE).update(status=Status.CANCELLED, lease=None)
    log.info(job, f"Cancelled by {user}.")
    _end(job, Status.CANCELLED)
    return job


@transaction.atomic
def retry_job(job: Job, user: User | None) -> Job:
    """Runs the chunks that failed or were cancelled. Those that succeeded are kept."""
    job = locked(job.pk)
    if not job.can_retry:
        raise Conflict("Only a job that failed or was cancelled can be retried.")
    again = job.chunks.exclude(status=Status.SUCCEEDED)
    queues = Counter(again.values_list("queue", flat=True))
    again.update(status=Status.QUEUED, attempts=0, error="", free_at=Now())
    log.info(job, f"Retried by {user}." if user else "Retried.")
    _open(job, queues)
    return job


def delete_job(job: Job) -> None:
    """What the job made for itself goes with it."""
    if job.is_active:
        raise Conflict("Cancel its job first.")
    job.delete()


def _whole(step: Step) -> Work:
    return Work(step.name.capitalize(), queue=step.queue)


def _ended_how(job: Job) -> str:
    return "was cancelled" if job.status == Status.CANCELLED else job.status


def _open(job: Job, chunks_by_queue: Counter[str]) -> None:
    if not job.is_active:
        job.status, job.error, job.finished_at = Status.QUEUED, "", None
    job.save()
    transaction.on_commit(lambda: wake_workers(chunks_by_queue))


def _end(job: Job, status: Status, error: str = "") -> None:
    job.status, job.error, job.finished_at = status, error, timezone.now()
    job.save()
