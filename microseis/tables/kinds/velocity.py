"""Velocity models, from tables of layers and from sonic logs."""

import re

import numpy as np

from microseis.geometry.site import VelocityModel
from microseis.tables.lengths import assume_length_unit, read_length
from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading, count_rows
from microseis.tables.vertical import read_depth

_SLOWEST_M_S, _FASTEST_M_S = 30, 14_000
_FASTEST_CRUST_M_S = {"vp": 8500, "vs": 5000}


def build_velocity(reading: Reading) -> VelocityModel | None:
    has_depth = reading.has("thickness") or reading.needs("depth")
    if not reading.needs("vp") or not has_depth:
        return None
    vp_m_s = _read_speed(reading, "vp")
    vs_m_s = _read_vs(reading, vp_m_s)
    depth_m = _read_tops(reading, vp_m_s)
    anisotropy = [_read_thomsen(reading, role) for role in ("epsilon", "delta", "gamma")]
    if (gaps := reading.kept & np.isnan(vp_m_s)).any() and not gaps[reading.kept].all():
        reading.assume(f"Depths with no P velocity are left out ({count_rows(gaps)}).")
        reading.reject(gaps, reason=None)
    if not reading.questions:
        reading.reject(~((vp_m_s > _SLOWEST_M_S) & (vp_m_s < _FASTEST_M_S)), "fits no rock", "vp")
        reading.reject((vs_m_s >= vp_m_s) | (vs_m_s < 0), "its S velocity is not between 0 and P")
    rows = _by_depth(reading, depth_m)
    return VelocityModel(*(column[rows] for column in (depth_m, vp_m_s, vs_m_s, *anisotropy)))


def _read_speed(reading: Reading, role: str) -> Floats:
    if not len(reading.known(role)):
        return reading.numbers(role)
    return reading.converted(role, reading.stated_unit(role) or _find_unit(reading, role))


def _find_unit(reading: Reading, role: str) -> str:
    header, fastest = reading.header(role), np.percentile(reading.known(role), 95)
    is_like_vp = role == "vs" and _is_slowness(header) == _is_slowness(reading.header("vp"))
    if is_like_vp and "vp" in reading.mapping.units:
        return reading.settle_unit(role, reading.mapping.units["vp"])
    in_feet = reading.mapping.length_unit in ("ft", "usft") or (
        reading.has("depth") and reading.stated_unit("depth") in ("ft", "usft")
    )
    unit = "km/s" if fastest < 9 else "m/s" if fastest < _FASTEST_CRUST_M_S[role] else "ft/s"
    if _is_slowness(header) or 9 <= fastest < 300 or (in_feet and unit != "ft/s"):
        reading.ask_unit(role)
        return "m/s"
    reading.assume(f"Velocities state no unit, and are taken as {unit} by their size.")
    return reading.settle_unit(role, unit)


def _is_slowness(header: str) -> bool:
    return re.search("^dt|^ac|slow|sonic", header, re.IGNORECASE) is not None


def _read_vs(reading: Reading, vp_m_s: Floats) -> Floats:
    if reading.has("vs") or not reading.has("vp_vs"):
        reading.leave_out("vp_vs")
        vs_m_s = _read_speed(reading, "vs")
        return np.where(vs_m_s == 0, np.nan, vs_m_s)
    ratio = reading.numbers("vp_vs")
    return vp_m_s / np.where(ratio > 0, ratio, np.nan)


def _read_tops(reading: Reading, vp_m_s: Floats) -> Floats:
    role = "depth" if reading.has("depth") else "thickness"
    speed_unit, sizes = reading.mapping.units.get("vp"), np.abs(reading.known(role))
    if speed_unit == "ft/s":
        assume_length_unit(reading, "ft", ", like the velocities")
    elif speed_unit == "km/s" and sizes.max(initial=0) < 100:
        assume_length_unit(reading, "km", ", like the velocities")
    if role == "depth":
        reading.leave_out("thickness")
        tops_m = read_depth(reading, deepening=vp_m_s)
    else:
        reading.assume("The layers are stacked by thickness, from the datum down.")
        tops_m = np.cumsum(np.insert(read_length(reading, role), 0, 0))[:-1]
    reading.reject(np.isnan(tops_m), "its depth is unknown")
    return tops_m


def _read_thomsen(reading: Reading, role: str) -> Floats:
    known = reading.known(role)
    if len(known) and np.median(np.abs(known)) > 1:  # a gamma-ray log, or percent
        reading.assume(f"{reading.header(role)!r} is left out: it is too large for anisotropy.")
        reading.leave_out(role)
        return np.zeros(len(reading))
    return np.nan_to_num(reading.numbers(role))


def _by_depth(reading: Reading, depth_m: Floats) -> np.ndarray:
    """The kept rows, downwards. Of two at one depth, the lower layer's holds from there on."""
    rows = np.flatnonzero(reading.kept)
    if len(rows) and depth_m[rows[0]] > depth_m[rows[-1]]:
        rows = rows[::-1]
    rows = rows[np.argsort(depth_m[rows], kind="stable")]
    is_last = np.diff(depth_m[rows], append=np.inf) > 0
    if not is_last.all():
        reading.assume("Where a depth is listed twice, the row of the layer below it holds.")
    return rows[is_last]
