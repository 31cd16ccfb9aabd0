"""Holds the database against the storage folder, both ways."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from django.conf import settings

from apps.datasets.models import Recording, Upload
from apps.datasets.storage import checksum
from apps.derived.models import Derivation, DerivedFile
from apps.imports.models import Table
from apps.processing.models import Run
from apps.registry.models import ModelVersion
from apps.training.models import Evaluation, Search, Training

# Our folders. `travel-times` and `columns` are not among them: they are made again when needed.
STORED = ("originals", "uploads", "tables", "models", "runs", "studies", "derived")
_YOUNG_S = 3600  # a file is written before its row is committed


class Finding(NamedTuple):
    kind: Literal["missing", "damaged", "orphan"]
    path: Path
    what: str = ""


class _Expected(NamedTuple):
    path: Path
    what: str
    size_bytes: int | None = None
    sha256: str = ""


def audit(read_all: bool) -> Iterator[Finding]:
    """With `read_all` every file's checksum is taken, and otherwise its size alone."""
    owned = set(_owned_whole())
    for path, what, size_bytes, sha256 in _expected():
        owned.add(path)
        if not path.is_file():
            yield Finding("missing", path, what)
        elif size_bytes not in (None, path.stat().st_size):
            yield Finding("damaged", path, f"{what}; it should have {size_bytes:,} bytes")
        elif read_all and sha256 and checksum(path) != sha256:
            yield Finding("damaged", path, f"{what}; its checksum has changed")
    yield from (Finding("orphan", path) for path in _orphans(settings.STORAGE_DIR, owned))


def _expected() -> Iterator[_Expected]:
    for row in Recording.objects.select_related("stage__site").defer("header").iterator():
        what = f"the recording {row} of {row.stage}, {row.stage.site}"
        yield _Expected(row.path, what, row.size_bytes, row.sha256)
    for file in DerivedFile.objects.defer("snr").iterator():
        yield _Expected(file.path, "a derived file", file.size_bytes, file.sha256)
    for model in ModelVersion.objects.defer("card"):
        yield _Expected(model.path, f"the model {model}", model.size_bytes, model.sha256)
    for table in Table.objects.iterator():
        yield _Expected(table.path, f"the table {table}")


def _owned_whole() -> Iterator[Path]:
    """Folders, and files that may or may not be there yet."""
    yield from (upload.path for upload in Upload.objects.filter(recording=None))
    for model in (Run, Derivation, Training, Evaluation, Search):
        yield from (row.folder for row in model.objects.only("job"))


def _orphans(folder: Path, owned: set[Path]) -> Iterator[Path]:
    """The import folder, or anything else that was put beside ours, is none of our business."""
    is_top = folder == settings.STORAGE_DIR
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if path in owned or path.is_symlink() or (is_top and path.name not in STORED):
            continue
        if path.is_dir():
            yield from _orphans(path, owned)
        elif time.time() - max(path.stat().st_mtime, path.stat().st_ctime) > _YOUNG_S:
            yield path
