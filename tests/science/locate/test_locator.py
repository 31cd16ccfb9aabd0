import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.location_cases import (
    EXACT,
    ONE_SAMPLE,
    ORIGIN_NS,
    THREE_FIBERS,
    fiber_along,
    layers,
    simulate_picks,
)
from microseis.detect.detection import Picks
from microseis.errors import InputError
from microseis.geometry.site import Points, Site
from microseis.locate import MAP, GeophonePick, Location, Locator, Unlocated, section

ROCK = layers(0, 4000, 2300)
SOURCE = np.array([120.0, 160.0, 2050.0])
VERTICAL = fiber_along("V", (0, 0, 1500), (0, 0, 2300))
LATERAL = fiber_along("H", (-500, 0, 1950), (500, 0, 1950))


def site_of(*fibers):
    return Site("simulated", fibers, velocity=ROCK)


def picks_at(site, source=SOURCE, errors=ONE_SAMPLE):
    return simulate_picks(site, source, np.random.default_rng(0), errors)


def located(*fibers, source=SOURCE):
    return Locator(site_of(*fibers)).locate(picks_at(site_of(*fibers), source))


def test_a_vertical_fiber_gives_a_ring_with_a_depth():
    found = located(VERTICAL)
    assert (found.shape, found.east_m, found.north_m) == ("ring", None, None)
    assert (found.radial_m, found.range_m, found.depth_m) == pytest.approx((200, 200, 2050), abs=8)
    assert found.time_ns == pytest.approx(ORIGIN_NS, abs=4e6)
    assert found.region.contains((-200, 0, 2050))
    assert not found.region.contains((0, 0, 2050))
    inner, outer = (np.hypot(*line.T) for line in found.region.outlines(MAP))
    assert inner.max() < 200 < outer.min()
    cuts = sorted(line.mean(axis=0).tolist() for line in found.region.outlines(section()))
    assert np.allclose(cuts, [[-200, 2050], [200, 2050]], atol=8)


def test_a_horizontal_fiber_leaves_the_depth_open():
    found = located(LATERAL)
    assert (found.shape, found.depth_m, found.depth_error_m) == ("ring", None, None)
    assert found.radial_m == pytest.approx(np.hypot(160, 100), abs=8)


@pytest.mark.parametrize("bend_m", [3, 15, 25])
def test_a_slight_bend_fixes_no_azimuth(bend_m):
    found = located(fiber_along("V", (0, 0, 1500), (bend_m, 0, 1900), (0, 2, 2300)))
    assert found.east_m is None
    assert found.region.contains(SOURCE)


def test_a_vertical_plane_gives_a_mirror_pair_with_a_depth():
    found = located(VERTICAL, LATERAL)
    assert (found.shape, found.east_m, found.north_m) == ("mirror", None, None)
    assert found.depth_m == pytest.approx(2050, abs=8)
    sides = sorted((side.centre_m for side in found.region.sides), key=lambda m: m[1])
    assert np.allclose(sides, [SOURCE * (1, -1, 1), SOURCE], atol=8)
    assert len(found.region.outlines()) == 2


def test_a_nearly_horizontal_plane_leaves_the_depth_open():
    found = located(LATERAL, fiber_along("G", (-500, 300, 1946), (500, 300, 1954)))
    assert (found.shape, found.depth_m) == ("mirror", None)
    assert found.region.contains(SOURCE)


def test_the_image_above_a_surface_array_is_ruled_out():
    surface = fiber_along("S", (-500, -400, 0), (500, -400, 0), (500, 500, 0))
    found = located(surface, source=(100, 100, 600))
    assert (found.east_m, found.north_m, found.depth_m) == pytest.approx((100, 100, 600), abs=25)


def test_geophones_turn_a_ring_into_a_point():
    at = np.array([[400.0, 0, 1900], [0, 500, 1800], [-300, -300, 2000]])
    names = np.array(["G1", "G2", "G3"], object)
    geophones = Points(names, *at.T, np.full(3, np.nan), np.full(3, "", object))
    heard = [
        GeophonePick(name, phase, ORIGIN_NS + round(1e9 * np.linalg.norm(point - SOURCE) / speed))
        for name, point in zip(names, at, strict=True)
        for phase, speed in (("P", 4000), ("S", 2300))
    ]
    site = site_of(VERTICAL)
    found = Locator(site, geophones=geophones).locate(picks_at(site), heard)
    assert (found.east_m, found.north_m, found.depth_m) == pytest.approx(SOURCE, abs=10)


