"""Registers the files of watched folders once they have stopped changing."""

import os
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from apps.datasets import in_place
from apps.monitoring.models import Monitor
from microseis.errors import InputError
from microseis.read import is_sidecar

_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload")
_MOST_AT_ONCE = 500
_now = time.monotonic
_BUSY_SHARE = 0.2  # of the time, which a scan of a huge or slow folder may take


class _Look(NamedTuple):
    state: tuple[int, int]  # size and modification time
    since: float  # by this machine's clock: a file server's may be any
    is_taken: bool


_looks: dict[int, dict[str, _Look]] = defaultdict(dict)


def scan_folders() -> None:
    began = time.monotonic()
    for monitor in Monitor.objects.filter(is_active=True).exclude(folder="").defer("progress"):
        try:
            _scan(monitor)
            error = ""
        except (InputError, OSError) as failure:
            error = f"The folder cannot be read: {getattr(failure, 'strerror', None) or failure}"
        if error != monitor.folder_error:
            Monitor.objects.filter(pk=monitor.pk).update(folder_error=error)
    time.sleep((time.monotonic() - began) / _BUSY_SHARE)


def _scan(monitor: Monitor) -> None:
    root, now = in_place.import_folder(), _now()
    earlier, looks = _looks[monitor.pk], {}
    # After a restart, what is in the database with the same size has been taken.
    registered = {} if earlier else in_place.registered_sizes(monitor.stage)
    for path, state in _files(in_place.path_in_import_folder(monitor.folder)):
        location = path[len(str(root).rstrip("/")) + 1 :]
        look = earlier.get(location)
        is_same = look and look.state == state
        looks[location] = (
            look if look and is_same else _Look(state, now, registered.get(location) == state[0])
        )
    settled = [
        location
        for location, look in looks.items()
        if not look.is_taken and look.state[0] and now - look.since >= monitor.settle_s
    ]
    if newest := sorted(settled, key=lambda location: -looks[location].state[1])[:_MOST_AT_ONCE]:
        in_place.register_files(monitor.stage, {n: looks[n].state[0] for n in newest}, None, None)
    _looks[monitor.pk] = looks | {n: looks[n]._replace(is_taken=True) for n in newest}


def _files(folder: Path | str) -> Iterator[tuple[str, tuple[int, int]]]:
    """Links are not followed, so none leads out of the import folder."""
    with os.scandir(folder) as entries:
        for entry in entries:
            if is_sidecar(entry.name) or entry.name.lower().endswith(_UNFINISHED):
                continue
            try:
                if entry.is_dir(follow_symlinks=False):
                    yield from _files(entry.path)
                elif entry.is_file(follow_symlinks=False) and entry.name.isprintable():
                    status = entry.stat(follow_symlinks=False)
                    yield entry.path, (status.st_size, status.st_mtime_ns)
            except FileNotFoundError:
                continue  # renamed since it was listed
