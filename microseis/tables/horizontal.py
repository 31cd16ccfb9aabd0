"""East and north in the site's frame, from local, projected or geographic coordinates."""

import re

import numpy as np

from microseis.errors import InputError
from microseis.geometry.crs import WGS84, covers, metres_per_unit, parse_crs, reproject, utm_zone
from microseis.tables.lengths import length_unit
from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading, count_rows
from microseis.tables.units import UNITS

_LARGEST_OFFSET = 100_000  # coordinates beyond this belong to a map, not to a wellhead


def has_horizontal(reading: Reading) -> bool:
    return reading.has("east", "north") or reading.has("longitude", "latitude")


def is_on_map(reading: Reading) -> bool:
    """Whether the coordinates are geographic or projected, rather than local offsets."""
    if not reading.has("east", "north"):
        return reading.has("longitude", "latitude")
    return max(abs(_typical(reading, role)) for role in ("east", "north")) > _LARGEST_OFFSET


def read_horizontal(reading: Reading) -> tuple[Floats, Floats]:
    """NaN where a row, or the table, gives no position."""
    for pair in (("east", "north"), ("longitude", "latitude")):
        if not has_horizontal(reading) and any(map(reading.has, pair)):
            reading.needs(*pair)
    if reading.has("longitude", "latitude") and _prefers_degrees(reading):
        reading.leave_out("east", "north")
        return _from_degrees(reading, "longitude", "latitude")
    if not (len(reading.known("east")) and len(reading.known("north"))):
        return reading.numbers("east"), reading.numbers("north")
    reading.leave_out("longitude", "latitude")
    source = _source_crs(reading)
    if source and parse_crs(source).is_geographic:
        return _from_degrees(reading, "east", "north")
    _ask_if_degrees(reading)
    east_m, north_m = _without_zeros(reading, _metres(reading, "east"), _metres(reading, "north"))
    is_moved = reading.mapping.origin_east_m or reading.mapping.origin_north_m
    if reading.mapping.crs or (is_on_map(reading) and not is_moved):
        return _from_map(reading, east_m, north_m)
    return from_origin(reading, east_m, north_m)


def has_origin(reading: Reading) -> bool:
    return (reading.mapping.origin_east_m, reading.mapping.origin_north_m) != (None, None)


