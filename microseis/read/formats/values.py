"""Header values as vendors really store them: bytes, arrays of one, numbers as text."""

import re
from collections.abc import Mapping
from math import isfinite
from typing import Any

import numpy as np

from microseis.errors import InputError
from microseis.read.stamps import time_in_text

FOOT_M = 0.3048
METRES_PER = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), FOOT_M),
    **{"km": 1000.0, "cm": 0.01, "mm": 0.001},
}
_MAX_VALUES = 64  # more is data, not a header value
_PRINTABLE = (str, int, float, np.number, np.bool_, np.datetime64)


class Values:
    """Looks up attributes, or small datasets, under any of several names."""

    def __init__(self, *holders: Mapping[str, Any]) -> None:
        self._holders = holders

    def text(self, *names: str) -> str | None:
        found = (_as_text(holder.get(name)) for name in names for holder in self._holders)
        return next(filter(None, found), None)

    def number(self, *names: str) -> float | None:
        numbers = (_as_number(self.text(name)) for name in names)
        return next((number for number in numbers if number is not None), None)

    def length_m(self, name: str) -> float | None:
        """A length, in the unit that a neighbouring attribute names."""
        unit = self.text(f"{name}.uom", f"{name}Unit", f"{name}Units")
        return scaled(self.number(name), metres_per(unit))

    def time_ns(self, *names: str) -> int | None:
        found = (time_in_text(self.text(name) or "") for name in names)
        return next((time for time in found if time is not None), None)


def metres_per(unit: object) -> float:
    name = re.sub(r"^1(\.0)? ", "", str(unit or "m").strip().lower())
    if name not in METRES_PER and name != "nan":
        raise InputError(f"it gives distances in an unknown unit, {unit!r}")
    return METRES_PER.get(name, 1.0)


def scaled(value: float | None, factor: float | None) -> float | None:
    return None if value is None or factor is None else value * factor


def inverse(value: float | None) -> float | None:
    return 1 / value if value else None


def seconds_to_ns(seconds: float | None) -> int | None:
    """To the microsecond: a float of seconds since 1970 has no more digits than that."""
    return None if seconds is None or not isfinite(seconds) else round(seconds * 1e6) * 1000


def _as_text(value: Any) -> str | None:
    if value is None or not 0 < (getattr(value, "size", 1) or 0) <= _MAX_VALUES:
        return None
    first = np.asarray(value).flat[0] if hasattr(value, "shape") else value
    if isinstance(first, bytes):
        return first.decode(errors="replace").strip(" \0")
    return str(first).strip() if isinstance(first, _PRINTABLE) else None


def _as_number(text: str | None) -> float | None:
    try:
        number = float((text or "").replace(",", "."))  # LabVIEW writes the locale's decimal mark
    except ValueError:
        return None
    return number if isfinite(number) else None
