"""PRODML 2, as Silixa, OptaSense, Sintela and others write it, and the GDR's archive form."""

import re
from math import tau
from typing import Any

import h5py

from microseis.errors import InputError
from microseis.read.formats.hdf5.arrays import describe_array
from microseis.read.formats.hdf5.axes import timing
from microseis.read.formats.source import Source
from microseis.read.formats.values import Values, scaled
from microseis.read.info import FileInfo
from microseis.read.stamps import CLOCK_SET_NS

_UNITS_NS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_PHASE_COUNTS = re.compile(r"rad\s*\*\s*2\s*PI\s*/\s*2\^(\d\d?)", re.I)  # OptaSense


def recognizes(file: h5py.File) -> bool:
    acquisition = file.get("Acquisition")
    is_group = isinstance(acquisition, h5py.Group)
    return is_group and any(name.startswith(("Raw", "Processed")) for name in acquisition)


def describe(source: Source, file: h5py.File) -> FileInfo:
    raw, warnings = _choose_raw(file["Acquisition"], source.hints.variable)
    dataset, stamps = raw["RawData"], raw.get("RawDataTime")
    stamp_attributes = {} if stamps is None else stamps.attrs
    stated = Values(dataset.attrs, stamp_attributes, raw.attrs, file["Acquisition"].attrs)
    unit_ns = _UNITS_NS.get(stated.text("Uom") or "", _UNITS_NS["us"])
    clock = timing(stamps, unit_ns, stated.number("OutputDataRate"))
    if (
        clock.get("start_ns", 0) < CLOCK_SET_NS
    ):  # no stamps, or ones that count from the job's start
        clock["start_ns"] = stated.time_ns("PartStartTime") or clock.get("start_ns")
    spacing_m = stated.length_m("SpatialSamplingInterval")
    return describe_array(
        source,
        "PRODML",
        dataset,
        _time_axis(dataset, stamps, stated.text("Dimensions")),
        channel_spacing_m=spacing_m,
        first_channel_m=scaled(stated.number("StartLocusIndex"), spacing_m),
        gauge_length_m=stated.length_m("GaugeLength"),
        warnings=warnings,
        **clock,
        **_quantity(stated.text("RawDataUnit"), stated.text("RawDescription")),
    )


def describe_gdr(source: Source, file: h5py.File) -> FileInfo:
    dataset, stamps = file["DasRawData/RawData"], file.get("DasRawData/DasTimeArray")
    stated = Values(dataset.attrs, file["DasMetadata/Interrogator/Acquisition"].attrs)
    return describe_array(
        source,
        "GDR",
        dataset,
        _time_axis(dataset, stamps, stated.text("DasDimensions")),
        channel_spacing_m=stated.length_m("SpatialSamplingInterval"),
        gauge_length_m=stated.length_m("GaugeLength"),
        **timing(stamps, _UNITS_NS["ns"], stated.number("AcquisitionSampleRate")),
        **_quantity(stated.text("UnitOfMeasure"), None),
    )


def _choose_raw(acquisition: h5py.Group, wanted: str | None) -> tuple[h5py.Group, list[str]]:
    names = [name for name in acquisition if f"{name}/RawData" in acquisition]
    if not names and "Processed" in acquisition:
        raise InputError("it holds frequency band energies (FBE) or spectra, not waveforms")
    if not names:
        raise InputError("it is a PRODML header with no samples")
    name = wanted if wanted in names else names[0]
    warning = f"Of {', '.join(names)} only {name} is read. Supply the variable to choose."
    return acquisition[name], [warning] if len(names) > 1 and name != wanted else []


def _time_axis(dataset: h5py.Dataset, stamps: Any, first_dimension: str | None) -> int:
    """The count of stamps decides where it can: it cannot be misspelt or left out of date."""
    matching = [axis for axis, n in enumerate(dataset.shape) if stamps and n == stamps.size]
    if len(matching) == 1:
        return matching[0]
    return int(re.match(r"\W*(loc|chan|dist)", (first_dimension or "").lower()) is not None)


def _quantity(units: str | None, description: str | None) -> dict[str, Any]:
    if units is None or units.lower() in ("nan", "unitless"):
        return {}
    counts = _PHASE_COUNTS.fullmatch(units)
    quantity = {"units": "rad", "scale": tau / 2 ** int(counts[1])} if counts else {"units": units}
    # A rate that is given per sample must not be differenced again.
    if re.search(r"(strain|phase)[ _-]?rate", description or "", re.I) and "/s" not in units:
        quantity["units"] = f"{quantity['units']} (rate)"
    return quantity
