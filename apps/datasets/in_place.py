"""Registering files where they lie, in the configured import folder."""

from pathlib import Path

from django.conf import settings
from django.db import transaction

from apps.accounts.models import User
from apps.datasets.jobs import queue_reading
from apps.datasets.models import Recording
from apps.jobs.models import Job
from apps.sites.models import Fiber, Stage
from microseis.errors import InputError
from microseis.read import find_files, is_sidecar


@transaction.atomic
def register_in_place(
    stage: Stage, relative: str, fiber: Fiber | None, user: User
) -> tuple[int, Job | None]:
    """How many files were new or had changed size, and the job that reads them."""
    root = _import_folder()
    known = {row.location: row for row in stage.recordings.filter(in_place=True)}
    changed = []
    for path in _files_under(root, relative):
        location, size_bytes = str(path.relative_to(root)), path.stat().st_size
        recording = known.get(location) or Recording(stage=stage, in_place=True, location=location)
        if recording.pk and recording.size_bytes == size_bytes:
            continue
        recording.name, recording.size_bytes = location[-500:], size_bytes
        recording.sha256, recording.chosen_fiber = "", fiber
        recording.save()
        changed.append(recording)
    return len(changed), queue_reading(stage, changed, user) if changed else None


def _import_folder() -> Path:
    if settings.IMPORT_DIR is None:
        raise InputError("No import folder is configured. Set DASWEB_IMPORT_DIR and restart.")
    return settings.IMPORT_DIR


def _files_under(root: Path, relative: str) -> list[Path]:
    target = _inside(root, root / relative, relative)
    if not target.exists():
        raise InputError(f"{relative} does not exist in the import folder.")
    found = [path for path in find_files([target]) if not is_sidecar(path.name)]
    if not found:
        raise InputError(f"{relative or 'The import folder'} holds no recordings.")
    return sorted({_inside(root, path, str(path.relative_to(root))) for path in found})


def _inside(root: Path, path: Path, shown_as: str) -> Path:
    """Links are followed first, so neither they nor `..` lead out of the folder."""
    resolved = path.resolve()
    if not resolved.is_relative_to(root):
        raise InputError(f"{shown_as} lies outside the import folder.")
    return resolved
