"""Writes samples as a DASDAE file, which DASCore opens, and so does `microseis.read`."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

import h5py
import numpy as np

from microseis import __version__
from microseis.geometry.site import Fiber
from microseis.read import Samples, Segment
from microseis.times import NS_PER_S

PROVENANCE_VERSION = 1
# DASCore refuses a whole file for a unit that it cannot parse.
_UNIT = r"\(*(?:(?:nano|micro)?strain|rad|[num]?m|s|Hz|1)\)*"
_KNOWN_UNITS = re.compile(rf"{_UNIT}(?: *[*/] *{_UNIT})*")


@dataclass(frozen=True)
class Excerpt:
    """Samples on the grid of a segment, from its sample `span.start` on by `span.step`."""

    segment: Segment
    span: range
    slabs: Iterable[Samples]  # all channels each, and together as many samples as the span


def write_recording(
    path: Path, excerpts: Iterable[Excerpt], fiber: Fiber, provenance: Mapping[str, Any]
) -> None:
    """A reader, or a crash, sees the whole file or none of it."""
    history = json.dumps({"version": PROVENANCE_VERSION, "dasweb": __version__, **provenance})
    draft = path.with_name(f".{uuid4().hex}.draft")
    try:
        # Through a Python file, whose errors name their cause, such as a full disk.
        with draft.open("w+b") as stream:
            with h5py.File(stream, "w") as file:
                _set(file, __format__="DASDAE", __DASDAE_version__="1")
                file.attrs["provenance"] = history
                for number, excerpt in enumerate(excerpts):
                    _write_patch(file.create_group(f"waveforms/patch_{number:06}"), excerpt, fiber)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write_patch(group: h5py.Group, excerpt: Excerpt, fiber: Fiber) -> None:
    segment, span = excerpt.segment, excerpt.span
    along = "distance" if segment.channel_spacing_m else "channel"
    _set(group, _dims=f"{along},time", __attrs_coords_separate__=True)
    # Samples that a file says are strain have been turned into a rate, and no others have.
    if units := segment.units or (fiber.units if "/s" in (fiber.units or "") else None):
        is_known = _KNOWN_UNITS.fullmatch(units) and units.count("(") == units.count(")")
        _set(group, **{"_attrs_data_units" if is_known else "_attrs_stated_units": units})
    if gauge_length_m := segment.gauge_length_m or fiber.gauge_length_m:
        _set(group, _attrs_gauge_length=gauge_length_m)

    step_ns = round(span.step * NS_PER_S / segment.sample_rate_hz)
    times_ns = segment.time_ns(span.start) + step_ns * np.arange(len(span))
    time = _add_coordinate(group, "time", times_ns)
    _set(time, is_datetime64=True, step=step_ns, step_is_timedelta64=True)
    channels = np.arange(segment.channels)
    if segment.channel_spacing_m:
        metres = (segment.first_channel_m or 0) + segment.channel_spacing_m * channels
        _set(_add_coordinate(group, along, metres), units="m")
    else:
        _add_coordinate(group, along, channels)

    first = 0
    for slab in excerpt.slabs:
        data = group.require_dataset("data", (segment.channels, len(span)), slab.dtype)
        data[:, first : first + slab.shape[1]] = slab
        first += slab.shape[1]
    _set(group["data"], is_datetime64=False, is_timedelta64=False)


def _add_coordinate(group: h5py.Group, name: str, values: np.ndarray) -> h5py.Dataset:
    _set(group, **{f"_cdims_{name}": name})
    dataset = group.create_dataset(f"_coord_{name}", data=values)
    _set(dataset, is_datetime64=False, is_timedelta64=False)
    return dataset


def _set(node: Any, **attributes: Any) -> None:
    """In the types that PyTables reads, on which DASCore's older releases rest."""
    for name, value in attributes.items():
        if isinstance(value, str):
            encoded = value.encode()
            node.attrs.create(name, encoded, dtype=h5py.string_dtype("utf-8", len(encoded)))
        else:
            node.attrs[name] = np.int8(value) if isinstance(value, bool) else value
