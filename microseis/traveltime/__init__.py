"""First-arrival times through flat layers, isotropic or VTI.

`travel_times` traces each ray. A `TravelTimeTable` interpolates, for searches that need millions.
"""

from microseis.traveltime.cache import cached_table
from microseis.traveltime.media import Wave, blocked, is_isotropic, velocity_at, with_shear
from microseis.traveltime.rays import travel_times
from microseis.traveltime.table import TravelTimeTable, build_table

__all__ = [
    "TravelTimeTable",
    "Wave",
    "blocked",
    "build_table",
    "cached_table",
    "is_isotropic",
    "travel_times",
    "velocity_at",
    "with_shear",
]
