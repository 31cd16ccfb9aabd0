"""Keeping the index and the storage folder in step with changes made elsewhere."""

from collections import defaultdict
from typing import Any

from django.db import transaction
from django.db.models.signals import post_delete, post_save, pre_save
from django.dispatch import receiver

from apps.datasets import storage
from apps.datasets.indexing import fiber_of
from apps.datasets.jobs import queue_reading
from apps.datasets.models import Recording, RecordingStatus, Upload
from apps.sites.models import Fiber
from microseis.errors import InputError


@receiver(post_delete, sender=Recording)
def _delete_original(instance: Recording, **_: Any) -> None:
    if not instance.in_place:
        storage.release(instance.location)


@receiver(post_delete, sender=Upload)
def _delete_partial_file(instance: Upload, **_: Any) -> None:
    if not instance.recording_id:
        storage.release(instance.location)


@receiver(pre_save, sender=Fiber)
def _note_changed_hints(instance: Any, **_: Any) -> None:
    instance.hints_changed = not Fiber.objects.filter(pk=instance.pk, hints=instance.hints).exists()


@receiver([post_save, post_delete], sender=Fiber)
def _reread_for_fiber(instance: Fiber, **_: Any) -> None:
    site_id = instance.site_id
    reread_fiber_id = instance.pk if getattr(instance, "hints_changed", False) else None
    transaction.on_commit(lambda: _reread_affected(site_id, reread_fiber_id))


def _reread_affected(site_id: int, reread_fiber_id: int | None) -> None:
    """Reads again the files that now belong to another fiber, or have new hints."""
    fibers = list(Fiber.objects.filter(site_id=site_id).defer("positions"))
    settled = Recording.objects.filter(stage__site_id=site_id).exclude(
        status=RecordingStatus.WAITING
    )
    affected = defaultdict(list)
    for recording in settled.select_related("stage").defer("header"):
        if _is_stale(recording, fibers, reread_fiber_id):
            affected[recording.stage].append(recording)
    for stage, recordings in affected.items():
        queue_reading(stage, recordings, None)


def _is_stale(recording: Recording, fibers: list[Fiber], reread_fiber_id: int | None) -> bool:
    try:
        fiber_id = fiber_of(recording, fibers).pk
    except InputError:
        return recording.fiber_id is not None or recording.status == RecordingStatus.READY
    return fiber_id != recording.fiber_id or fiber_id == reread_fiber_id
