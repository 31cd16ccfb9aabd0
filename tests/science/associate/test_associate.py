from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.location_cases import THREE_FIBERS, PickErrors, simulate_picks, stage_sources
from microseis.associate import associate
from microseis.detect.detection import Detection


def at(fiber, seconds):
    return Detection(fiber, round(seconds * 1e9), 0.1, 0.9)


def fibers(events):
    return ["".join(detection.fiber for detection in event) for event in events]


@pytest.mark.parametrize("site", [None, THREE_FIBERS])
def test_lone_detections_join_within_a_second(site):
    detections = [at("A", 0), at("B", 0.9), at("V", 5), at("A", 6.1)]
    assert fibers(associate(detections, site)) == ["AB", "V", "A"]


def test_in_a_crowd_a_lag_that_no_wave_allows_is_refused():
    detections = [at("A", 0), at("B", 0.02), at("A", 0.1), at("B", 0.95)]
    assert fibers(associate(detections, THREE_FIBERS)) == ["AB", "A", "B"]
    assert fibers(associate(detections)) == ["AB", "AB"]


@pytest.fixture(scope="module")
def crowd():
    """Simulated events at ten a second. Each fiber misses one in ten."""
    rng, events = np.random.default_rng(0), []
    origins_ns = rng.integers(0, 15 * 10**9, 150)
    for origin_ns, source_m in zip(origins_ns, stage_sources(rng, 150), strict=True):
        found = []
        for name, both in simulate_picks(THREE_FIBERS, source_m, rng, PickErrors()).items():
            picks = tuple(replace(p, time_ns=p.time_ns + origin_ns) for p in both)
            first_ns = int(np.sort(picks[0].time_ns)[10])
            found += [Detection(name, first_ns, 0.2, 0.9, picks=picks)] * (rng.random() > 0.1)
        events.append(found)
    return events


@pytest.mark.parametrize("site", [None, THREE_FIBERS])
def test_picks_sort_out_ten_events_a_second(crowd, site):
    found = {frozenset(event) for event in associate([d for e in crowd for d in e], site)}
    assert np.mean([frozenset(event) in found for event in crowd]) > 0.8


@given(st.sets(st.tuples(st.sampled_from("ABVX"), st.integers(0, 60))), st.randoms())
def test_each_detection_is_in_one_event_whatever_the_order(marks, random):
    detections = [at(fiber, tenths / 10) for fiber, tenths in sorted(marks)]
    events = associate(detections, THREE_FIBERS)
    assert associate(random.sample(detections, len(detections)), THREE_FIBERS) == events
    assert sorted(id(d) for event in events for d in event) == sorted(map(id, detections))
    for event in events:
        assert len({detection.fiber for detection in event}) == len(event)
        assert event[-1].time_ns - event[0].time_ns <= 10**9