@pytest.mark.parametrize("phase", [0, 1])
def test_one_phase_on_three_fibers_is_enough(phase):
    picks = {name: [both[phase]] for name, both in picks_at(THREE_FIBERS).items()}
    found = Locator(THREE_FIBERS).locate(picks)
    assert found.region.centre_m == pytest.approx(SOURCE, abs=10)
    assert "one phase" in found.notes[0]


def test_one_phase_from_afar_fixes_no_distance():
    site = site_of(VERTICAL)
    found = Locator(site).locate({"V": picks_at(site, (3000, 0, 6000))["V"][:1]})
    assert "no S picks" in found.reason


def test_an_s_wave_labelled_p_is_recognised():
    picks = picks_at(THREE_FIBERS)
    picks["B"] = [replace(picks["B"][1], phase="P")]
    found = Locator(THREE_FIBERS).locate(picks)
    assert found.relabelled == ("B",)
    assert found.region.centre_m == pytest.approx(SOURCE, abs=6)


def test_a_curve_from_another_event_is_rejected():
    picks = picks_at(THREE_FIBERS)
    stray = picks["A"][1] = replace(picks["A"][1], time_ns=picks["A"][1].time_ns + 80_000_000)
    found = Locator(THREE_FIBERS).locate(picks)
    assert found.picks_rejected >= len(stray.channel)
    assert found.region.centre_m == pytest.approx(SOURCE, abs=6)


def test_predicted_arrivals_match_exact_picks():
    locator, picks = Locator(THREE_FIBERS), picks_at(THREE_FIBERS, errors=EXACT)
    predicted = locator.predict(locator.locate(picks))
    for name, both in picks.items():
        for picked, expected in zip(both, predicted[name], strict=True):
            assert np.abs(picked.time_ns - expected.time_ns).max() < 200_000


def test_a_ring_predicts_nothing_for_another_fiber():
    site = site_of(VERTICAL, LATERAL)
    locator = Locator(site)
    assert list(locator.predict(locator.locate({"V": picks_at(site)["V"]}))) == ["V"]


def test_picks_without_positions_are_counted_and_left_out():
    picks = picks_at(site_of(VERTICAL), errors=EXACT)
    found = Locator(site_of(replace(VERTICAL, ignored_channels=(3, 4)))).locate(picks)
    assert found.notes == ("4 picks are on ignored channels, or have no position.",)


def test_each_lack_is_named():
    site = site_of(VERTICAL)
    picks, few = picks_at(site), [Picks("P", np.arange(3), np.arange(3))]
    scattered = np.random.default_rng(0).integers(0, 10**9, 200)
    for lacking, given_picks, cause in [
        (site, {}, "no picks"),
        (site, {"V": few}, "too few picks: 3"),
        (site, {"other": picks["V"]}, "with a position"),
        (site, {"V": [Picks("P", np.arange(200), scattered)]}, "fit no source"),
        (replace(site, velocity=None), picks, "no velocity model"),
    ]:
        assert cause in Locator(lacking).locate(given_picks).reason


@pytest.mark.parametrize("site", [THREE_FIBERS, site_of(VERTICAL), site_of(VERTICAL, LATERAL)])
def test_a_location_is_repeatable_and_survives_json(site):
    picks = picks_at(site)
    found = Locator(site).locate(picks)
    assert Locator(site).locate({name: picks[name][::-1] for name in reversed(picks)}) == found
    assert Location.from_json(json.loads(json.dumps(found.to_json()))) == found
    with pytest.raises(InputError, match="newer release"):
        Location.from_json(found.to_json() | {"version": 2})


@given(
    st.lists(
        st.tuples(
            st.sampled_from("ABV"),
            st.sampled_from("PS"),
            st.lists(st.tuples(st.integers(0, 450), st.integers(0, 10**8)), min_size=1, max_size=9),
        ),
        max_size=5,
    )
)
def test_any_picks_give_an_answer(curves):
    picks = {}
    for name, phase, rows in curves:
        picks.setdefault(name, []).append(Picks(phase, *np.array(rows).T))
    found = Locator(THREE_FIBERS).locate(picks)
    assert isinstance(found, Unlocated) or found.range_error_m > 0
