"""HDF5 of no vendor's layout, and MATLAB 7.3: an array, and whatever is plainly labelled by it."""

from typing import Any

import h5py

from microseis.read.formats import bare
from microseis.read.formats.hdf5.arrays import describe_array
from microseis.read.formats.hdf5.axes import spacing, timing, unit_of_stamps_ns
from microseis.read.formats.source import Source
from microseis.read.formats.values import Values, inverse, metres_per
from microseis.read.info import FileInfo
from microseis.read.stamps import CLOCK_SET_NS
from microseis.read.storage.hdf5_file import datasets_in

_TIME_NAMES = ("timestamp", "timestamps", "time", "times", "t")


def describe(source: Source, file: h5py.File) -> FileInfo:
    shapes = {d.name.lstrip("/"): d.shape for d in datasets_in(file) if _is_numeric(d)}
    name, choice = bare.choose(shapes, source.hints)
    dataset = file[name]
    if source.head.startswith(b"MATLAB"):
        # HDF5 shows MATLAB's arrays transposed, and the user speaks of what MATLAB shows.
        axis, guess = bare.time_axis(dataset.shape[::-1], source.hints)
        return describe_array(source, "MATLAB", dataset, 1 - axis, warnings=choice + guess)
    labels = Values(dataset.attrs, dataset.parent.attrs, file.attrs)
    stamps = _vector(dataset, _TIME_NAMES, dataset.shape)
    axis, guess = _time_axis(source, dataset, stamps, labels)
    stated = {
        "start_ns": labels.time_ns("start_time", "starttime", "begin_time"),
        "channel_spacing_m": labels.number("channel_spacing_m", "dx_m"),
        "gauge_length_m": labels.number("gauge_length_m", "gauge_length"),
        "units": labels.text("units", "unit", "data_units"),
    }
    stated |= _clock(stamps if stamps and len(stamps) == dataset.shape[axis] else None, labels)
    if distances := _vector(dataset, ("distance",), (dataset.shape[1 - axis],)):
        stated |= spacing(distances, metres_per(Values(distances.attrs).text("units", "unit")))
    return describe_array(source, "HDF5", dataset, axis, warnings=choice + guess, **stated)


def _is_numeric(dataset: h5py.Dataset) -> bool:
    kind = dataset.id.get_type().get_class()
    return kind in (h5py.h5t.INTEGER, h5py.h5t.FLOAT) and dataset.shape is not None


def _vector(dataset: h5py.Dataset, names: tuple[str, ...], lengths: tuple[int, ...]) -> Any:
    """A neighbour with one of these names and one of these lengths."""
    neighbours = (dataset.parent.get(name) for name in names)
    vectors = (node for node in neighbours if isinstance(node, h5py.Dataset) and node.ndim == 1)
    return next((vector for vector in vectors if len(vector) in lengths), None)


def _time_axis(
    source: Source, dataset: h5py.Dataset, stamps: Any, labels: Values
) -> tuple[int, list[str]]:
    dimensions = (labels.text("dims") or "").split(",")
    if not source.hints.time_axis:
        if len(dimensions) == 2 and "time" in dimensions:
            return dimensions.index("time"), []
        if stamps and dataset.shape[0] != dataset.shape[1]:
            return dataset.shape.index(len(stamps)), []
    return bare.time_axis(dataset.shape, source.hints)


def _clock(stamps: Any, labels: Values) -> dict[str, Any]:
    rate_hz = labels.number("sample_rate_hz", "sampling_rate", "sample_rate", "fs")
    rate_hz = rate_hz or inverse(labels.number("dt_s"))
    # Whole numbers that are too small to be dates may count anything.
    if not stamps or (stamps.dtype.kind != "f" and unit_of_stamps_ns(stamps) == 10**9):
        return {"sample_rate_hz": rate_hz}
    clock = timing(stamps, unit_of_stamps_ns(stamps), rate_hz)
    if clock.get("start_ns", CLOCK_SET_NS) < CLOCK_SET_NS:
        del clock["start_ns"]  # seconds from the first sample
    return clock
