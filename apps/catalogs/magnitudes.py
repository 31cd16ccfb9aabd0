"""An event's magnitude, from what was measured and its catalog's calibration."""

from typing import Any

from apps.catalogs.models import Catalog, Event
from microseis.magnitude import Magnitude, MagnitudeCalibration, Unmeasured

MAGNITUDE_FIELDS = ["magnitude", "magnitude_type"]


def stored_sizes(**sizes: Magnitude | Unmeasured) -> dict[str, Any]:
    return {
        name: size.model_dump(mode="json")
        if isinstance(size, Magnitude)
        else {"why_not": size.reason}
        for name, size in sizes.items()
    }


def measured(sizes: dict[str, Any] | None, name: str = "local") -> Magnitude | None:
    stored = (sizes or {}).get(name, {})
    return Magnitude(**stored) if "scale" in stored else None


def set_magnitude(event: Event, catalog: Catalog) -> None:
    """The local magnitude is the catalog's. The moment magnitude stands beside it in `sizes`."""
    size = measured(event.sizes)
    if size and catalog.calibration:
        size = MagnitudeCalibration(**catalog.calibration["fit"]).apply(size)
    event.magnitude, event.magnitude_type = (size.value, size.label) if size else (None, "")
