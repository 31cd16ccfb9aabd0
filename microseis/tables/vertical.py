"""Depth below the site's datum, from depths or elevations that count from anywhere."""

import re
from typing import get_args

import numpy as np

from microseis.catalog.csv_file import COLUMNS
from microseis.tables.horizontal import is_on_map
from microseis.tables.labels import words_of
from microseis.tables.lengths import read_length
from microseis.tables.mapping import Vertical
from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading

BELOW_DATUM, BELOW_SEA, ABOVE_SEA, ABOVE_DATUM = get_args(Vertical)
_RELIEF_M = 300  # how far above the datum the ground of one site may rise


def read_depth(reading: Reading, deepening: Floats | None = None) -> Floats:
    """`deepening` is any quantity that grows with depth, to tell which way the column points."""
    values_m = read_length(reading, "depth")
    known = reading.kept & np.isfinite(values_m)
    if not known.any():
        return values_m
    convention = reading.mapping.vertical or _choose(
        reading, values_m[known], _points_down(values_m, known, deepening)
    )
    site_m, own_m = reading.frame.datum_elevation_m, reading.mapping.datum_elevation_m
    if convention in (BELOW_SEA, ABOVE_SEA) and site_m is None and own_m is None:
        reading.assume("With no site datum to count from, depths are given below sea level.")
    elif convention in (BELOW_DATUM, ABOVE_DATUM) and site_m is not None and own_m is not None:
        reading.assume(f"The table counts from {own_m:.1f} m above sea level, not {site_m:.1f} m.")
    return _below_datum(reading, values_m, convention)


def datum_shift_m(reading: Reading) -> float:
    """How far the table's own zero lies below the site's."""
    site_m, own_m = reading.frame.datum_elevation_m, reading.mapping.datum_elevation_m
    return 0.0 if site_m is None or own_m is None else site_m - own_m


def _below_datum(reading: Reading, values_m: Floats, convention: str) -> Floats:
    down_m = values_m if convention in (BELOW_DATUM, BELOW_SEA) else 0.0 - values_m
    if convention in (BELOW_DATUM, ABOVE_DATUM):
        return down_m + datum_shift_m(reading)
    site_m = reading.frame.datum_elevation_m
    return down_m + ((reading.mapping.datum_elevation_m or 0.0) if site_m is None else site_m)


def _points_down(values_m: Floats, known: np.ndarray, deepening: Floats | None) -> bool | None:
    if deepening is None:
        return None
    rows = known & np.isfinite(deepening)
    if rows.sum() < 2 or min(np.ptp(values_m[rows]), np.ptp(deepening[rows])) < 1e-6:
        return None
    correlation = np.corrcoef(values_m[rows], deepening[rows])[0, 1]
    return bool(correlation > 0) if abs(correlation) > 0.5 else None


def _choose(reading: Reading, values_m: Floats, points_down: bool | None) -> str:
    header = reading.header("depth")
    possible = _conventions(reading, values_m, points_down)
    if reading.frame.datum_elevation_m is not None:
        depths_m = {c: np.median(_below_datum(reading, values_m, c)) for c in possible}
        possible = [c for c in possible if depths_m[c] > -_RELIEF_M] or possible
        if np.ptp([depths_m[c] for c in possible]) > 1:
            reading.ask("vertical", f"What does {header!r} measure, and from where?", possible)
            return possible[0]
    reading.settle(vertical=possible[0])
    if (header, possible[0]) != ("depth_m", BELOW_DATUM):
        reading.assume(f"{header!r} is taken as {possible[0].replace('_', ' ')}.")
    return possible[0]


def _conventions(reading: Reading, values_m: Floats, points_down: bool | None) -> list[str]:
    """What the column can mean, likeliest first."""
    header = reading.header("depth")
    name = " ".join(words_of(header))
    negative = (values_m < 0).sum() > 9 * (values_m > 0).sum()
    is_events_csv = set(COLUMNS) <= set(reading.layout.headers)
    if header == "depth_m" and (is_events_csv or not (negative and values_m.min() < -_RELIEF_M)):
        return [BELOW_DATUM]  # the platform's own column
    if re.search(r"elev|alt|height|\ba(m?sl|bove)|stel", name):
        return [ABOVE_SEA] if is_on_map(reading) or not negative else [ABOVE_SEA, ABOVE_DATUM]
    if re.search(r"ss\b|\bss|sub ?sea|[bm]sl|sea ?level", name):  # signed either way in practice
        if points_down is None:
            return [ABOVE_SEA, BELOW_SEA] if negative else [BELOW_SEA]
        return [BELOW_SEA if points_down else ABOVE_SEA]
    if reading.kind == "events" and reading.has("latitude") and not re.search("tvd|kb|gl", name):
        # Seismological catalogs count from sea level, and few lie far above it.
        return [ABOVE_SEA, BELOW_SEA] if np.median(values_m) < -2000 else [BELOW_SEA]
    if re.search(r"\bz|z\b", name) and not re.search("dep|tvd|down", name):
        return _conventions_of_z(reading, values_m, points_down)
    if negative:
        return [BELOW_SEA] if points_down else [ABOVE_SEA, ABOVE_DATUM]
    return [BELOW_DATUM]


def _conventions_of_z(reading: Reading, values_m: Floats, points_down: bool | None) -> list[str]:
    """The third axis of a map counts from sea level, and that of local offsets from the datum."""
    on_map, negative = is_on_map(reading), np.median(values_m) < 0
    if points_down is False or (negative and not points_down):
        return [ABOVE_SEA, ABOVE_DATUM] if on_map or not negative else [ABOVE_DATUM, ABOVE_SEA]
    if negative or (on_map and reading.kind == "events"):
        return [BELOW_SEA]
    return [BELOW_DATUM, ABOVE_SEA, BELOW_SEA] if on_map else [BELOW_DATUM]
