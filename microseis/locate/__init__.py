"""From picks to a source, with an uncertainty that admits what the geometry leaves open.

`arrivals` gives picks their positions and `bins` thins them. `search` finds the best fits, `noise`
sizes the errors, `posterior` samples around the fits, and `summary` names the shape that results.
`placement` has the other ways, from one fiber's waveforms.
"""

from microseis.locate.arrivals import GeophonePick, PicksByFiber
from microseis.locate.location import Location, Unlocated
from microseis.locate.locator import Locator
from microseis.locate.regions import MAP, Mirror, Point, Ring, section
from microseis.locate.settings import LocateSettings

__all__ = [
    "MAP",
    "GeophonePick",
    "LocateSettings",
    "Location",
    "Locator",
    "Mirror",
    "PicksByFiber",
    "Point",
    "Ring",
    "Unlocated",
    "section",
]
