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


def register_in_place(
    stage: Stage, relative: str, fiber: Fiber | None, user: User
) -> tuple[int, Job | None]:
    """How many files were new or had changed size, and the job that reads them."""
    root, known = import_folder(), registered_sizes(stage)
    sizes = {str(p.relative_to(root)): p.stat().st_size for p in _files_under(root, relative)}
    changed = {place: size for place, size in sizes.items() if known.get(place) != size}
    return len(changed), register_files(stage, changed, fiber, user) if changed else None


def registered_sizes(stage: Stage) -> dict[str, int]:
    return dict(stage.recordings.filter(in_place=True).values_list("location", "size_bytes"))


@transaction.atomic
def register_files(
    stage: Stage, size_by_location: dict[str, int], fiber: Fiber | None, user: User | None
) -> Job:
    """One that is registered already is read again."""
    rows = stage.recordings.filter(in_place=True, location__in=size_by_location)
    known, recordings = {row.location: row for row in rows}, []
    for location, size_bytes in size_by_location.items():
        recording = known.get(location) or Recording(stage=stage, in_place=True, location=location)
        recording.name, recording.size_bytes = location[-500:], size_bytes
        recording.sha256, recording.chosen_fiber = "", fiber
        recording.save()
        recordings.append(recording)
    return queue_reading(stage, recordings, user)


def path_in_import_folder(relative: str) -> Path:
    root = import_folder()
    target = _inside(root, root / relative, relative)
    if not target.exists():
        raise InputError(f"{relative} does not exist in the import folder.")
    return target


def import_folder() -> Path:
    if settings.IMPORT_DIR is None:
        raise InputError("No import folder is configured. Set DASWEB_IMPORT_DIR and restart.")
    return settings.IMPORT_DIR


def _files_under(root: Path, relative: str) -> list[Path]:
    target = path_in_import_folder(relative)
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
