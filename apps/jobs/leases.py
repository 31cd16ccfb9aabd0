"""A worker's claim on a chunk. It lapses unless renewed, so a killed worker's chunk comes back."""

import logging
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from apps.jobs.models import ACTIVE, Chunk, Status

logger = logging.getLogger(__name__)


def after(seconds: float) -> Any:
    """By the database's clock, which all workers share."""
    return Now() + timedelta(seconds=seconds)


@transaction.atomic
def claim_chunk(queue: str) -> Chunk | None:
    free = Chunk.objects.filter(queue=queue, status__in=ACTIVE, free_at__lte=Now())
    chunk = free.select_for_update(skip_locked=True).order_by("turn", "id").first()
    if chunk:
        chunk.status, chunk.lease = Status.RUNNING, uuid.uuid4()
        chunk.attempts += 1
        chunk.free_at = after(settings.JOB_LEASE_S)
        chunk.save(update_fields=["status", "lease", "attempts", "free_at"])
    return chunk


def while_held(chunk: Chunk) -> QuerySet[Chunk]:
    """The chunk's row, or no row once it was cancelled or another worker took it over."""
    return Chunk.objects.filter(pk=chunk.pk, lease=chunk.lease)


@contextmanager
def renewing(chunk: Chunk) -> Iterator[None]:
    done = threading.Event()
    heartbeat = threading.Thread(target=_renew_until, args=(chunk, done), daemon=True)
    heartbeat.start()
    try:
        yield
    finally:
        done.set()
        heartbeat.join()


def _renew_until(chunk: Chunk, done: threading.Event) -> None:
    while not done.wait(settings.JOB_LEASE_S / 4):
        try:
            while_held(chunk).update(free_at=after(settings.JOB_LEASE_S))
        except DatabaseError as error:
            logger.warning("Could not renew the lease on %s: %s", chunk, error)
        finally:
            connection.close()  # this thread's own
