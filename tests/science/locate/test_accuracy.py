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


def test_real_picks_agree_with_the_geophones_within_the_stated_errors(real_data):
    scores = forge_scores(real_data / "forge2019")
    assert scores["located"] == 1
    assert scores["range_m"] <= 50
    assert scores["depth_within_1_sigma"] >= 0.6
    assert scores["depth_within_2_sigma"] >= 0.9
    assert scores["stated_depth_m"] < 2 * scores["depth_m"]
