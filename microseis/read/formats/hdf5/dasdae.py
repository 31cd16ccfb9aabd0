"""DASCore's own format. It pickles some attributes, which are searched as text and never loaded."""

import pickletools
from dataclasses import replace
from typing import Any

import h5py

from microseis.errors import InputError
from microseis.read.formats.hdf5.arrays import describe_array
from microseis.read.formats.hdf5.axes import spacing, timing
from microseis.read.formats.source import Source
from microseis.read.formats.values import METRES_PER, Values, metres_per
from microseis.read.info import FileInfo
from microseis.read.storage import hdf5
from microseis.times import NS_PER_S


def describe(source: Source, file: h5py.File) -> FileInfo:
    """Patches that continue the first one in time are read as one recording."""
    groups = list(file.get("waveforms", {}).values())
    if not groups:
        raise InputError("it holds no samples")
    patches = sorted(((_describe_patch(source, g), g) for g in groups), key=_by_start)
    first, first_group = patches[0]
    alike = [patch for patch in patches if _grid(*patch) == _grid(first, first_group)]
    if len(alike) < len(patches):
        first = first.warned(
            f"{len(patches) - len(alike)} of its {len(patches)} patches differ from the first in "
            "sampling or have no time, and are not used."
        )
    if len(alike) == 1:
        return first
    layout = hdf5.layout([group["data"] for _, group in alike], _time_axis(first_group))
    return _joined(replace(first, layout=layout), [info for info, _ in alike[1:]])


def _describe_patch(source: Source, group: h5py.Group) -> FileInfo:
    stated, stamps = Values(group.attrs), group.get("_coord_time")
    kinds = Values({} if stamps is None else stamps.attrs)
    is_dated = _is_set(kinds, "is_datetime64")
    unit_ns = 1 if is_dated or _is_set(kinds, "is_timedelta64") else NS_PER_S
    clock = timing(stamps, unit_ns, _stated_rate_hz(kinds.number("step"), unit_ns))
    return describe_array(
        source,
        "DASDAE",
        group["data"],
        _time_axis(group),
        gauge_length_m=stated.number("_attrs_gauge_length"),
        units=_units(stated),
        **(clock if is_dated else clock | {"start_ns": None}),
        **spacing(group.get("_coord_distance"), _distance_unit_m(group)),
    )


def _stated_rate_hz(step: float | None, unit_ns: int) -> float | None:
    """A step is whole nanoseconds, so a whole rate that rounds to it is the truth."""
    if not step or not 0 < (step_ns := step * unit_ns) < 1e15:
        return None
    whole_hz = round(NS_PER_S / step_ns)
    return (
        float(whole_hz)
        if whole_hz and abs(NS_PER_S / whole_hz - step_ns) < 1
        else NS_PER_S / step_ns
    )


def _is_set(flags: Values, name: str) -> bool:
    return flags.text(name) in ("1", "True")


def _time_axis(group: h5py.Group) -> int:
    dimensions = (Values(group.attrs).text("_dims") or "").split(",")
    if "time" not in dimensions:
        raise InputError(f"its patch runs along {' and '.join(dimensions)}, not time")
    return dimensions.index("time")


def _units(stated: Values) -> str | None:
    units = stated.text("_attrs_data_units") or stated.text("_attrs_stated_units")
    if units is None or units.endswith(".") or stated.text("_attr_type_data_units") == "none":
        return None  # a pickle ends in a full stop
    return units.replace(" ", "") if units[0].isalpha() else units


def _distance_unit_m(group: h5py.Group) -> float:
    distances = group.get("_coord_distance")
    if distances is not None and (unit := Values(distances.attrs).text("units")):
        return metres_per(unit)
    words = _words_in_pickle(group.attrs.get("_attrs_coords"))
    following = words[words.index("distance") :] if "distance" in words else []
    return next((METRES_PER[word] for word in following if word in METRES_PER), 1.0)


def _words_in_pickle(value: Any) -> list[str]:
    """The strings in a pickle, by listing its instructions without running any."""
    if not isinstance(value, bytes):
        return []
    try:
        return [word for _, word, _ in pickletools.genops(value) if isinstance(word, str)]
    except ValueError:
        return []


def _by_start(patch: tuple[FileInfo, h5py.Group]) -> tuple[bool, int]:
    return patch[0].start_ns is None, patch[0].start_ns or 0


def _grid(info: FileInfo, group: h5py.Group) -> tuple[object, ...]:
    sampling = info.sample_rate_hz, info.channel_spacing_m, info.first_channel_m
    rounded = (None if value is None else f"{value:.5g}" for value in sampling)
    # Patches without a time cannot be put in order, so no two of them are alike.
    undated = group.name if info.start_ns is None else None
    return info.channels, info.units, _time_axis(group), undated, *rounded


def _joined(whole: FileInfo, later: list[FileInfo]) -> FileInfo:
    samples, breaks = whole.samples, list(whole.breaks)
    for patch in later:
        after_ns = (patch.start_ns or 0) - (whole.start_ns or 0)
        breaks += [(samples + n, after_ns + ns) for n, ns in ((0, 0), *patch.breaks)]
        samples += patch.samples
    return replace(whole, samples=samples, breaks=tuple(breaks))
