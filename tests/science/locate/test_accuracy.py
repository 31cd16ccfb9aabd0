import pytest

from benchmarks import location_waveforms as waveforms
from benchmarks.location_cases import (
    EXACT,
    ONE_SAMPLE,
    THREE_FIBERS,
    PickErrors,
    forge_scores,
    three_fiber_scores,
    wamriew_scores,
    with_velocities,
)


def test_exact_picks_give_the_source():
    assert three_fiber_scores(10, THREE_FIBERS, EXACT)["median_m"] < 0.3


def test_three_fibers_locate_within_ten_metres_and_say_how_well():
    scores = three_fiber_scores(150, THREE_FIBERS, PickErrors())
    assert scores["median_m"] <= 10
    assert 0.85 <= scores["held"] <= 0.95


def test_velocities_three_percent_wrong_are_absorbed():
    scores = three_fiber_scores(80, with_velocities(THREE_FIBERS, 1.03, 1.03), PickErrors())
    assert scores["median_m"] <= 10
    assert scores["held"] >= 0.75


def test_wamriews_geometry_beats_the_published_errors():
    scores = wamriew_scores(60, ONE_SAMPLE)
    assert scores["located"] == 1
    assert scores["offset_%"] < 2.21
    assert scores["depth_%"] < 0.61


@pytest.fixture(scope="module")
def forge(real_data):
    return forge_scores(real_data / "forge2019")


def test_stated_errors_cover_the_differences_from_the_geophones(forge):
    assert forge["located"] == 1
    assert forge["range_m"] <= forge["stated_range_m"]
    assert forge["depth_within_1_sigma"] >= 0.6
    assert forge["depth_within_2_sigma"] >= 0.9
    assert forge["stated_depth_m"] < 2 * forge["depth_m"]


@pytest.mark.xfail(strict=True, reason="Vs is wrong along the fiber, so it is doubted below it too")
def test_the_stated_distance_error_is_under_twice_the_real_one(forge):
    assert forge["stated_range_m"] < 2 * forge["range_m"]


def test_real_distances_agree_with_the_geophones_to_fifty_metres(forge):
    assert forge["range_m"] <= 50


def test_real_records_get_their_distance_from_waveforms(real_data):
    scores = waveforms.forge_scores(real_data / "forge2019")
    assert scores["with a distance"] >= 2 / 3 * scores["records"]
    assert scores["median distance error (%)"] <= 10
    assert scores["magnitude scatter"] <= 0.25
    assert scores["least depth error (m)"] > 100  # a kilometre of fiber, 3 km away


def test_simulated_stages_are_located_from_waveforms():
    for scores in waveforms.simulated_scores(range(200, 201), duration_s=30).values():
        assert scores["points"] >= 0.8 * scores["sources"]
        assert scores["median error (m)"] <= 10
        assert scores["in the 90% region (%)"] >= 85
