"""Channels, geophones and perforations: by coordinates, or by measured depth along a well."""

import re

import numpy as np

from microseis.errors import InputError
from microseis.geometry.site import MAX_CHANNEL, ChannelPositions, Points
from microseis.geometry.well_path import positions_along
from microseis.tables.horizontal import has_horizontal, read_horizontal
from microseis.tables.kinds.names import read_names, read_stages
from microseis.tables.lengths import read_length
from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading
from microseis.tables.vertical import read_depth


def build_points(reading: Reading) -> Points | None:
    position = _read_position(reading)
    if position is None:
        return None
    east_m, north_m, depth_m, md_m = (axis[reading.kept] for axis in position)
    return Points(read_names(reading, "name"), east_m, north_m, depth_m, md_m, read_stages(reading))


def build_channels(reading: Reading) -> ChannelPositions | None:
    position = _read_position(reading)
    if not reading.needs("channel") or position is None:
        return None
    channel = reading.numbers("channel")
    is_channel = (channel >= 0) & (channel <= MAX_CHANNEL) & (channel == np.round(channel))
    reading.reject(~is_channel, "is not a channel number", "channel")
    kept = np.flatnonzero(reading.kept)
    rows = kept[np.unique(channel[kept], return_index=True)[1]]
    reading.reject(~np.isin(np.arange(len(reading)), rows), "is listed twice", "channel")
    if len(rows) and channel[rows[0]] == 1:
        reading.assume("The first channel is 1, which is taken as the second one in a recording.")
    east_m, north_m, depth_m, _ = (axis[rows] for axis in position)
    return ChannelPositions(channel[rows].astype(np.int64), east_m, north_m, depth_m)


def _read_position(reading: Reading) -> tuple[Floats, Floats, Floats, Floats] | None:
    """East, north, depth and measured depth."""
    if has_horizontal(reading) and reading.has("depth"):
        md_m = _read_md(reading)
        east_m, north_m = read_horizontal(reading)
        depth_m = read_depth(reading, deepening=md_m)
        reading.reject(np.isnan(east_m + north_m + depth_m), "it lacks a coordinate")
        return east_m, north_m, depth_m, md_m
    is_plain_depth = reading.has("depth") and not re.search(
        "(?i)tvd|vert|elev|z", reading.header("depth")
    )
    if reading.well and is_plain_depth and not reading.has("md"):
        reading.assume(f"{reading.header('depth')!r} is taken as measured along the well.")
        return _along_well(reading, read_length(reading, "depth"), "depth")
    if reading.has("md") and (reading.well or not has_horizontal(reading)):
        return _along_well(reading, _read_md(reading), "md")
    reading.needs(*(["depth"] if has_horizontal(reading) else ["east", "north", "depth"]))
    return None


def _read_md(reading: Reading) -> Floats:
    top_m = read_length(reading, "md")
    if not reading.has("md", "md_bottom"):
        return top_m
    reading.assume("Each perforation is placed midway between its top and its bottom.")
    bottom_m = read_length(reading, "md_bottom")
    return np.where(np.isnan(bottom_m), top_m, (top_m + bottom_m) / 2)


def _along_well(reading: Reading, md_m: Floats, role: str) -> tuple[Floats, Floats, Floats, Floats]:
    if reading.well is None:
        raise InputError("it gives only measured depths; name a well that has a survey")
    east_m, north_m, depth_m = positions_along(reading.well, md_m)
    first_m, last_m = reading.well.md_m[[0, -1]]
    reading.reject(np.isnan(depth_m), f"is outside the well's {first_m:.0f}-{last_m:.0f} m", role)
    return east_m, north_m, depth_m, md_m
