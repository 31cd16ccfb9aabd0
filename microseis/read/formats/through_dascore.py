"""Formats whose headers DASCore reads."""

from typing import Any

import numpy as np

from microseis.errors import InputError
from microseis.read.formats.source import Source
from microseis.read.formats.values import Values, metres_per, times
from microseis.read.info import FileInfo
from microseis.read.storage import dascore
from microseis.times import NS_PER_S


def describe(source: Source, reader_name: str, format: str) -> FileInfo:
    reader, name = dascore.get_reader(reader_name), source.name.rpartition("/")[2]
    with dascore.open_for(reader_name, source.path, name) as file:
        (header,) = reader.scan(file)
        time = header.coords["time"]
        # The scan gives no shape, so the first instant is read for the count of channels.
        (patch,) = reader.read(file, time=(None, time.min))
        samples = _sample_count(reader, file, time)
    span_ns = int((time.max - time.min) / np.timedelta64(1, "ns"))
    stated = Values(header.model_dump(exclude={"coords"}))
    distance = header.coords.get("distance")
    unit_m = metres_per(distance and distance.units)
    return source.describe(
        format,
        patch.data.size // patch.shape[patch.dims.index("time")],
        samples,
        start_ns=int(time.min.astype("datetime64[ns]").astype(np.int64)),
        sample_rate_hz=(samples - 1) * NS_PER_S / span_ns if span_ns else None,
        channel_spacing_m=times(distance and distance.step, unit_m),
        first_channel_m=times(distance and distance.min, unit_m),
        gauge_length_m=times(
            stated.number("gauge_length"), metres_per(stated.text("gauge_length_units"))
        ),
        units=stated.text("data_units"),
        layout=dascore.layout(reader_name, name),
    )


def _sample_count(reader: Any, file: Any, time: Any) -> int:
    if time.step is not None and not np.isnan(time.step):
        return round((time.max - time.min) / time.step) + 1
    (patch,) = reader.read(file)
    steps = np.diff(patch.get_array("time"))
    if steps.max() > 1.5 * np.median(steps):
        raise InputError("its samples are not evenly spaced in time")
    return len(steps) + 1
