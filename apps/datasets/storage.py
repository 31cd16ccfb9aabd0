"""Uploaded originals, stored once a project under their checksum."""

import hashlib
import os
import shutil
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction

from apps.datasets.models import Recording


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def keep_original(recording: Recording) -> None:
    """Gives a finished upload its lasting place. Safe to repeat if the transaction fails.

    Projects share nothing, or one could learn which files another holds.
    """
    arrived = recording.path
    digest = recording.sha256
    recording.location = f"originals/{recording.owning_project_id}/{digest[:2]}/{digest}"
    _lock_location(recording.location)
    if not recording.path.exists():
        recording.path.parent.mkdir(parents=True, exist_ok=True)
        link_or_copy(arrived, recording.path)
    transaction.on_commit(lambda: arrived.unlink(missing_ok=True))


def release(location: str) -> None:
    """Deletes a stored file once the transaction commits, unless a recording still refers to it."""

    @transaction.atomic
    def delete_if_unused() -> None:
        _lock_location(location)
        if not Recording.objects.filter(location=location, in_place=False).exists():
            (settings.STORAGE_DIR / location).unlink(missing_ok=True)

    transaction.on_commit(delete_if_unused)


def _lock_location(location: str) -> None:
    """Until commit. Stops a file from being deleted just as a second copy is merged into it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [location])


def link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # some network shares have no hard links
        draft = target.with_suffix(".new")
        shutil.copyfile(source, draft)
        _flush(draft)
        draft.rename(target)
    with suppress(OSError):  # nor can all of them flush a folder
        _flush(target.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
