import numpy as np
import pytest

from microseis.compare.clouds import (
    CloudShape,
    cloud_shape,
    distance_to_fiber_m,
    location_differences,
    thin_cloud,
)
from microseis.geometry.site import ChannelPositions
from tests.science.compare.catalogs import catalog


def cloud(points_m):
    east, north, depth = np.transpose(points_m) + np.array([[335e3], [4263e3], [2500]])
    return catalog(np.arange(len(east)), east_m=east, north_m=north, depth_m=depth)


@pytest.mark.parametrize("azimuth_deg", [25, 90, 160])
def test_a_fractures_shape_survives_mislocated_events(azimuth_deg):
    rng = np.random.default_rng(0)
    sin, cos = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    box = rng.uniform(-0.5, 0.5, (3000, 3)) * [600, 50, 200]
    fracture = box @ [[sin, cos, 0], [cos, -sin, 0], [0, 0, 1]]
    shape = cloud_shape(cloud(np.vstack([fracture, rng.normal(3000, 2000, (300, 3))])))
    assert shape.azimuth_deg == pytest.approx(azimuth_deg, abs=1)
    assert (shape.length_m, shape.width_m, shape.height_m) == pytest.approx((540, 45, 180), 0.04)


@pytest.mark.parametrize("count", [12, 40, 2000])
def test_a_round_cloud_seldom_gets_an_azimuth(count):
    rng = np.random.default_rng(0)
    shapes = [cloud_shape(cloud(rng.normal(0, 80, (count, 3)))) for _ in range(200)]
    assert np.mean([shape.azimuth_deg is not None for shape in shapes]) <= 0.05


def test_what_is_unknown_has_no_size():
    assert cloud_shape(cloud(np.zeros((20, 3)))) == CloudShape(None, 0, 0, 0)
    assert cloud_shape(cloud(np.eye(3))) == CloudShape(None, None, None, None)
    one_fiber = catalog(np.arange(101), depth_m=np.arange(101))
    assert cloud_shape(one_fiber) == CloudShape(None, None, None, 90)


def test_distance_is_to_the_nearest_channel_of_any_fiber():
    depth_m = np.arange(100.0)
    fibers = [
        ChannelPositions(np.arange(100), np.full(100, e), 0 * depth_m, depth_m) for e in (0, 50)
    ]
    events = catalog(
        [0, 1, 2],
        east_m=[47, 0, np.nan],
        north_m=[4, 0, np.nan],
        depth_m=[10, 109, 5],
        range_m=[np.nan, np.nan, 70],
    )
    assert distance_to_fiber_m(events, fibers) == pytest.approx([5, 10, 70])


def test_location_differences_use_the_axes_that_both_know():
    a = catalog([0, 1, 2, 3], depth_m=[10, 20, 900, np.nan])
    apart = location_differences(a, cloud(np.tile([0, 0, -2500], (4, 1))))
    assert (apart.east, apart.distance) == (None, None)
    assert (apart.depth.median_m, apart.depth.scatter_m) == pytest.approx((20, 14.826))


def test_thinning_keeps_the_largest_events_and_the_whole_duration():
    magnitude = np.random.default_rng(0).normal(size=5000)
    magnitude[::3] = np.nan
    rows = thin_cloud(np.arange(5000), magnitude, 200)
    assert len(set(rows)) == 200
    assert set(np.argsort(-magnitude)[:50]) <= set(rows)
    assert np.diff([0, *rows, 5000]).max() < 40
