"""From the site's projection and datum to longitude, latitude and sea level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microseis.catalog.events import EventTable
from microseis.errors import InputError
from microseis.export.info import CatalogInfo
from microseis.geometry.crs import WGS84, check_site_crs, reproject


@dataclass(frozen=True, eq=False)
class Geographic:
    """WGS84 positions, one for each event. An unknown value is NaN."""

    longitude_deg: NDArray[np.float64]
    latitude_deg: NDArray[np.float64]
    depth_below_sea_level_m: NDArray[np.float64]  # unknown while the datum's elevation is


def to_geographic(table: EventTable, info: CatalogInfo) -> Geographic:
    degrees = np.full((2, len(table)), np.nan)
    located = np.isfinite(table.east_m) & np.isfinite(table.north_m)
    if located.any():
        degrees[:, located] = _to_degrees(table.take(located), info)
    datum_m = np.nan if info.datum_elevation_m is None else info.datum_elevation_m
    return Geographic(degrees[0], degrees[1], table.depth_m - datum_m)


def _to_degrees(located: EventTable, info: CatalogInfo) -> NDArray[np.float64]:
    if not info.crs:
        raise InputError(
            f"{info.name}: this format needs longitude and latitude, but the site has no "
            "coordinate system. Give it one, such as EPSG:26912, or export CSV or xlsx."
        )
    degrees = np.array(reproject(located.east_m, located.north_m, check_site_crs(info.crs), WGS84))
    lost = located.event_id[~np.isfinite(degrees).all(axis=0)]
    if len(lost):
        raise InputError(f"{info.name}: event {lost[0]} lies outside the projection {info.crs}")
    return degrees
