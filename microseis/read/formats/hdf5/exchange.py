"""Layouts that software writes, not interrogators: DAS-HDF5 and Julia's DASVader."""

from typing import Any

import h5py
import numpy as np

from microseis.read.formats.hdf5.arrays import describe_array
from microseis.read.formats.hdf5.axes import timing, unit_of_stamps_ns
from microseis.read.formats.source import Source
from microseis.read.formats.values import Values, inverse
from microseis.read.info import FileInfo
from microseis.times import NS_PER_S

_JULIA_EPOCH_MS = 62_135_683_200_000  # from Julia's year 0 to 1970


def describe_das_hdf5(source: Source, file: h5py.File) -> FileInfo:
    dataset, stamps = file["das"], file["t"]
    time_axis = int(dataset.shape[-1] == len(stamps))
    clock = timing(stamps, unit_of_stamps_ns(stamps), None)
    units = Values(dataset.attrs).text("units")
    return describe_array(source, "DAS-HDF5", dataset, time_axis, units=units, **clock)


def describe_dasvader(source: Source, file: h5py.File) -> FileInfo:
    record = file["dDAS"][()]
    is_by_channel = "data" in record.dtype.names
    (first_s, interval_s), (first_m, spacing_m) = _range(record["time"]), _range(record["offset"])
    # A date is a count of milliseconds inside several records of one field each.
    date_ms = int(np.asarray(file[record["htime"]][0]).view("<i8")) - _JULIA_EPOCH_MS
    return describe_array(
        source,
        "DASVader",
        file[record["data" if is_by_channel else "strainrate"]],
        int(is_by_channel),
        start_ns=date_ms * 1_000_000 + round(first_s * NS_PER_S),
        sample_rate_hz=inverse(interval_s),
        channel_spacing_m=spacing_m,
        first_channel_m=first_m,
    )


def _range(julia: Any) -> tuple[float, float]:
    """The first value and the step of a `StepRangeLen`, whose numbers each come in two parts."""
    reference, step = (float(julia[key]["hi"] + julia[key]["lo"]) for key in ("ref", "step"))
    return reference - (int(julia["offset"]) - 1) * step, step
