"""The pyramid on disk: a folder for each level, holding strips of time.

Column c of level k starts c * COLUMN_NS * FACTOR**k after 1970, so strips line up whoever writes
them, and a gap takes no space. A value is the upper half of a float32: that keeps the range of any
unit, orders as the amplitudes do, and leaves 0 for "nothing recorded".
"""

import os
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats

Codes = NDArray[np.uint16]  # columns by rows, so that a time span is one run of bytes

COLUMN_NS = 32_000_000
FACTOR = 4
LEVELS = 8  # a column of the last is nine minutes
MAX_ROWS = 256
_VERSION = "v1"


@dataclass(frozen=True)
class Strip:
    folder: Path
    name: str
    first: int  # columns
    stop: int
    channels_per_row: int

    def read(self, first: int, stop: int) -> Codes:
        codes = np.load(self.folder / self.name, mmap_mode="r")
        return np.asarray(codes[first - self.first : stop - self.first])


def column_ns(level: int) -> int:
    return COLUMN_NS * FACTOR**level


def list_strips(overview_dir: Path, level: int) -> list[Strip]:
    folder = _folder(overview_dir, level)
    names = os.listdir(folder) if folder.is_dir() else []  # noqa: PTH208 (thousands, on each view)
    return [
        Strip(folder, name, *map(int, name.split("_")[:3]))
        for name in names
        if name.endswith(".npy")
    ]


def write_strip(
    overview_dir: Path, level: int, first: int, codes: Codes, channels_per_row: int, tag: int = 0
) -> None:
    """Atomic. `tag` tells apart strips that cover the same columns."""
    folder = _folder(overview_dir, level)
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{uuid4().hex}.draft"
    try:
        with draft.open("wb") as file:
            np.save(file, np.ascontiguousarray(codes))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(folder / f"{first}_{first + len(codes)}_{channels_per_row}_{tag}.npy")
    finally:
        draft.unlink(missing_ok=True)


def finished_marker(overview_dir: Path) -> Path:
    """Exists while the coarse levels hold all that level 0 does."""
    return overview_dir / _VERSION / "finished"


def pool(strips: list[Strip], first: int, columns: int, factor: int) -> Codes:
    """The peak of each `factor` columns, from column `first`. Reads one strip at a time."""
    pooled = np.zeros((columns, MAX_ROWS), np.uint16)
    rows = 0
    for strip in strips:
        low, high = max(strip.first, first), min(strip.stop, first + columns * factor)
        if low < high:
            target, lead = divmod(low - first, factor)
            peaks = _peaks(strip.read(low, high), lead, factor)
            part = pooled[target : target + len(peaks), : peaks.shape[1]]
            np.maximum(part, peaks, out=part)
            rows = max(rows, peaks.shape[1])
    return pooled[:, : rows or MAX_ROWS]


def _peaks(codes: Codes, lead: int, factor: int) -> Codes:
    """The first group lacks its `lead` columns, and the last may be short."""
    head = min(-lead % factor, len(codes))
    tail = head + (len(codes) - head) // factor * factor
    groups = codes[None, :head], codes[head:tail].reshape(-1, factor, codes.shape[1])
    return np.concatenate([g.max(axis=1) for g in (*groups, codes[None, tail:]) if g.size])


def encode(amplitude: Floats) -> Codes:
    bits = np.nan_to_num(amplitude).astype(np.float32).view(np.uint32)
    return ((bits + 0x8000) >> 16).astype(np.uint16)


def decode(codes: Codes) -> Floats:
    return np.where(codes > 0, (codes.astype(np.uint32) << 16).view(np.float32), np.float32("nan"))


def _folder(overview_dir: Path, level: int) -> Path:
    return overview_dir / _VERSION / f"level{level}"
