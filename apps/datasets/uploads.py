"""Receiving a file in pieces, with memory that does not grow with its size."""

import errno
import fcntl
import os
import shutil
from collections.abc import Iterable
from typing import BinaryIO

from django.conf import settings
from django.db import transaction
from rest_framework.exceptions import APIException

from apps.accounts.models import User
from apps.common.api import Conflict, StorageFull
from apps.datasets.jobs import queue_reading
from apps.datasets.models import Recording, Upload
from apps.sites.models import Fiber, Stage

_STORAGE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO)


class TooLarge(APIException):
    status_code = 413


def begin_upload(
    stage: Stage, user: User, name: str, size_bytes: int, fingerprint: str, fiber: Fiber | None
) -> Upload:
    """With a fingerprint, an earlier upload of the same file is resumed, or found complete."""
    same = {"name": name, "size_bytes": size_bytes, "fingerprint": fingerprint}
    earlier = stage.uploads.filter(**same, chosen_fiber=fiber).first() if fingerprint else None
    if earlier:
        return earlier
    _require_room(name, size_bytes)
    return stage.uploads.create(**same, chosen_fiber=fiber, created_by=user)


def append(upload: Upload, offset: int, blocks: Iterable[bytes]) -> None:
    """Whatever arrives is kept, even if the connection then drops."""
    if upload.recording_id:
        _require_offset(offset, upload.size_bytes)
        return
    try:
        with upload.path.open("ab", buffering=0) as file:
            _require_offset(offset, upload.received_bytes)
            try:
                for block in blocks:
                    _append_block(file, offset, block, upload)
                    offset += len(block)
            finally:
                os.fsync(file.fileno())  # what we acknowledge must survive a power cut
    except OSError as error:
        if error.errno not in _STORAGE_FAULTS:
            raise  # such as a dropped connection
        raise StorageFull(f"{upload.name} could not be stored: {error.strerror}.") from error


def finish_if_complete(upload: Upload) -> None:
    """Also called on HEAD, in case the server died between the last byte and this."""
    if upload.recording_id or upload.received_bytes < upload.size_bytes:
        return
    with transaction.atomic():
        upload.refresh_from_db(from_queryset=Upload.objects.select_for_update())
        if upload.recording_id:
            return
        upload.path.touch()  # an empty file is complete without a single write
        upload.recording = Recording.objects.create(
            stage=upload.stage,
            name=upload.name,
            size_bytes=upload.size_bytes,
            location=upload.location,
            chosen_fiber_id=upload.chosen_fiber_id,
        )
        upload.save(update_fields=["recording"])
        queue_reading(upload.stage, [upload.recording], upload.created_by)


def _append_block(file: BinaryIO, offset: int, block: bytes, upload: Upload) -> None:
    """Locked a block at a time: a stalled connection then cannot shut out the one that resumes."""
    if offset + len(block) > upload.size_bytes:
        raise TooLarge(f"{upload.name} was declared as {upload.size_bytes} bytes, but more came.")
    fcntl.flock(file, fcntl.LOCK_EX)
    try:
        _require_offset(offset, os.fstat(file.fileno()).st_size)
        rest = memoryview(block)
        while rest:
            rest = rest[file.write(rest) :]
    finally:
        fcntl.flock(file, fcntl.LOCK_UN)


def _require_offset(claimed: int, actual: int) -> None:
    if claimed != actual:
        raise Conflict(f"Upload-Offset is {claimed}, but the server holds {actual} bytes.")


def _require_room(name: str, size_bytes: int) -> None:
    if size_bytes > settings.MAX_UPLOAD_BYTES:
        raise TooLarge(
            f"{name} is over the limit of {settings.MAX_UPLOAD_BYTES / 1e9:g} GB a file."
        )
    folder = settings.STORAGE_DIR / "uploads"
    folder.mkdir(parents=True, exist_ok=True)
    free_bytes = shutil.disk_usage(folder).free
    if size_bytes > free_bytes:
        raise StorageFull(f"{name} does not fit: the server has {free_bytes / 1e9:.1f} GB free.")
