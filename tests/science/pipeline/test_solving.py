"""The locators that work on one fiber's waveforms. Location from picks has its own tests."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.location_cases import WAMRIEW, fiber_along, layers, with_velocities
from microseis.detect.detection import Detection, Place
from microseis.errors import InputError
from microseis.geometry.site import Site
from microseis.networks import read_card, shipped_models
from microseis.networks.wamriew.config import WamriewConfig
from microseis.pick.drawn import picks_through
from microseis.pipeline import Event, ProcessSettings, Solver, check_rock, event_table
from microseis.read import build_record, inspect_file
from microseis.times import NS_PER_S
from tests.science.locate.test_guided import RATE_HZ, guided_wave
from tests.science.read.writers import START_NS, write_segy

ROCK = layers([0], [4000], [2300])


def guided_solution(tmp_path, wave, fiber):
    """The wave is on the last 250 channels, which lie in the lateral."""
    above = np.random.default_rng(1).normal(
        size=(len(fiber.positions.channel) - 250, wave.shape[1])
    )
    path = write_segy(tmp_path / "a.sgy", np.vstack([above, wave]), START_NS, RATE_HZ)
    records = {"H": build_record([inspect_file(path)])}
    solver = Solver(
        Site("", (fiber,), velocity=ROCK), records, ProcessSettings(locator="guided-waves")
    )
    return solver.solve([Detection("H", START_NS + NS_PER_S // 20, 0.3, 0.9)])


def test_guided_waves_give_a_mirror_pair_beside_the_lateral(tmp_path):
    fiber = fiber_along("H", (0, 0, 1800), (0, 0, 2000), (996, 0, 2000))
    solution = guided_solution(tmp_path, guided_wave(400, 120), fiber)
    sides = sorted(solution.place.candidates_m, key=lambda side: side[1])
    np.testing.assert_allclose(sides, [(400, -120, 2000), (400, 120, 2000)], atol=7)
    assert solution.local.scale == "relative"

    table = event_table([Event(START_NS, 1, (Detection("H", START_NS, 0, 1),))], [solution])
    assert np.isnan([table.east_m, table.north_m, table.magnitude]).all()
    assert (table.depth_m[0], table.texts["shape"][0]) == (2000, "mirror")


def test_what_guided_waves_cannot_explain_is_left_out(tmp_path):
    lateral = fiber_along("H", (0, 0, 2000), (996, 0, 2000))
    vertical = fiber_along("H", (0, 0, 1000), (0, 0, 1996))
    body_wave = guided_wave(400, 120, dispersion=0)
    assert "not dispersive" in guided_solution(tmp_path, body_wave, lateral).place.reason
    assert (
        "no horizontal" in guided_solution(tmp_path, guided_wave(400, 120), vertical).place.reason
    )


def test_a_regressed_place_is_a_ring_dated_back_to_its_origin():
    site = Site("", (fiber_along("V", (10, 20, 1000), (10, 20, 1400)),), velocity=ROCK)
    detection = Detection("V", START_NS, 0.2, 0.9, place=Place(radial_m=300, depth_m=1800))
    ring = Solver(site, {}, ProcessSettings()).solve([detection]).place
    assert (ring.shape, ring.catalog_values()["east_m"], ring.range_m) == ("ring", None, 500)
    assert (START_NS - ring.time_ns) / NS_PER_S == pytest.approx(500 / 4000)
    np.testing.assert_allclose(np.hypot(*(ring.outlines()[0] - (10, 20)).T), 300, atol=0.02)


def test_a_locating_network_refuses_other_velocities():
    settings = ProcessSettings(detector="wamriew-resnet")
    geometry = WamriewConfig(**read_card(shipped_models()[settings.detector]).config).geometry
    site = replace(WAMRIEW, velocity=geometry.velocity)
    check_rock(site, settings)
    with pytest.raises(InputError, match=r"Vp is .* not 3834"):
        check_rock(with_velocities(site, 1.05, 1.05), settings)


@given(st.dictionaries(st.integers(0, 240), st.integers(0, NS_PER_S), min_size=2, max_size=8))
def test_a_drawn_curve_passes_through_its_points_and_no_farther(points):
    picks = picks_through("P", [(channel, START_NS + ns) for channel, ns in points.items()])
    assert picks.channel.tolist() == list(range(min(points), max(points) + 1))
    drawn = dict(zip(picks.channel.tolist(), (picks.time_ns - START_NS).tolist(), strict=True))
    assert {channel: drawn[channel] for channel in points} == pytest.approx(points, abs=2)


def test_a_curve_needs_two_channels():
    with pytest.raises(InputError, match="two channels"):
        picks_through("S", [(3, START_NS), (3, START_NS + 5)])
