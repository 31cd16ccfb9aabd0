"""Read a window of one file."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from microseis.read.faults import blamed_on
from microseis.read.info import FileInfo
from microseis.read.rates import read_rate
from microseis.read.storage import Window

Samples = NDArray[Any]  # channels by samples; float32 or int16


def read_samples(
    info: FileInfo, first: int = 0, stop: int | None = None, channels: slice | None = None
) -> Samples:
    """Samples `first` to `stop`, as channels by samples, in `info.units`.

    The result is float32 or int16, aligned and in native byte order. It may be a read-only view
    of the file with any strides: a format that stores time by channel comes back transposed.
    NaN and infinity are passed on as stored. `stop` past the end means the end, as in a slice.
    Raises `FileError` if the file has gone, shrunk or is damaged.
    """
    first, stop = check_window(first, stop, info.samples)
    rows = range(info.channels)[channels or slice(None)]
    if first == stop or not rows:
        return np.empty((len(rows), stop - first), np.float32)
    window = Window(first, stop, min(rows[0], rows[-1]), max(rows[0], rows[-1]) + 1)
    with blamed_on(info.name), np.errstate(all="ignore"):
        return _scaled(read_rate(info, window)[:: rows.step], info.layout.get("scale", 1))


def check_window(first: int, stop: int | None, samples: int) -> tuple[int, int]:
    if first < 0 or (stop is not None and stop < first):
        raise ValueError(f"samples {first} to {stop} are not a window")
    return min(int(first), samples), samples if stop is None else min(int(stop), samples)


def _scaled(values: NDArray[Any], scale: float) -> Samples:
    if scale != 1:
        return np.multiply(values, scale, dtype=np.float32)
    return values if values.dtype == np.int16 else values.astype(np.float32, copy=False)
