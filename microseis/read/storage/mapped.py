"""Uncompressed samples at known offsets, read through a memory map or trace by trace."""

import mmap
from collections.abc import Iterable, Iterator
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.storage.encodings import Encoding, encoding_of
from microseis.read.storage.window import Window
from microseis.threads import map_threads, thread_count

_MAX_THREADS = 4  # a copy is bound by memory, not by cores
_THREADED_BYTES = 8 << 20
_LONG_TRACE_BYTES, _FETCHED_BYTES = 32 << 10, 24 << 20


class Block(NamedTuple):
    """Consecutive samples of every channel. Offsets and strides are in bytes."""

    offset: int
    samples: int
    channel_stride: int
    sample_stride: int
    repeats: int = 1  # so that thousands of evenly spaced blocks are stored as one
    repeat_stride: int = 0


def layout(dtype: str, blocks: Iterable[Block]) -> dict[str, Any]:
    """`dtype` is a byte order, then a NumPy type code, "ibm" or "int24"."""
    return {"storage": "mapped", "dtype": dtype, "blocks": [list(block) for block in blocks]}


def dense_block(offset: int, channels: int, samples: int, size: int, by_time: bool) -> Block:
    """An array with no padding. `by_time` if the channels of one instant lie side by side."""
    strides = (size, channels * size) if by_time else (samples * size, size)
    return Block(offset, samples, *strides)


def append(blocks: list[Block], new: Block) -> None:
    """Add a block, as more of the last one where it follows on or repeats it."""
    merged = _merged(blocks[-1], new) if blocks and new.repeats == 1 else None
    blocks[len(blocks) - bool(merged) :] = [merged or new]


def _merged(last: Block, new: Block) -> Block | None:
    if (last.channel_stride, last.sample_stride) != (new.channel_stride, new.sample_stride):
        return None
    distance = new.offset - last.offset
    if last.repeats == 1 and distance == last.samples * last.sample_stride:
        return last._replace(samples=last.samples + new.samples)
    stride = last.repeat_stride if last.repeats > 1 else distance
    if last.samples == new.samples and distance == last.repeats * stride:
        return last._replace(repeats=last.repeats + 1, repeat_stride=stride)
    return None


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    encoding = encoding_of(layout["dtype"])
    parts = list(_parts(map(Block._make, layout["blocks"]), window))
    with path.open("rb") as file:
        if all(_is_cut_from_long_traces(encoding.stored, block, window) for block, _ in parts):
            views = [_fetched(file.fileno(), encoding.stored, *part) for part in parts]
        else:
            memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            views = [_view(memory, encoding.stored, *part) for part in parts]
    if len(views) == 1 and views[0].dtype == encoding.decoded and views[0].flags.aligned:
        return views[0]
    return _assemble(views, encoding, window)


def _parts(blocks: Iterable[Block], window: Window) -> Iterator[tuple[Block, Window]]:
    """Each single block that the window touches, with the window counted from that block."""
    start = 0
    for block in blocks:
        for repeat in range(max(window.first - start, 0) // block.samples, block.repeats):
            part = window.within(start + repeat * block.samples, block.samples)
            if part is None:
                break
            yield block._replace(offset=block.offset + repeat * block.repeat_stride), part
        start += block.samples * block.repeats


def _view(memory: mmap.mmap, dtype: np.dtype[Any], block: Block, window: Window) -> NDArray[Any]:
    strides = block.channel_stride, block.sample_stride
    offset = _offset(block, window)
    span = sum((count - 1) * stride for count, stride in zip(window.shape, strides, strict=True))
    if offset + span + dtype.itemsize > len(memory):
        raise InputError("it is shorter than when it was first read")
    return np.ndarray(window.shape, dtype, memory, offset, strides)


def _is_cut_from_long_traces(dtype: np.dtype[Any], block: Block, window: Window) -> bool:
    """Mapping such a window costs more than copying it, and reads ahead what is not wanted."""
    is_long = block.sample_stride == dtype.itemsize and block.channel_stride >= _LONG_TRACE_BYTES
    return is_long and 0 < prod(window.shape) * dtype.itemsize <= _FETCHED_BYTES


def _fetched(descriptor: int, dtype: np.dtype[Any], block: Block, window: Window) -> NDArray[Any]:
    from microseis.read.storage.gathered import gather  # numba is slow to import

    swap = dtype.itemsize == 4 and not dtype.isnative
    values = np.empty(window.shape, dtype.newbyteorder() if swap else dtype)
    gather(descriptor, _offset(block, window), block.channel_stride, values.view(np.uint8), swap)
    return values


def _offset(block: Block, window: Window) -> int:
    across = window.first_channel * block.channel_stride
    return block.offset + across + window.first * block.sample_stride


def _assemble(views: list[NDArray[Any]], encoding: Encoding, window: Window) -> NDArray[Any]:
    """Decode into one array that has the file's own order, since transposing costs far more."""
    by_time = views[0].strides[0] < views[0].strides[1]
    result = np.empty(window.shape, encoding.decoded, order="F" if by_time else "C")
    targets = np.split(result, np.cumsum([view.shape[1] for view in views])[:-1], axis=1)
    threads = min(thread_count(), _MAX_THREADS) if result.nbytes >= _THREADED_BYTES else 1

    def decode(share: int) -> None:
        for pair in zip(views, targets, strict=True):
            encoding.decode(*(np.array_split(side, threads, int(by_time))[share] for side in pair))

    map_threads(decode, range(threads))
    return result
