"""Keeps travel-time tables in memory, and in a folder that processes can share."""

import hashlib
import logging
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from threading import Lock
from uuid import uuid4
from zipfile import BadZipFile

import numpy as np

from microseis.geometry.site import VelocityModel
from microseis.traveltime.media import Floats, Wave
from microseis.traveltime.table import TravelTimeTable, build_table, table_depths

TABLE_VERSION = 1  # raise it whenever the same inputs would give another table
_KEPT_IN_MEMORY = 4

_log = logging.getLogger(__name__)
_recent: dict[str, TravelTimeTable] = {}
_lock = Lock()


def cached_table(
    model: VelocityModel,
    waves: tuple[Wave, ...],
    receiver_depth_m: Floats,
    reach_m: float,
    head_waves: bool = True,
    folder: Path | None = None,
) -> TravelTimeTable:
    """Like `build_table`. A damaged file is replaced, and an unwritable folder only costs time."""
    depths_m = table_depths(model, receiver_depth_m, reach_m, head_waves)
    key = _fingerprint((*astuple(model), *depths_m), (waves, float(reach_m), head_waves))
    path = folder / f"traveltimes-v{TABLE_VERSION}-{key}.npz" if folder else None
    with _lock:
        table = _recent.pop(key, None) or _load(path, depths_m, reach_m)
        table = table or build_table(model, waves, receiver_depth_m, reach_m, head_waves)
        if path and not path.exists():
            _save(table, path)
        _recent[key] = table
        if len(_recent) > _KEPT_IN_MEMORY:
            del _recent[next(iter(_recent))]
    return table


def _fingerprint(arrays: tuple[Floats, ...], options: object) -> str:
    digest = hashlib.sha256(repr((options, [len(array) for array in arrays])).encode())
    digest.update(np.concatenate(arrays, dtype=np.float64).tobytes())
    return digest.hexdigest()[:32]


def _load(
    path: Path | None, depths_m: tuple[Floats, Floats], reach_m: float
) -> TravelTimeTable | None:
    if path is None or not path.exists():
        return None
    try:
        with path.open("rb") as file, np.load(file) as stored:  # the archive checks its own sums
            return TravelTimeTable(*depths_m, reach_m, stored["slowness_s_m"])
    except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
        _log.warning("%s cannot be read, and is built again: %s", path, error)
        with suppress(OSError):
            path.unlink()
        return None


def _save(table: TravelTimeTable, path: Path) -> None:
    partial = path.with_name(f".{uuid4().hex}.npz")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(partial, slowness_s_m=table.slowness_s_m)
        partial.replace(path)
    except OSError as error:
        _log.warning("%s cannot be written: %s", path, error)
        with suppress(OSError):
            partial.unlink()
