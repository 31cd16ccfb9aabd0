"""What arrays with no header have in common: the user says which one, and which way round."""

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from microseis.errors import InputError
from microseis.read.formats.source import Source, check_shape
from microseis.read.info import FileInfo, ReadHints
from microseis.read.storage import mapped

Shape = tuple[int, ...]


def choose(shapes: Mapping[str, Shape], hints: ReadHints) -> tuple[str, list[str]]:
    """The name of the array to read, and a warning if that was not the only choice."""
    matrices = {name: prod(shape) for name, shape in shapes.items() if _is_matrix(shape)}
    listed = ", ".join(sorted(matrices)[:10])
    if not matrices:
        raise InputError("it holds no two-dimensional array of real numbers")
    if hints.variable:
        if (name := hints.variable.strip("/")) not in matrices:
            raise InputError(f"it has no array named {name!r}, only {listed}")
        return name, []
    name = max(matrices, key=matrices.__getitem__)
    warning = (
        f"Of its arrays ({listed}) the largest, {name}, is read. Supply the variable to choose."
    )
    return name, [warning] if len(matrices) > 1 else []


def time_axis(shape: Shape, hints: ReadHints) -> tuple[int, list[str]]:
    """The axis along which time runs, and a warning if that is a guess."""
    if len(shape) != 2:
        raise InputError(f"its array has {len(shape)} dimensions, not time and channel")
    if hints.time_axis:
        return ("rows", "columns").index(hints.time_axis), []
    axis = int(shape[1] > shape[0])
    line = ("row", "column")[axis]
    return axis, [f"Each {line} is taken as one instant. Supply the time axis if that is wrong."]


def describe_dense(
    source: Source, format: str, offset: int, dtype: np.dtype[Any], shape: Shape, by_time: bool
) -> FileInfo:
    """An array stored row after row, with as many rows as the file really has room for."""
    rows, length = shape
    check_shape(*((length, rows) if by_time else shape))
    whole = min(rows, max(source.size - offset, 0) // (length * dtype.itemsize))
    if whole == 0:
        raise InputError("it is truncated: its header claims far more samples than it holds")
    channels, samples = (length, whole) if by_time else (whole, length)
    block = mapped.dense_block(offset, channels, samples, dtype.itemsize, by_time)
    info = source.describe(format, channels, samples, layout=mapped.layout(dtype.str, [block]))
    warning = f"It is truncated: only {whole / rows:.1%} of its array is there."
    return info.warned(warning) if whole < rows else info


def _is_matrix(shape: Shape) -> bool:
    return len(shape) == 2 and min(shape) > 1
