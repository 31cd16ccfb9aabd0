import numpy as np
import wellpathpy
from hypothesis import given
from hypothesis import strategies as st

from microseis.geometry.well_path import minimum_curvature, positions_along

STATION = st.tuples(st.floats(1, 100), st.floats(0, 85), st.floats(0, 359))


@given(st.lists(STATION, min_size=2, max_size=12))
def test_minimum_curvature_agrees_with_wellpathpy(stations):
    course_m, inclination, azimuth = np.array(stations).T
    md_m = np.cumsum(course_m) - course_m[0]
    path = minimum_curvature(md_m, inclination, azimuth)
    other = wellpathpy.deviation(md_m, inclination, azimuth).minimum_curvature()
    np.testing.assert_allclose(
        [path.east_m, path.north_m, path.depth_m],
        [other.easting, other.northing, other.depth],
        atol=1e-6,
    )


def test_positions_lie_between_stations_and_nowhere_beyond():
    path = minimum_curvature(np.array([0.0, 100]), np.array([30.0, 30]), np.array([90.0, 90]))
    east_m, _, depth_m = positions_along(path, np.array([50.0, 101]))
    np.testing.assert_allclose([east_m, depth_m], [[25, np.nan], [25 * 3**0.5, np.nan]])
