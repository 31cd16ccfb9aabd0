"""miniSEED records, decoded by ObsPy and laid on one grid. What is missing is NaN."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.read.info import duration_ns
from microseis.read.storage.window import Window
from microseis.times import NS_PER_S


class Run(NamedTuple):
    """A time during which some channel was recording."""

    start_ns: int
    samples: int


def layout(size: int, ids: list[str], rate_hz: float, runs: Iterable[Run]) -> dict[str, Any]:
    """`size` is how many bytes at the start of the file are whole records."""
    grid = {"ids": ids, "rate_hz": rate_hz, "runs": [list(run) for run in runs]}
    return {"storage": "mseed", "size": size, **grid}


def read_traces(path: Path, size: int, **options: Any) -> Any:
    import obspy

    # Given a path or no format, ObsPy would expand patterns, unpack archives and try to unpickle.
    records = np.memmap(path, np.int8, "c", shape=size)
    with warnings.catch_warnings(action="ignore"):
        return obspy.read(records, "MSEED", **options)


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    result = np.full(window.shape, np.nan)
    rate_hz, origin = layout["rate_hz"], 0
    for run in map(Run._make, layout["runs"]):
        if part := window.within(origin, run.samples):
            columns = slice(origin + part.first - window.first, origin + part.stop - window.first)
            rows = dict(zip(layout["ids"][window.channels], result[:, columns], strict=True))
            _fill(rows, _traces_in(path, layout, run, part), run, part, rate_hz)
        origin += run.samples
    return result


def _traces_in(path: Path, layout: dict[str, Any], run: Run, part: Window) -> Any:
    from obspy import UTCDateTime

    first, stop = (
        UTCDateTime(ns=run.start_ns + duration_ns(sample, layout["rate_hz"]))
        for sample in (part.first - 1, part.stop)
    )
    return read_traces(path, layout["size"], starttime=first, endtime=stop)


def _fill(rows: dict[str, Any], traces: Any, run: Run, part: Window, rate_hz: float) -> None:
    for trace in traces:
        if trace.id not in rows or trace.stats.sampling_rate != rate_hz:
            continue
        origin = round((trace.stats.starttime.ns - run.start_ns) * rate_hz / NS_PER_S)
        if used := part.within(origin, len(trace.data)):
            shift = origin - part.first
            rows[trace.id][used.first + shift : used.stop + shift] = trace.data[used.times]