def from_origin(reading: Reading, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    """Moves local offsets onto the site."""
    east, north = reading.mapping.origin_east_m, reading.mapping.origin_north_m
    if east is not None and north is not None:
        if east or north:
            reading.assume(
                f"The table's zero is placed at {east:,.2f} m east, {north:,.2f} m north."
            )
        return east_m + east, north_m + north
    if reading.frame.crs or has_origin(reading):
        for axis, given in (("east", east), ("north", north)):
            if given is None:
                where = f"What is the {axis}ing of their zero, in metres on the site's map?"
                reading.ask(f"origin_{axis}_m", f"The coordinates are local offsets. {where}")
    elif reading.has("east") and reading.header("east") != "east_m":
        reading.assume("East and north are local offsets, and are kept as they are.")
    return east_m, north_m


def _typical(reading: Reading, role: str) -> float:
    values = reading.known(role)
    values = values[values != 0]
    return float(np.median(values)) if len(values) else 0.0


def _prefers_degrees(reading: Reading) -> bool:
    """Degrees place a table on the site's map for certain. Without a map, metres serve better."""
    if not len(reading.known("east")) or not len(reading.known("north")):
        return True
    mapping = reading.mapping
    is_placed = mapping.crs or mapping.origin_east_m or mapping.origin_north_m
    is_vague = not is_on_map(reading) and not reading.stated_unit("east")
    return bool(
        (reading.frame.crs or is_vague) and not is_placed and len(reading.known("latitude"))
    )


def _source_crs(reading: Reading) -> str | None:
    codes = set(re.findall(r"EPSG\W{0,3}(\d{4,5})", reading.layout.notes, re.IGNORECASE))
    if reading.mapping.crs is None and len(codes) == 1 and is_on_map(reading):
        name = f"EPSG:{codes.pop()}"
        try:
            if parse_crs(name).is_projected:
                reading.settle(crs=name)
                reading.assume(f"The coordinates are in {name}, as the table says.")
        except InputError as error:
            reading.ask("crs", f"Which coordinate system is the table in? {error}.")
    return reading.mapping.crs


def _ask_if_degrees(reading: Reading) -> None:
    """GIS programs call longitude and latitude X and Y."""
    east, north = reading.known("east"), reading.known("north")
    if reading.stated_unit("east") or reading.mapping.length_unit or not len(east) * len(north):
        return
    fits = np.abs(east).max() <= 180 and np.abs(north).max() <= 90
    if fits and 0 < np.ptp(east) < 1 and np.ptp(north) < 1 and np.abs(east).min() > 1:
        sentence = "East and north look like degrees. Name their system, or give a length unit."
        reading.ask("crs", sentence, [WGS84])


def _metres(reading: Reading, role: str) -> Floats:
    crs = reading.mapping.crs
    is_bare = not reading.stated_unit(role) and not reading.mapping.length_unit
    if is_bare and not crs and is_on_map(reading) and reading.stated_unit("depth") == "km":
        reading.assume("The map coordinates state no unit, and are taken as metres.")
        reading.settle(length_unit="m")
    if is_bare and crs:
        size = metres_per_unit(crs)
        unit = min(UNITS["length"], key=lambda name: abs(UNITS["length"][name].size - size))
        return reading.converted(role, reading.settle_unit(role, unit))
    unit = length_unit(reading, role)
    if unit == "ft" and is_on_map(reading) and role not in reading.chosen_units:
        # The two feet differ by 2 parts in a million, which is metres on a map.
        unit = "ft" if crs and metres_per_unit(crs) == UNITS["length"]["ft"].size else "usft"
        reading.assume(f"Map coordinates in feet are taken as {reading.settle_unit(role, unit)}.")
    return reading.converted(role, unit)


def _without_zeros(reading: Reading, east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """On a map, programs write 0, 0 for what they could not locate."""
    zeros = (east == 0) & (north == 0) & is_on_map(reading)
    if zeros.any():
        reading.assume(f"A position of 0, 0 is taken as unknown ({count_rows(zeros)}).")
    return np.where(zeros, np.nan, east), np.where(zeros, np.nan, north)


def _from_map(reading: Reading, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    source, target = reading.mapping.crs, reading.frame.crs
    crs = source or target
    located = reading.kept & np.isfinite(east_m + north_m)
    if crs and located.any() and (source or not has_origin(reading)):
        east, north = (float(np.median(axis[located])) for axis in (east_m, north_m))
        if not covers(crs, east, north):
            place = f"{east:,.0f} m east, {north:,.0f} m north lies outside {crs}."
            reading.ask("crs", f"{place} Check the unit; which coordinate system is the table in?")
    if source and target and source != target:
        return _projected(reading, east_m, north_m, source, target)
    if not source and reading.header("east") != "east_m":
        whose = (
            f"taken to be in the site's {target}" if target else "kept in the table's own system"
        )
        reading.assume(f"East and north are map coordinates, {whose}.")
    return east_m, north_m


def _from_degrees(reading: Reading, east: str, north: str) -> tuple[Floats, Floats]:
    longitude, latitude = _without_zeros(reading, _degrees(reading, east), _degrees(reading, north))
    reading.reject(np.abs(latitude) > 90, "is not a latitude", north)
    reading.reject(np.abs(longitude) > 360, "is not a longitude", east)
    located = reading.kept & np.isfinite(longitude + latitude)
    if not located.any():
        return np.full(len(reading), np.nan), np.full(len(reading), np.nan)
    source, target = reading.mapping.crs, reading.frame.crs
    if not source or not parse_crs(source).is_geographic:
        source = WGS84
        reading.assume("Latitude and longitude are taken as WGS 84.")
    if target is None:
        middle = np.flatnonzero(located)[np.argsort(longitude[located])[located.sum() // 2]]
        target = utm_zone(longitude[middle], latitude[middle])
        reading.assume(f"With no site projection, east and north are UTM metres in {target}.")
    east_m, north_m = _projected(reading, longitude, latitude, source, target)
    located &= reading.kept
    if located.any() and not covers(target, *map(np.median, (east_m[located], north_m[located]))):
        sentence = f"The positions lie outside the site's {target}. Are longitudes counted west?"
        reading.ask(f"units.{east}", sentence, reading.roles[east].units)
    return east_m, north_m


def _degrees(reading: Reading, role: str) -> Floats:
    if reading.roles[role].quantity == "length":  # X and Y in a geographic system
        return reading.numbers(role)
    return reading.converted(role, reading.stated_unit(role) or "deg")


def _projected(
    reading: Reading, east: Floats, north: Floats, source: str, target: str
) -> tuple[Floats, Floats]:
    east_m, north_m = reproject(east, north, source, target)
    lost = ~(np.isfinite(east_m) & np.isfinite(north_m))
    reading.reject(lost & np.isfinite(east + north), f"its position has no place in {target}")
    return np.where(lost, np.nan, east_m), np.where(lost, np.nan, north_m)
