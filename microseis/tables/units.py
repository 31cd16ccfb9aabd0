"""The units of each quantity: their size in the platform's own, and how headers spell them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FOOT_M = 0.3048
US_FOOT_M = 1200 / 3937
_GALLON_M3 = 0.003785411784
_BARREL_M3 = 42 * _GALLON_M3
_POUND_KG = 0.45359237


@dataclass(frozen=True)
class Unit:
    size: float
    spellings: str = ""  # in lower case, without punctuation or "per"
    reciprocal: bool = False  # a slowness

    def convert(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.reciprocal:
            return self.size / np.where(values > 0, values, np.nan)
        return values * self.size


_DURATIONS = {
    "s": Unit(1, "s sec secs second seconds"),
    "ms": Unit(1e-3, "ms msec millis millisecond milliseconds"),
    "us": Unit(1e-6, "us usec microsecond microseconds"),
    "ns": Unit(1e-9, "ns nsec nanosecond nanoseconds"),
    "min": Unit(60, "min mins minute minutes"),
    "h": Unit(3600, "h hr hrs hour hours"),
    "d": Unit(86400, "d day days"),
}
_DEGREES = Unit(1, "deg degs degree degrees dega dd decimaldegrees degn dege")

UNITS: dict[str, dict[str, Unit]] = {
    "length": {
        "m": Unit(1, "m meter meters metre metres"),
        "ft": Unit(FOOT_M, "ft f feet foot ift"),
        "usft": Unit(US_FOOT_M, "usft ftus usfeet ussurveyfeet ussurveyfoot ussurveyft"),
        "km": Unit(1000, "km kilometer kilometers kilometre kilometres"),
    },
    "angle": {"deg": _DEGREES, "rad": Unit(180 / np.pi, "rad radian radians")},
    "longitude": {"deg": _DEGREES, "deg west": Unit(-1)},
    "duration": _DURATIONS,
    # A time given as a number counts from the mapping's start time, or from a calendar's epoch.
    "time": {
        **_DURATIONS,
        "unix s": Unit(1),
        "unix ms": Unit(1e-3),
        "unix us": Unit(1e-6),
        "unix ns": Unit(1e-9),
        "excel days": Unit(86400),
        "matlab days": Unit(86400),
    },
    "velocity": {
        "m/s": Unit(1, "ms msec mps ms1 meterssecond metressecond"),
        "km/s": Unit(1000, "kms kmsec kmps kms1"),
        "ft/s": Unit(FOOT_M, "fts ftsec fps fs feetsecond feetsec"),
        "kft/s": Unit(1000 * FOOT_M, "kfts kftsec"),
        "us/ft": Unit(1e6 * FOOT_M, "usft usf usecft uspf", reciprocal=True),
        "us/m": Unit(1e6, "usm usecm", reciprocal=True),
    },
    "rate": {
        "m3/min": Unit(1, "m3min"),
        "bbl/min": Unit(_BARREL_M3, "bpm bblmin bblsmin bblm barrelsminute barrelsmin"),
        "gal/min": Unit(_GALLON_M3, "gpm galmin"),
        "L/min": Unit(1e-3, "lmin lpm"),
        "L/s": Unit(0.06, "ls lps lsec"),
        "m3/s": Unit(60, "m3s m3sec"),
        "m3/h": Unit(1 / 60, "m3h m3hr"),
        "m3/d": Unit(1 / 1440, "m3d m3day"),
        "bbl/d": Unit(_BARREL_M3 / 1440, "bpd bbld bblday"),
    },
    "pressure": {
        "MPa": Unit(1, "mpa mpag"),
        "psi": Unit(0.006894757293168, "psi psig psia"),
        "kPa": Unit(1e-3, "kpa kpag"),
        "bar": Unit(0.1, "bar bars barg bara"),
        "kpsi": Unit(6.894757293168, "kpsi ksi"),
        "Pa": Unit(1e-6, "pa"),
    },
    "concentration": {
        "kg/m3": Unit(1, "kgm3 gl kgpa"),
        "lb/gal": Unit(_POUND_KG / _GALLON_M3, "ppg ppa lbgal lbsgal lbmgal"),
    },
}

SPELLINGS = {
    quantity: {word: name for name, unit in units.items() for word in unit.spellings.split()}
    for quantity, units in UNITS.items()
}
