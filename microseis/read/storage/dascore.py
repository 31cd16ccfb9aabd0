"""Samples fetched by one of DASCore's readers.

A reader is always asked for by name and handed an open file. DASCore's own search for a format
is never used, because it tries to unpickle the file, as does PyTables with any attribute.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microseis.read.storage.window import Window

# DASCore's names of the acoustic formats that have no reader here. None of them uses PyTables.
HDF5_READERS = ("NeubrexDAS", "DASHDF5", "Uptech_H5", "DASVader")
SENTEK = "sentek"


def layout(reader: str, name: str) -> dict[str, Any]:
    return {"storage": "dascore", "reader": reader, "name": name}


def get_reader(name: str) -> Any:
    from dascore.io import FiberIO

    return FiberIO.manager.get_fiberio(format=name)


@contextmanager
def open_for(reader: str, path: Path, name: str) -> Iterator[Any]:
    from microseis.read.storage.hdf5_file import open_hdf5

    with warnings.catch_warnings(action="ignore"):
        if reader in HDF5_READERS:
            with open_hdf5(path) as file:
                yield file
            return
        with io.FileIO(path) as raw:
            raw.name = name  # Sentek's start time is only there
            yield io.BufferedReader(raw)


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    reader = get_reader(layout["reader"])
    with open_for(layout["reader"], path, layout["name"]) as file:
        (header,) = reader.scan(file)
        times = _times_around(header.coords["time"], window)
        (patch,) = reader.read(file, time=times)
    values = patch.data if patch.dims[1] == "time" else patch.data.T
    # With no even step to select by, the whole file was read.
    return np.asarray(values)[window.channels, window.times if times is None else slice(None)]


def _times_around(time: Any, window: Window) -> tuple[Any, Any] | None:
    """Bounds half a sample wide of the window, so that rounding cannot move it."""
    if time.step is None or np.isnan(time.step):
        return None
    first, stop = (time.min + time.step * n - time.step / 2 for n in (window.first, window.stop))
    return first, stop
