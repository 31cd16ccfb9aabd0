"""A look at the two ends of a file, for a tail that was never written and for dead channels."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.info import FileInfo
from microseis.read.storage import Window, read_stored

_PROBE_SAMPLES = 64
_MAX_PROBE_VALUES = 1 << 21
_MIN_BLANK_SAMPLES = 8  # fewer can be chance, or the end of a taper
_MAX_LISTED = 8


def check_samples(info: FileInfo) -> FileInfo:
    written, tail = _written_end(info)
    if info.samples - written >= _MIN_BLANK_SAMPLES:
        warning = f"Its last {info.samples - written:,} samples are zeros or NaN, and are not used."
        breaks = tuple(pause for pause in info.breaks if pause[0] < written)
        info = replace(info, samples=written, breaks=breaks).warned(warning)
    head = read_stored(info, Window(0, min(tail.shape[1], info.samples), 0, info.channels))
    return info.warned(*_channel_warnings(np.concatenate([head, tail], axis=1)))


def _written_end(info: FileInfo) -> tuple[int, NDArray[Any]]:
    """Where the last sample with a value in it ends, and a few samples up to there."""
    longest = max(_MAX_PROBE_VALUES // info.channels, 1)
    stop, length = info.samples, _PROBE_SAMPLES
    while stop > 0:
        first = max(stop - min(length, longest), 0)
        values = read_stored(info, Window(first, stop, 0, info.channels))
        written = np.flatnonzero(((values != 0) & np.isfinite(values)).any(axis=0))
        if len(written):
            end = int(written[-1]) + 1
            return first + end, values[:, max(end - _PROBE_SAMPLES, 0) : end]
        stop, length = first, min(length * 8, longest)
    raise InputError("it holds nothing but zeros or NaN")


def _channel_warnings(probe: NDArray[Any]) -> list[str]:
    if probe.shape[1] < _PROBE_SAMPLES:
        return []
    faults = {
        "NaN or infinite values": ~np.isfinite(probe).all(axis=1),
        "No signal at either end of the file": (probe == probe[:, :1]).all(axis=1),
    }
    return [f"{fault} on {_listed(mask)}." for fault, mask in faults.items() if mask.any()]


def _listed(mask: NDArray[np.bool_]) -> str:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    spans = [str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in edges[:_MAX_LISTED]]
    more = f" and others, {mask.sum():,} in all" if len(edges) > _MAX_LISTED else ""
    return f"channel{'s' if mask.sum() > 1 else ''} {', '.join(spans)}{more}"
