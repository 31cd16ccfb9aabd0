import numpy as np
import pytest

from microseis.catalog.events import EventTable
from microseis.traffic_light import LightRules, judge

NOW = 1000 * 10**9
NAN = np.nan
EVENTS = EventTable.of(
    np.array([100, 900, 950, 990]) * 10**9,
    magnitude=[-1, 0.5, 1.5, NAN],
    east_m=[0, 0, 900, NAN],
    north_m=[0, 0, 0, NAN],
    depth_m=[2000, 2000, 3000, NAN],
)
NEAR = {"east_m": 0, "north_m": 0, "radius_m": 500}


@pytest.mark.parametrize(
    ("rules", "level"),
    [
        ({}, "unknown"),
        ({"red_magnitude": 2}, "green"),
        ({"amber_magnitude": 1.5, "red_magnitude": 2}, "amber"),
        ({"amber_magnitude": 0, "red_magnitude": 1.5}, "red"),
        ({"amber_magnitude": 0, "red_magnitude": 1, "zone": NEAR}, "amber"),
        ({"red_magnitude": 1, "zone": {"bottom_m": 2500}}, "green"),
        ({"red_count": 3}, "red"),
        ({"red_count": 4}, "green"),
        ({"red_count": 4, "window_s": 950}, "red"),
        ({"amber_count": 2, "red_count": 3, "count_from_magnitude": 0}, "amber"),
        ({"red_count": 2, "zone": NEAR}, "red"),  # the unlocated event may be inside
        ({"red_magnitude": 1, "zone": {"top_m": 5000}}, "unknown"),  # and it has no magnitude
    ],
)
def test_the_level(rules, level):
    assert judge(LightRules(**rules), EVENTS, NOW).level == level


def test_red_names_the_largest_event_and_all_that_caused_it():
    verdict = judge(LightRules(red_magnitude=0), EVENTS, NOW)
    assert "Event 3 has magnitude 1.50" in verdict.reason
    assert verdict.causes == (1, 2)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"amber_magnitude": 2, "red_magnitude": 1}, "amber limit"),
        ({"zone": {"radius_m": 5}}, "centre"),
        ({"zone": {"top_m": 5, "bottom_m": 1}}, "below"),
    ],
)
def test_rules_that_make_no_sense_are_refused(rules, cause):
    with pytest.raises(ValueError, match=cause):
        LightRules(**rules)
