"""Describe a dataset of samples, so that it is read without the HDF5 library where possible."""

from typing import Any

import h5py

from microseis.errors import InputError
from microseis.read.formats.source import Source, check_shape
from microseis.read.info import FileInfo
from microseis.read.storage import hdf5, mapped
from microseis.read.storage.encodings import check_real
from microseis.read.storage.hdf5_file import is_truncated

_MAX_COMPRESSION = 2000  # deflate stops at about 1,030
_MAX_MAPPED_CHUNKS = 20_000
_MAX_BLOCKS = 256  # each is stored in the database


def describe_array(
    source: Source, format: str, dataset: h5py.Dataset, time_axis: int, **stated: Any
) -> FileInfo:
    """`stated` holds fields of `FileInfo`, and `scale` if the samples must be multiplied."""
    check_dataset(source, dataset, dimensions=2)
    channels, samples = dataset.shape[1 - time_axis], dataset.shape[time_axis]
    check_shape(channels, samples)
    if is_truncated(dataset.file):
        channels, samples = _intact_shape(dataset, time_axis, source.size)
    blocks = _blocks(dataset, time_axis)
    if not blocks and dataset.name is None:
        raise InputError("its array is compressed and has no name; save it uncompressed")
    layout = (
        mapped.layout(dataset.dtype.str, blocks) if blocks else hdf5.layout([dataset], time_axis)
    )
    if (scale := stated.pop("scale", 1)) != 1:
        layout["scale"] = scale
    stated["breaks"] = [pause for pause in stated.get("breaks", ()) if pause[0] < samples]
    return source.describe(format, channels, samples, layout=layout, **stated)


def check_dataset(source: Source, dataset: h5py.Dataset, dimensions: int) -> None:
    if dataset.ndim != dimensions:
        raise InputError(f"{dataset.name} has {dataset.ndim} dimensions, not {dimensions}")
    check_real(dataset.dtype)
    if dataset.nbytes > _MAX_COMPRESSION * source.size:
        raise InputError(f"its header claims {dataset.nbytes:,} bytes, far more than it can hold")


def _intact_shape(dataset: h5py.Dataset, time_axis: int, file_bytes: int) -> tuple[int, int]:
    """Channels and samples that lie before the cut."""
    shape = list(dataset.shape)
    if dataset.chunks is None:
        available = file_bytes - (dataset.id.get_offset() or 0)
        shape[0] = min(shape[0], available // (shape[1] * dataset.dtype.itemsize))
    else:
        axis = time_axis if dataset.chunks[time_axis] < shape[time_axis] else 1 - time_axis
        lost = [c for c in _chunks(dataset) if c.byte_offset + c.size > file_bytes]
        if lost:
            first = min(lost, key=lambda chunk: chunk.chunk_offset[axis])
            shape[axis] = first.chunk_offset[axis] + _rows_left(dataset, axis, first, file_bytes)
    if min(shape) <= 0:
        raise InputError("it is truncated before its first complete sample")
    return shape[1 - time_axis], shape[time_axis]


def _rows_left(dataset: h5py.Dataset, axis: int, chunk: Any, file_bytes: int) -> int:
    if axis != 0 or not _is_plain(dataset) or dataset.chunks[1] < dataset.shape[1]:
        return 0
    rows = max(file_bytes - chunk.byte_offset, 0) // (dataset.chunks[1] * dataset.dtype.itemsize)
    return min(rows, dataset.shape[0] - chunk.chunk_offset[0])


def _blocks(dataset: h5py.Dataset, time_axis: int) -> list[mapped.Block]:
    """Where the samples lie in the file, or nothing if they cannot be mapped."""
    if not _is_plain(dataset):
        return []
    if dataset.chunks is not None:
        return _chunk_blocks(dataset, time_axis)
    if not dataset.id.get_storage_size() or (offset := dataset.id.get_offset()) is None:
        return []
    return [_block(offset, dataset.shape, dataset, time_axis)]


def _chunk_blocks(dataset: h5py.Dataset, time_axis: int) -> list[mapped.Block]:
    length, channels = dataset.chunks[time_axis], dataset.chunks[1 - time_axis]
    count = -(-dataset.shape[time_axis] // length)
    # Releases of the library disagree on whether a chunk's address counts the user block.
    is_suitable = channels >= dataset.shape[1 - time_axis] and not dataset.file.userblock_size
    if not is_suitable or count > _MAX_MAPPED_CHUNKS or dataset.id.get_num_chunks() != count:
        return []
    blocks: list[mapped.Block] = []
    for chunk in sorted(_chunks(dataset), key=lambda chunk: chunk.chunk_offset):
        mapped.append(blocks, _block(chunk.byte_offset, dataset.chunks, dataset, time_axis))
    return blocks if len(blocks) <= _MAX_BLOCKS else []


def _block(offset: int, shape: Any, dataset: h5py.Dataset, time_axis: int) -> mapped.Block:
    channels, samples = shape[1 - time_axis], shape[time_axis]
    return mapped.dense_block(offset, channels, samples, dataset.dtype.itemsize, time_axis == 0)


def _is_plain(dataset: h5py.Dataset) -> bool:
    """Whether the bytes on disk are NumPy's own."""
    is_standard = dataset.id.get_type().equal(h5py.h5t.py_create(dataset.dtype))
    return is_standard and dataset.id.get_create_plist().get_nfilters() == 0


def _chunks(dataset: h5py.Dataset) -> list[Any]:
    chunks: list[Any] = []
    dataset.id.chunk_iter(chunks.append)
    return chunks
