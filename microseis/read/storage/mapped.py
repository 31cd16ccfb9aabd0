"""Uncompressed samples at known offsets, read through a memory map."""

import mmap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.storage.window import Window


class Block(NamedTuple):
    """Consecutive samples of every channel. Offsets and strides are in bytes."""

    offset: int
    samples: int
    channel_stride: int
    sample_stride: int
    repeats: int = 1  # so that thousands of evenly spaced blocks are stored as one
    repeat_stride: int = 0


def layout(dtype: str, blocks: Iterable[Block]) -> dict[str, Any]:
    """`dtype` is NumPy's spelling with a byte order, or "ibm" or "int24" after a byte order."""
    return {"storage": "mapped", "dtype": dtype, "blocks": [list(block) for block in blocks]}


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    with path.open("rb") as file:
        memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    blocks = map(Block._make, layout["blocks"])
    parts = [_view(memory, np.dtype(layout["dtype"]), *part) for part in _parts(blocks, window)]
    return np.concatenate(parts, axis=1, dtype=np.float32)


def _parts(blocks: Iterable[Block], window: Window) -> Iterator[tuple[Block, Window]]:
    """Each single block that the window touches, with the window counted from that block."""
    start = 0
    for block in blocks:
        first_repeat = max(window.first - start, 0) // block.samples
        stop_repeat = min(-((start - window.stop) // block.samples), block.repeats)
        for repeat in range(first_repeat, stop_repeat):
            origin = start + repeat * block.samples
            first, stop = max(window.first - origin, 0), min(window.stop - origin, block.samples)
            offset = block.offset + repeat * block.repeat_stride
            yield block._replace(offset=offset), window._replace(first=first, stop=stop)
        start += block.samples * block.repeats


def _view(memory: mmap.mmap, dtype: np.dtype[Any], block: Block, window: Window) -> NDArray[Any]:
    strides = block.channel_stride, block.sample_stride
    offset = block.offset + window.first_channel * strides[0] + window.first * strides[1]
    span = sum((count - 1) * stride for count, stride in zip(window.shape, strides, strict=True))
    if offset + span + dtype.itemsize > len(memory):
        raise InputError("it is shorter than when it was first read")
    return np.ndarray(window.shape, dtype, memory, offset, strides)
