"""Well surveys: from inclination and azimuth by minimum curvature, or else from coordinates."""

from bisect import bisect_left

import numpy as np

from microseis.geometry.site import WellPath
from microseis.geometry.well_path import doglegs_deg, minimum_curvature
from microseis.tables.horizontal import (
    from_origin,
    has_horizontal,
    has_origin,
    is_on_map,
    read_horizontal,
)
from microseis.tables.lengths import assume_length_unit, read_length
from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading
from microseis.tables.vertical import datum_shift_m, read_depth

_DOGLEG_COURSES = {"ft": 100, "m": 30}  # severity is in degrees per 100 ft or per 30 m
_AGREEMENT_M = 2.0


def build_survey(reading: Reading) -> WellPath | None:
    if not reading.has("inclination", "azimuth") and has_horizontal(reading):
        return _from_coordinates(reading) if reading.needs("depth") else None
    return _from_angles(reading) if reading.needs("md", "inclination", "azimuth") else None


def _from_angles(reading: Reading) -> WellPath | None:
    inclination, azimuth = _read_angles(reading)
    _reject_out_of_order(reading)
    _find_unit_from_doglegs(reading, inclination, azimuth)
    md_m = read_length(reading, "md")
    listed = _listed_positions(reading, md_m)
    rows = reading.kept
    if not rows.any():
        return None
    path = minimum_curvature(md_m[rows], inclination[rows], azimuth[rows])
    offsets = np.array([path.east_m, path.north_m, path.depth_m])
    positions = offsets + _first_station(reading, listed[:, rows][:, 0], path.md_m[0])[:, None]
    misfit_m = np.nan_to_num(np.abs(positions - listed[:, rows])).max()
    if misfit_m > _AGREEMENT_M:
        reading.assume(
            f"The path follows the angles, and strays up to {misfit_m:,.0f} m from the table's "
            "own coordinates. Check the units, and which north the azimuths count from."
        )
    return _from_surface(reading, WellPath(path.md_m, *positions))


def _read_angles(reading: Reading) -> tuple[Floats, Floats]:
    inclination, azimuth = (
        reading.converted(role, reading.stated_unit(role) or "deg")
        for role in ("inclination", "azimuth")
    )
    azimuth = np.where((inclination == 0) & np.isnan(azimuth), 0, azimuth)  # a plumb line has none
    reading.reject(~((inclination >= 0) & (inclination < 180)), "is not 0-180°", "inclination")
    reading.reject(~(np.abs(azimuth) <= 360), "is not 0-360°", "azimuth")
    reading.assume("Azimuths are taken to count from the north of the site's grid.")
    return inclination, azimuth


def _reject_out_of_order(reading: Reading) -> None:
    """Keeps the longest ascending run, so that one mistyped depth costs only its own row."""
    md = reading.numbers("md")
    reading.reject(~(md >= 0), "is not a measured depth", "md")
    rows = np.flatnonzero(reading.kept)
    ends: list[float] = []
    lengths = []
    for depth in md[rows].tolist():
        lengths.append(place := bisect_left(ends, depth))
        ends[place : place + 1] = [depth]
    stray, wanted = reading.kept.copy(), len(ends) - 1
    for row, length in zip(rows[::-1], lengths[::-1], strict=True):
        if length == wanted:
            stray[row], wanted = False, wanted - 1
    reading.reject(stray, "is repeated or out of order", "md")


def _find_unit_from_doglegs(reading: Reading, inclination: Floats, azimuth: Floats) -> None:
    if not reading.has("dogleg") or reading.stated_unit("md"):
        return
    severity, rows = reading.numbers("dogleg"), reading.kept
    turns = doglegs_deg(inclination[rows], azimuth[rows])
    telling = (turns > 0.1) & (severity[rows][1:] > 0)
    courses = (severity[rows][1:] * np.diff(reading.numbers("md")[rows]))[telling] / turns[telling]
    for unit, course in _DOGLEG_COURSES.items():
        fits = len(courses) >= 3 and abs(np.median(courses) / course - 1) < 0.05
        if fits and "100m" not in reading.header("dogleg").replace(" ", ""):
            assume_length_unit(reading, unit, f", since the doglegs are per {course} of them")


def _listed_positions(reading: Reading, md_m: Floats) -> Floats:
    """The table's own east, north and depth of each station, or NaN."""
    if reading.has("elevation") and reading.frame.datum_elevation_m is not None:
        _find_own_datum(reading, md_m)
    on_wellhead = has_origin(reading) and is_on_map(reading)
    if on_wellhead:  # a stated wellhead wins over the table's
        reading.leave_out("east", "north", "longitude", "latitude")
    return np.array([*read_horizontal(reading), read_depth(reading, deepening=md_m)])


def _find_own_datum(reading: Reading, md_m: Floats) -> None:
    """A depth and a sea-level column together tell the height of the rig floor."""
    depth_m, level_m = read_length(reading, "depth"), read_length(reading, "elevation")
    rows = reading.kept & np.isfinite(depth_m + level_m + md_m)
    if reading.mapping.datum_elevation_m is None and rows.sum() > 1:
        for datum_m in ((depth_m + level_m)[rows], (depth_m - level_m)[rows]):
            if np.ptp(datum_m) < _AGREEMENT_M:
                reading.settle(datum_elevation_m=round(float(np.median(datum_m)), 3))


def _first_station(reading: Reading, listed: Floats, md_m: float) -> Floats:
    east, north, depth = listed
    if np.isnan(east + north):
        (east,), (north,) = from_origin(reading, np.zeros(1), np.zeros(1))
    if np.isnan(depth):
        depth = md_m + datum_shift_m(reading)
        reading.assume("The well is taken as vertical from the datum down to its first station.")
    return np.array([east, north, depth])


def _from_surface(reading: Reading, path: WellPath) -> WellPath:
    """Adds the wellhead above a first station that lies straight below it."""
    top_m = path.depth_m[0] - path.md_m[0]
    if path.md_m[0] == 0 or abs(top_m - datum_shift_m(reading)) > _AGREEMENT_M:
        return path
    head = (0.0, path.east_m[0], path.north_m[0], top_m)
    axes = (path.md_m, path.east_m, path.north_m, path.depth_m)
    return WellPath(*(np.insert(axis, 0, first) for axis, first in zip(axes, head, strict=True)))


def _from_coordinates(reading: Reading) -> WellPath:
    if reading.has("md"):
        _reject_out_of_order(reading)
    md_m = read_length(reading, "md")
    listed = np.array([*read_horizontal(reading), read_depth(reading, deepening=md_m)])
    reading.reject(np.isnan(listed.sum(axis=0)), "it lacks a coordinate")
    positions = listed[:, reading.kept]
    if reading.has("md"):
        return WellPath(md_m[reading.kept], *positions)
    reading.assume("Measured depth is the length of the path from its first point.")
    steps_m = np.linalg.norm(np.diff(positions, prepend=positions[:, :1]), axis=0)
    return WellPath(np.cumsum(steps_m), *positions)
