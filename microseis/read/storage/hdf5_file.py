"""Open an HDF5 file that may be cut short, and must not lead to any other file."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from math import prod
from pathlib import Path
from typing import Any

import h5py
from h5py import h5d, h5g, h5i, h5l, h5o, h5r, h5t

from microseis.errors import InputError

_MAX_OBJECTS = 100_000
_MAX_CHUNK_BYTES = 2**30  # the library unpacks a whole chunk to give one sample of it


@contextmanager
def open_hdf5(path: Path) -> Iterator[h5py.File]:
    with ExitStack() as stack:
        try:
            # Locks fail on network shares, and while the interrogator still has the file open.
            file = stack.enter_context(h5py.File(path, "r", locking=False))
        except OSError as error:
            if "truncated" not in str(error):
                raise
            file = stack.enter_context(_open_truncated(path))
        for dataset in _dataset_ids(file):
            for reached in (dataset, *_referenced_by(dataset)):
                _check_contained(reached)
        yield file


def is_truncated(file: h5py.File) -> bool:
    return file.driver == "fileobj"


def datasets_in(file: h5py.File) -> Iterator[h5py.Dataset]:
    return map(h5py.Dataset, _dataset_ids(file))


def _dataset_ids(file: h5py.File) -> Iterator[h5d.DatasetID]:
    """Every dataset that can be opened, once. h5py's own classes are too slow for hundreds."""
    groups, seen = [file["/"].id], set()
    while groups:
        for member in _members(groups.pop()):
            if member in seen:
                continue
            seen.add(member)
            if len(seen) > _MAX_OBJECTS:
                raise InputError(f"it holds over {_MAX_OBJECTS:,} HDF5 objects")
            if isinstance(member, h5g.GroupID):
                groups.append(member)
            elif isinstance(member, h5d.DatasetID):
                yield member


def _members(group: h5g.GroupID) -> Iterator[Any]:
    links: list[tuple[bytes, int]] = []
    group.links.iterate(lambda name, link: links.append((name, link.type)), info=True)
    for name, kind in links:
        if kind == h5l.TYPE_HARD:
            with suppress(KeyError):  # it lay in a part of the file that is lost
                yield h5o.open(group, name)
        # A soft link leads to a hard or an external one, which is met in its own place.
        elif kind != h5l.TYPE_SOFT:
            shown = name.decode(errors="replace")
            raise InputError(f"{shown} is an external link to another file, which is not followed")


def _referenced_by(dataset: h5d.DatasetID) -> Iterator[h5d.DatasetID]:
    """Julia's files reach datasets that have no name through the fields of a record."""
    if dataset.get_type().get_class() != h5t.COMPOUND or dataset.shape != ():
        return
    references = (v for v in h5py.Dataset(dataset)[()] if isinstance(v, h5py.Reference) and v)
    targets = (h5r.dereference(reference, dataset) for reference in references)
    yield from (target for target in targets if isinstance(target, h5d.DatasetID))


def _check_contained(dataset: h5d.DatasetID) -> None:
    if cause := _why_refused(dataset):
        name = (h5i.get_name(dataset) or b"an array").decode(errors="replace")
        raise InputError(f"{name} {cause}")


def _why_refused(dataset: h5d.DatasetID) -> str | None:
    creation = dataset.get_create_plist()
    if creation.get_layout() == h5d.VIRTUAL:
        return "is a virtual dataset; give the files that it is made from"
    if creation.get_external_count():
        return "has external storage in another file, which is not read"
    chunk = creation.get_chunk() if creation.get_layout() == h5d.CHUNKED else ()
    if prod(chunk) * dataset.get_type().get_size() > _MAX_CHUNK_BYTES:
        return "has chunks of over 1 GB; store it in smaller ones"
    return None


@contextmanager
def _open_truncated(path: Path) -> Iterator[h5py.File]:
    try:
        with _ZeroPadded(path) as stream, h5py.File(stream, "r") as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError("it is truncated, and its HDF5 index was in the lost part") from error


class _ZeroPadded(io.FileIO):
    """A file that goes on in zeros, since HDF5 refuses one shorter than its header says."""

    _APPARENT_BYTES = 2**42

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            return super().seek(self._APPARENT_BYTES + offset)
        return super().seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        filled = super().readinto(view) or 0
        view[filled:] = bytes(len(view) - filled)
        return len(view)
