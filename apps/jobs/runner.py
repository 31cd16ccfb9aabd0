"""Running one chunk, and deciding what its failure means."""

import logging
import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone

from apps.common.counters import add_to_totals
from apps.jobs import log
from apps.jobs.kinds import KINDS, NotYet, Step
from apps.jobs.leases import after, claim_chunk, renewing, while_held
from apps.jobs.lifecycle import advance, locked
from apps.jobs.models import Chunk, Job, Status
from microseis.errors import InputError

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
_RETRY_PAUSE_S = 1.0


class _LeaseLost(Exception):
    """The chunk was cancelled, deleted or taken over, so this worker's result is dropped."""


def run_next_chunk(queue: str) -> bool:
    """Says whether there was one."""
    chunk = claim_chunk(queue)
    if chunk is None:
        return False
    began = time.perf_counter()
    try:
        with renewing(chunk):
            _attempt(chunk)
    except (_LeaseLost, Job.DoesNotExist):
        logger.info("Dropped the result of %s: it is no longer this worker's.", chunk)
    seconds = time.perf_counter() - began
    add_to_totals({f"chunks {queue}": 1, f"chunk_seconds {queue}": seconds})
    fields = {"job": chunk.job_id, "step": chunk.step, "queue": queue, "attempt": chunk.attempts}
    logger.info("Chunk", extra={"fields": fields | {"seconds": round(seconds, 3)}})
    return True


def _attempt(chunk: Chunk) -> None:
    job = chunk.job
    step = KINDS[job.kind].step(chunk.step)
    if chunk.attempts > MOST_ATTEMPTS:
        cause = f"its worker died {MOST_ATTEMPTS} times, perhaps for lack of memory"
        _fail(chunk, step, cause)
        return
    _mark_running(job)
    try:
        _succeed(chunk, lambda: step.run(job, chunk.payload))
    except _LeaseLost:
        raise
    except NotYet:
        _release(chunk, attempts=chunk.attempts - 1)
    except InputError as error:
        _fail(chunk, step, str(error))
    except Exception as error:
        _retry_or_fail(chunk, step, error)


def _retry_or_fail(chunk: Chunk, step: Step, error: Exception) -> None:
    logger.exception("%s failed on attempt %d.", chunk, chunk.attempts)
    if isinstance(error, OperationalError | InterfaceError):
        connection.close()  # the database may have restarted
    if chunk.attempts < MOST_ATTEMPTS:
        _release(chunk, attempts=chunk.attempts)
    elif isinstance(error, OSError) and error.strerror:
        _fail(chunk, None, error.strerror)  # the machine's fault, so a retry may mend it
    else:
        _fail(chunk, step, f"{type(error).__name__}: {error}")


def _mark_running(job: Job) -> None:
    if job.status == Status.QUEUED:
        Job.objects.filter(pk=job.pk, status=Status.QUEUED).update(
            status=Status.RUNNING, started_at=job.started_at or timezone.now()
        )


def _release(chunk: Chunk, attempts: int) -> None:
    while_held(chunk).update(
        status=Status.QUEUED, lease=None, attempts=attempts, free_at=after(_RETRY_PAUSE_S)
    )


@transaction.atomic
def _succeed(chunk: Chunk, work: Callable[[], None]) -> None:
    """The work's rows and the mark that it is done are stored together or not at all."""
    work()
    job = _close(chunk, Status.SUCCEEDED)
    job.chunks_done += 1
    job.save(update_fields=["chunks_done"])
    advance(job, chunk.step)


def _fail(chunk: Chunk, step: Step | None, cause: str) -> None:
    if step and (give_up := step.give_up):
        _succeed(chunk, lambda: give_up(chunk.job, chunk.payload, cause))
        return
    message = f"{chunk.label}: {cause}"
    with transaction.atomic():
        job = _close(chunk, Status.FAILED, message)
        log.error(job, message)
        advance(job, chunk.step)


def _close(chunk: Chunk, status: Status, error: str = "") -> Job:
    job = locked(chunk.job_id)
    if not while_held(chunk).update(status=status, lease=None, error=error):
        raise _LeaseLost
    return job
