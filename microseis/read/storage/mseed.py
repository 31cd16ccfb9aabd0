"""miniSEED records, decoded by ObsPy and laid on one grid. What is missing is NaN."""

import glob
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


def layout(ids: list[str], rate_hz: float, runs: Iterable[Run]) -> dict[str, Any]:
    return {"storage": "mseed", "ids": ids, "rate_hz": rate_hz, "runs": [list(r) for r in runs]}


def read_traces(path: Path, **options: Any) -> Any:
    import obspy

    # Left alone, ObsPy takes a path for a pattern, unpacks archives and tries its pickle format.
    with warnings.catch_warnings(action="ignore"):
        return obspy.read(glob.escape(str(path)), "MSEED", check_compression=False, **options)


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    result = np.full(window.shape, np.nan)
    rate_hz, origin = layout["rate_hz"], 0
    for run in map(Run._make, layout["runs"]):
        if part := window.within(origin, run.samples):
            columns = slice(origin + part.first - window.first, origin + part.stop - window.first)
            rows = dict(zip(layout["ids"][window.channels], result[:, columns], strict=True))
            _fill(rows, path, run, part, rate_hz)
        origin += run.samples
    return result


def _fill(rows: dict[str, Any], path: Path, run: Run, part: Window, rate_hz: float) -> None:
    from obspy import UTCDateTime

    first, stop = (
        UTCDateTime(ns=run.start_ns + duration_ns(sample, rate_hz))
        for sample in (part.first - 1, part.stop)
    )
    for trace in read_traces(path, starttime=first, endtime=stop):
        if trace.id not in rows or trace.stats.sampling_rate != rate_hz:
            continue
        origin = round((trace.stats.starttime.ns - run.start_ns) * rate_hz / NS_PER_S)
        if used := part.within(origin, len(trace.data)):
            shift = origin - part.first
            rows[trace.id][used.first + shift : used.stop + shift] = trace.data[used.times]
