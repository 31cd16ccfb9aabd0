"""Samples that only the HDF5 library can fetch: compressed, tiled, or in several datasets."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from microseis.read.storage.hdf5_file import open_hdf5
from microseis.read.storage.window import Window


def layout(datasets: Iterable[h5py.Dataset], time_axis: int) -> dict[str, Any]:
    """Two-dimensional datasets that follow each other in time."""
    names = [dataset.name for dataset in datasets]
    return {"storage": "hdf5", "datasets": names, "time_axis": time_axis}


def block_layout(dataset: h5py.Dataset, skipped: int, kept: int) -> dict[str, Any]:
    """Blocks by time by channel, of which only some rows of each block are used."""
    return {"storage": "hdf5", "datasets": [dataset.name], "block_rows": [skipped, kept]}


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    with open_hdf5(path) as file:
        datasets = [file[name] for name in layout["datasets"]]
        if "block_rows" in layout:
            skipped, kept = layout["block_rows"]
            parts = list(_from_blocks(datasets[0], skipped, kept, window))
        else:
            parts = list(_from_datasets(datasets, layout["time_axis"], window))
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def _from_datasets(
    datasets: list[h5py.Dataset], time_axis: int, window: Window
) -> Iterator[NDArray[Any]]:
    origin = 0
    for dataset in datasets:
        if part := window.within(origin, dataset.shape[time_axis]):
            yield (
                dataset[part.channels, part.times]
                if time_axis
                else dataset[part.times, part.channels].T
            )
        origin += dataset.shape[time_axis]


def _from_blocks(
    dataset: h5py.Dataset, skipped: int, kept: int, window: Window
) -> Iterator[NDArray[Any]]:
    for block in range(window.first // kept, (window.stop - 1) // kept + 1):
        if part := window.within(block * kept, kept):
            yield dataset[block, part.first + skipped : part.stop + skipped, part.channels].T
