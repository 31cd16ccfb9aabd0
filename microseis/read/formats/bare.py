"""What arrays with no header have in common: the user says which one, and which way round."""

from collections.abc import Mapping
from math import prod

from microseis.errors import InputError
from microseis.read.info import ReadHints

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


def whole_rows(rows: int, row_bytes: int, available_bytes: int) -> tuple[int, list[str]]:
    """How many stored rows the file really has room for."""
    whole = min(rows, max(available_bytes, 0) // max(row_bytes, 1))
    if whole == 0 < rows * row_bytes:
        raise InputError("it is truncated: its header claims far more samples than it holds")
    warning = f"It is truncated: only {whole / max(rows, 1):.1%} of its array is there."
    return whole, [warning] if whole < rows else []


def _is_matrix(shape: Shape) -> bool:
    return len(shape) == 2 and min(shape) > 1
