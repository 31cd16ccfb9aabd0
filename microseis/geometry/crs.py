"""Map projections. pyproj loads on first use, since most tables need none."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS

Floats = NDArray[np.float64]

WGS84 = "EPSG:4326"
_AREA_MARGIN_DEG = 4.0  # projects often stretch a zone into its neighbour


def parse_crs(name: str) -> "CRS":
    """A projected or geographic system, by EPSG code, PROJ string or WKT."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(name)
    except CRSError as error:
        raise InputError(f"{name!r} is not a coordinate system such as EPSG:26912") from error
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{name} has no east and north; name a system such as EPSG:26912")
    return crs


def check_site_crs(name: str) -> str:
    if not parse_crs(name).is_projected:
        raise InputError(f"{name} is in degrees; a site needs a projection such as EPSG:26912")
    return name


def metres_per_unit(name: str) -> float:
    """The length of a projection's unit, or 1 for a system in degrees."""
    crs = parse_crs(name)
    return crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0


def reproject(east: Floats, north: Floats, source: str, target: str) -> tuple[Floats, Floats]:
    """Projected coordinates are metres on both sides, whatever the systems' own units."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
    except ProjError as error:
        raise InputError(f"there is no conversion from {source} to {target}") from error
    points = np.array([east, north]) / metres_per_unit(source)
    x, y = np.array(transformer.transform(*points.tolist())) * metres_per_unit(target)
    return x, y


def utm_zone(longitude: float, latitude: float) -> str:
    zone = int((longitude + 180) % 360 // 6) + 1
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"


def covers(name: str, east: float, north: float) -> bool:
    """Whether this point of a system lies in or near the area that the system is meant for."""
    area = parse_crs(name).area_of_use
    if area is None:
        return True
    (longitude,), (latitude,) = reproject(np.array([east]), np.array([north]), name, WGS84)
    if not area.south - _AREA_MARGIN_DEG <= latitude <= area.north + _AREA_MARGIN_DEG:
        return False
    width = (area.east - area.west) % 360 or 360
    return bool((longitude - area.west + _AREA_MARGIN_DEG) % 360 <= width + 2 * _AREA_MARGIN_DEG)
