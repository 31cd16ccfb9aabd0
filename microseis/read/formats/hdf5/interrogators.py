"""Vendors' own layouts that are one array and a few attributes."""

import re
from typing import Any

import h5py

from microseis.read.formats import silixa
from microseis.read.formats.hdf5.arrays import describe_array
from microseis.read.formats.hdf5.axes import spacing, timing
from microseis.read.formats.source import Source
from microseis.read.formats.values import Values, inverse, metres_per, scaled, seconds_to_ns
from microseis.read.info import FileInfo
from microseis.times import NS_PER_S


def describe_silixa(source: Source, file: h5py.File) -> FileInfo:
    dataset = file["Acoustic"]
    return describe_array(source, "Silixa HDF5", dataset, 0, **silixa.stated(Values(dataset.attrs)))


def describe_carina(source: Source, file: h5py.File) -> FileInfo:
    """Silixa's netCDF. It may hold any selection of channels, so the user gives the spacing."""
    stated = Values(file.attrs)
    return describe_array(
        source,
        "Silixa HDF5",
        file["Fiber"],
        0,
        start_ns=seconds_to_ns(scaled(stated.number("StartTime"), 1e-6)),
        sample_rate_hz=stated.number("Samplerate"),
        gauge_length_m=stated.number("GaugeLength"),
    )


def describe_odh4(source: Source, file: h5py.File) -> FileInfo:
    stated = Values(file.attrs)
    units, spacing_m = stated.text("raw_data_units"), stated.number("channel spacing m")
    return describe_array(
        source,
        "OptaSense",
        file["raw_data"],
        1,
        start_ns=stated.time_ns("starttime"),
        sample_rate_hz=stated.number("sampling rate Hz"),
        channel_spacing_m=spacing_m,
        first_channel_m=scaled(stated.number("channel_start"), spacing_m),
        gauge_length_m=stated.number("GL m"),
        units="rad" if units == "phase shift in radians" else units,
    )


def describe_neubrex(source: Source, file: h5py.File) -> FileInfo:
    stated = Values(file["Acoustic"].attrs)
    unit_m = metres_per(stated.text("StartStopPositionUnit"))
    return describe_array(
        source,
        "Neubrex",
        file["Acoustic"],
        0,
        start_ns=stated.time_ns("GPSTimeStamp(UTC)", "CPUTimeStamp(UTC)"),
        sample_rate_hz=inverse(stated.number("TimeSamplingInterval(seconds)")),
        channel_spacing_m=scaled(stated.number("SpatialSamplingInterval"), unit_m),
        first_channel_m=scaled(stated.number("StartPosition"), unit_m),
        gauge_length_m=stated.length_m("GaugeLength"),
        units=stated.text("DataPhysicalUnit"),
    )


def describe_uptech(source: Source, file: h5py.File) -> FileInfo:
    dataset = file["Acquisition/StrainRate"]
    stated = Values(dataset.attrs)
    return describe_array(
        source,
        "Uptech",
        dataset,
        0,
        channel_spacing_m=stated.number("sampling_interval"),
        gauge_length_m=stated.number("gauge_length"),
        units="strain/s",
        **timing(file["Acquisition/Time"], NS_PER_S, stated.number("acquisition_frequency")),
    )


def describe_ap_sensing(source: Source, file: h5py.File) -> FileInfo:
    stated = Values(file)
    zone = stated.text("Metadata/Timezone") or "UTC"
    names_its_zone = re.search(r"(Z|[+-]\d\d:?\d\d)$", stated.text("Metadata/Timestamp") or "")
    warning = f"Its clock is in {zone}, which is taken as UTC. Supply the start time to correct it."
    return describe_array(
        source,
        "AP Sensing",
        file["DAS"],
        0,
        start_ns=stated.time_ns("Metadata/Timestamp"),
        sample_rate_hz=stated.number("ProcessingServer/DataRate"),
        channel_spacing_m=stated.number("ProcessingServer/SpatialSampling"),
        first_channel_m=stated.number("DAQ/PositionStart"),
        gauge_length_m=stated.number("ProcessingServer/GaugeLength"),
        warnings=[] if names_its_zone or zone in ("UTC", "UTC+0") else [warning],
    )


def describe_terra15(source: Source, file: h5py.File) -> FileInfo:
    stated = Values(file.attrs)
    # Up to version 4 the group is named for what it holds.
    group = file["data_product" if "data_product" in file else stated.text("data_product")]
    rate_hz = inverse(stated.number("dt_computer"))
    clock = timing(group.get("gps_time"), NS_PER_S, rate_hz)
    if "start_ns" not in clock:
        clock = timing(group.get("posix_time"), NS_PER_S, rate_hz)
    clock.setdefault("start_ns", seconds_to_ns(stated.number("file_start_computer_time")))
    is_velocity = (stated.text("data_product") or "").startswith("velocity")
    return describe_array(
        source,
        "Terra15",
        group["data"],
        0,
        channel_spacing_m=stated.number("dx"),
        first_channel_m=stated.number("sensing_range_start"),
        gauge_length_m=stated.number("gauge_length", "pulse_length"),
        units=stated.text("data_product_units") or ("m/s" if is_velocity else None),
        **clock,
    )


def describe_optodas(source: Source, file: h5py.File) -> FileInfo:
    stated = Values(file["header"])
    interval_s = stated.number("dt")
    # A file cut from a longer one keeps that one's time, and says where in it it starts.
    skipped_s = (stated.number("dimensionRanges/dimension0/min") or 0) * (interval_s or 0)
    start_s = stated.number("time")
    # `dx` is the instrument's step; only every so many of those channels are saved.
    step_m = stated.number("dimensionRanges/dimension1/unitScale", "dx")
    return describe_array(
        source,
        "OptoDAS",
        file["data"],
        0,
        start_ns=None if start_s is None else seconds_to_ns(start_s + skipped_s),
        sample_rate_hz=inverse(interval_s),
        gauge_length_m=stated.number("gaugeLength"),
        **(spacing(file.get("header/channels"), step_m) if step_m else {}),
        **_optodas_quantity(stated),
    )


def _optodas_quantity(stated: Values) -> dict[str, Any]:
    """Phase per metre becomes strain by the fiber's sensitivity, if the file gives it."""
    units, scale = stated.text("unit") or "", stated.number("dataScale") or 1.0
    sensitivity = stated.number("sensitivities", "sensitivity")
    relates_to_strain = re.search(
        "strain|ε", stated.text("sensitivityUnits", "sensitivityUnit") or ""
    )
    if units.startswith("rad") and sensitivity and relates_to_strain:
        return {"units": "strain/s" if "s" in units else "strain", "scale": scale / sensitivity}
    return {"units": units or None, "scale": scale}
