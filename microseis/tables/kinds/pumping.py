"""Pumping curves."""

import numpy as np

from microseis.catalog.pumping import PumpingCurve
from microseis.tables.instants import read_instants
from microseis.tables.numbers import Floats
from microseis.tables.reading import Reading

_CURVES = ("rate", "pressure", "proppant")


def build_pumping(reading: Reading) -> PumpingCurve:
    if not any(map(reading.has, _CURVES)):
        reading.ask_column("rate")
    time_ns = read_instants(reading)
    curves = [_read_curve(reading, role) for role in _CURVES]
    rows = np.flatnonzero(reading.kept)
    rows = rows[np.argsort(time_ns[rows], kind="stable")]
    return PumpingCurve(time_ns[rows], *(curve[rows] for curve in curves))


def _read_curve(reading: Reading, role: str) -> Floats:
    """Oilfield and metric values overlap, so a unit is never guessed from them."""
    if not len(reading.known(role)):
        return reading.numbers(role)
    if unit := reading.stated_unit(role):
        return reading.converted(role, unit)
    reading.ask_unit(role)
    return reading.numbers(role)
