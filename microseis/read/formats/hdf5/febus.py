"""Febus A1: blocks of time by channel that overlap their neighbours, each with one stamp."""

from collections.abc import Iterator
from math import isclose

import h5py
import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.formats.hdf5.arrays import check_dataset
from microseis.read.formats.source import Source
from microseis.read.formats.values import Values, seconds_to_ns
from microseis.read.info import FileInfo, jitter_ns
from microseis.read.storage import hdf5
from microseis.times import NS_PER_S

_MAX_BLOCKS = 1_000_000
_DIGITIZER_HZ = 1e8  # a "SamplingRate" above this is the optical one


def recognizes(file: h5py.File) -> bool:
    return next(_zones(file), None) is not None


def describe(source: Source, file: h5py.File) -> FileInfo:
    zones = {zone.name.rpartition("/")[2]: zone for zone in _zones(file)}
    name = source.hints.variable if source.hints.variable in zones else next(iter(zones))
    zone = zones[name]
    dataset = max(zone.values(), key=lambda member: member.size)
    check_dataset(source, dataset, dimensions=3)
    blocks, rows, channels = dataset.shape
    rate_hz, stamps_s = _rate_hz(zone), _stamps_s(zone, blocks)
    kept = _rows_per_block(zone, stamps_s, rate_hz, rows)
    skipped = (rows - kept) // 2  # the overlap is shared between the two ends
    spacing_m, (origin_m, origin_ms, _) = zone.attrs["Spacing"][0], zone.attrs["Origin"]
    quantity = dataset.name.rpartition("/")[2]
    warnings = {
        f"Of {', '.join(zones)} only {name} is read. Supply the variable to choose.": (
            len(zones) > 1 and name != source.hints.variable
        ),
        f"Its array is named {quantity!r}, so it may not be strain rate.": not _units(quantity),
    }
    return source.describe(
        "Febus",
        channels,
        blocks * kept,
        start_ns=seconds_to_ns(stamps_s[0] + origin_ms / 1000 + skipped / rate_hz),
        sample_rate_hz=rate_hz,
        channel_spacing_m=spacing_m,
        first_channel_m=origin_m + zone.attrs["Extent"][0] * spacing_m,
        gauge_length_m=Values(zone.attrs).number("GaugeLength"),
        units=_units(quantity),
        warnings=[warning for warning, applies in warnings.items() if applies],
        layout=hdf5.block_layout(dataset, skipped, kept),
        breaks=_breaks(stamps_s, kept, rate_hz),
    )


def _zones(file: h5py.File) -> Iterator[h5py.Group]:
    for instrument in _groups(file, ""):
        for source in _groups(instrument, "Source"):
            yield from (zone for zone in _groups(source, "Zone") if "Spacing" in zone.attrs)


def _groups(parent: h5py.Group, prefix: str) -> Iterator[h5py.Group]:
    members = (parent.get(name) for name in parent if name.startswith(prefix))
    return (member for member in members if isinstance(member, h5py.Group))


def _rate_hz(zone: h5py.Group) -> float:
    stated_hz = Values(zone.attrs).number("SamplingRate") or _DIGITIZER_HZ
    if "Version" not in zone.attrs and stated_hz < _DIGITIZER_HZ:
        return stated_hz
    rate_hz = 1000 / float(zone.attrs["Spacing"][1])
    return float(round(rate_hz)) if isclose(rate_hz, round(rate_hz), rel_tol=1e-6) else rate_hz


def _stamps_s(zone: h5py.Group, blocks: int) -> NDArray[np.float64]:
    stamps = zone.parent["time"]
    if not 0 < stamps.size <= _MAX_BLOCKS:
        raise InputError(f"it has {stamps.size:,} block times")
    return np.trim_zeros(stamps[()].astype(np.float64).ravel()[:blocks], "b")


def _rows_per_block(
    zone: h5py.Group, stamps_s: NDArray[np.float64], rate_hz: float, rows: int
) -> int:
    """How many rows lie between the starts of two blocks."""
    stated = Values(zone.attrs)
    if block_rate_mhz := stated.number("BlockRate"):
        kept = rate_hz * 1000 / block_rate_mhz
    elif len(stamps_s) > 1:
        kept = rate_hz * float(np.median(np.diff(stamps_s)))
    else:
        percent = stated.number("Overlap", "BlockOverlap")
        kept = rows / (1 + (100 if percent is None else percent) / 100)
    return min(max(round(kept), 1), rows)


def _breaks(stamps_s: NDArray[np.float64], kept: int, rate_hz: float) -> list[tuple[int, int]]:
    slips_ns = np.abs(np.diff(stamps_s) - kept / rate_hz) * NS_PER_S
    resumed = np.flatnonzero(slips_ns > jitter_ns(rate_hz)) + 1
    return [(int(n) * kept, seconds_to_ns(stamps_s[n] - stamps_s[0]) or 0) for n in resumed]


def _units(quantity: str) -> str | None:
    name = quantity.lower().replace(" ", "")
    if name.startswith("strainrate"):
        return "nm/m/s"
    return "nm/m" if name.startswith("strain") else None
