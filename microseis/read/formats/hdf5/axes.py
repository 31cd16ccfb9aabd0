"""Sampling from vectors that hold a time for every sample, or a distance for every channel."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.formats.source import MAX_CHANNELS
from microseis.read.info import jitter_ns
from microseis.times import NS_PER_S

_STEP = 1 << 18  # stamps held at once
_MAX_BREAKS = 10_000
_RATE_AGREEMENT = 0.01


def timing(stamps: h5py.Dataset | None, unit_ns: int, rate_hz: float | None) -> dict[str, Any]:
    """The fields `start_ns`, `sample_rate_hz` and `breaks`, as far as the stamps give them.

    The header's rate is more exact than any that stamps give, and is kept if they bear it out.
    """
    head = next(_stamps_ns(stamps, unit_ns), None) if _is_vector(stamps) else None
    if head is None or len(head) < 2 or (step_ns := float(np.median(np.diff(head)))) <= 0:
        return {"sample_rate_hz": rate_hz}
    measured_hz = _measured_rate_hz(head, step_ns)
    if not rate_hz or abs(measured_hz / rate_hz - 1) > _RATE_AGREEMENT:
        rate_hz = measured_hz
    breaks = _breaks(_stamps_ns(stamps, unit_ns), int(head[0]), rate_hz)
    return {"start_ns": int(head[0]), "sample_rate_hz": rate_hz, "breaks": breaks}


def unit_of_stamps_ns(stamps: h5py.Dataset) -> int:
    """Seconds, unless the size of a count since 1970 shows a smaller unit."""
    first = abs(float(stamps[0])) if _is_vector(stamps) else 0
    return next((unit for unit in (1, 10**3, 10**6) if first * unit > 1e17), NS_PER_S)


def spacing(distances: h5py.Dataset | None, unit_m: float) -> dict[str, Any]:
    """The fields `first_channel_m` and, if the channels are evenly spaced, `channel_spacing_m`."""
    if distances is None or not _is_vector(distances) or len(distances) > MAX_CHANNELS:
        return {}
    values = distances[()].astype(np.float64) * unit_m
    steps = np.diff(values)
    is_even = len(steps) > 0 and np.allclose(steps, steps.mean(), rtol=0.05)
    return {
        "first_channel_m": values[0],
        "channel_spacing_m": abs(steps.mean()) if is_even else None,
    }


def _is_vector(node: Any) -> bool:
    is_numeric = isinstance(node, h5py.Dataset) and node.dtype.kind in "iuf"
    return is_numeric and node.ndim == 1 and len(node) > 0


def _stamps_ns(stamps: Any, unit_ns: int) -> Iterator[NDArray[np.int64]]:
    """The stamps a part at a time, up to the zeros or NaN that were never written."""
    for first in range(0, len(stamps), _STEP):
        values = stamps[first : first + _STEP]
        is_time = np.abs(values.astype(np.float64)) < 2**62 / unit_ns
        written = int(np.argmin(is_time)) if not is_time.all() else len(values)
        if part := len(np.trim_zeros(values[:written], "b")):
            yield _to_ns(values[:part], unit_ns)
        if part < len(values):
            return


def _to_ns(values: NDArray[Any], unit_ns: int) -> NDArray[np.int64]:
    if values.dtype.kind != "f":
        return values.astype(np.int64) * unit_ns
    return np.rint(values.astype(np.float64) * (unit_ns / 1000)).astype(np.int64) * 1000


def _measured_rate_hz(stamps_ns: NDArray[np.int64], typical_step_ns: float) -> float:
    steps = np.diff(stamps_ns)
    regular = steps[np.abs(steps - typical_step_ns) <= typical_step_ns / 2]
    rate_hz = NS_PER_S / float(regular.mean() if len(regular) else typical_step_ns)
    # Stamps are rounded, so a whole number that fits them to a tenth of a sample is the truth.
    error = abs(round(rate_hz) / rate_hz - 1)
    return float(round(rate_hz)) if error < 1e-4 and error * len(steps) < 0.1 else rate_hz


def _breaks(parts: Iterator[NDArray[np.int64]], start_ns: int, rate_hz: float) -> list[Any]:
    interval_ns = round(NS_PER_S / rate_hz)
    breaks: list[tuple[int, int]] = []
    first, previous_ns = 0, start_ns - interval_ns
    for stamps in parts:
        slips = np.abs(np.diff(stamps, prepend=previous_ns) - interval_ns)
        jumps = np.flatnonzero(slips > jitter_ns(rate_hz))
        breaks += [(first + int(n), int(stamps[n]) - start_ns) for n in jumps]
        if len(breaks) > _MAX_BREAKS:
            raise InputError("its samples are not evenly spaced in time")
        first, previous_ns = first + len(stamps), int(stamps[-1])
    return breaks
