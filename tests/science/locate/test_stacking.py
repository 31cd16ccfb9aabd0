from dataclasses import replace

import numpy as np
import pytest

from benchmarks.location_cases import WAMRIEW
from benchmarks.location_waveforms import detect, wamriew_scores
from microseis.geometry.site_file import read_site
from microseis.locate import Unlocated
from microseis.locate.stack_search import Section
from microseis.locate.stacking import Stacker, StackSettings
from microseis.pipeline import ProcessSettings, Solver
from microseis.simulate.demo import write_demo_stage
from tests.science.pipeline.recordings import white

DEPTH_M = np.linspace(1050, 1795, 150)
STACK = ProcessSettings(locator="stack")


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    stage = write_demo_stage(tmp_path_factory.mktemp("stage"), 5, duration_s=12, events=4)
    site = read_site(stage.site_file)
    return site, stage.sources, *detect(site, list(stage.files))


def test_a_run_places_events_around_the_vertical_fiber(stage):
    site, truth, events, records = stage
    solutions = [Solver(site, records, STACK).solve(event.detections) for event in events]
    places = [solution.place for solution in solutions]
    assert {(each.method, each.shape, each.fiber) for each in places} == {("stack", "ring", "V1")}
    offset_m = np.hypot(truth.east_m - 230, truth.north_m - 60)
    # Attenuation delays the pulse of S more than that of P, which adds to the offset.
    assert [place.radial_m for place in places] == pytest.approx(offset_m, rel=0.025)
    assert [place.depth_m for place in places] == pytest.approx(truth.depth_m, abs=4)
    assert [place.time_ns for place in places] == pytest.approx(truth.time_ns, abs=10e6)
    assert all(solution.local.scale == "ML" for solution in solutions)


def test_it_needs_no_picks(stage):
    site, truth, events, records = stage
    unpicked = [replace(each, picks=(), channel=None) for each in events[0].detections]
    place = Solver(site, records, STACK).solve(unpicked).place
    assert place.depth_m == pytest.approx(truth.depth_m[0], abs=4)


def test_it_says_what_a_site_lacks(stage):
    site, _, events, records = stage
    lateral = [each for each in events[0].detections if each.fiber != "V1"]
    assert "no vertical fiber" in Solver(site, records, STACK).solve(lateral).place.reason
    solver = Solver(replace(site, velocity=None), records, STACK)
    assert "no velocity model" in solver.solve(events[0].detections).place.reason


@pytest.mark.parametrize(
    ("values", "depth_m", "reason"),
    [
        (white(150, 800), DEPTH_M, "fit no source"),
        (np.full((150, 800), np.nan, np.float32), DEPTH_M, "fit no source"),
        (white(150, 5), DEPTH_M, "fit no source"),
        (white(20, 800), DEPTH_M[:20], "too short"),
        (white(150, 800), DEPTH_M * np.nan, "too short"),
    ],
)
def test_no_place_is_made_of_nothing(values, depth_m, reason):
    stacker = Stacker(WAMRIEW.velocity, DEPTH_M, StackSettings())
    found = stacker.locate(Section(values, 500, depth_m, values.shape[1] / 2, 10))
    assert isinstance(found, Unlocated)
    assert reason in found.reason


def test_it_beats_the_published_errors_in_wamriews_geometry():
    scores = wamriew_scores(range(2000, 2016))
    assert scores["stack"]["located"] >= 14
    assert scores["stack"]["mean offset error (%)"] < 2.21
    assert scores["stack"]["mean depth error (%)"] < 0.61
