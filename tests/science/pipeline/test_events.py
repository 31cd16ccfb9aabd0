import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from microseis.detect.detection import Detection, Picks
from microseis.geometry.site import Site
from microseis.pipeline import ProcessSettings, join_detections, write_picks_csv


def merge_detections(detections):
    ordered = sorted(detections, key=lambda each: (each.time_ns, each.fiber))
    return list(join_detections(ordered, Site(""), ProcessSettings()))


def detection(fiber, time_s):
    return Detection(fiber, round(time_s * 1e9), 0.2, 0.5)


def groups(events):
    return [[(d.fiber, d.time_ns / 1e9) for d in event.detections] for event in events]


def test_the_closest_detections_join_and_the_rest_stand_alone():
    events = merge_detections(
        [detection("a", 0), detection("a", 0.7), detection("b", 0.8), detection("c", 5)]
    )
    assert groups(events) == [[("a", 0)], [("a", 0.7), ("b", 0.8)], [("c", 5)]]
    assert [event.confidence for event in events] == [0.5, 0.75, 0.5]


@given(st.lists(st.builds(detection, st.sampled_from("abc"), st.floats(0, 6)), max_size=25))
def test_merging_is_one_to_one_within_the_window_in_any_order(detections):
    events = merge_detections(detections)
    assert groups(events) == groups(merge_detections(reversed(detections)))
    assert sorted(id(d) for e in events for d in e.detections) == sorted(map(id, detections))
    assert [e.time_ns for e in events] == sorted(e.time_ns for e in events)
    for event in events:
        assert len({d.fiber for d in event.detections}) == len(event.detections)
        assert all(0 <= d.time_ns - event.time_ns <= 10**9 for d in event.detections)


def test_a_long_stage_is_joined_in_batches_without_splitting_an_event():
    read = []

    def detections():
        for number in range(7001):
            read.append(number)
            yield detection("abc"[number % 3], 2 * (number // 3) + 0.1 * (number % 3))

    events = join_detections(detections(), Site(""), ProcessSettings())
    first = next(events)
    assert len(read) < 2100
    assert [len(event.detections) for event in (first, *events)] == [3] * 2333 + [2]


def test_picks_csv():
    picks = (
        Picks("P", np.array([7]), np.array([1_500_000])),
        Picks("S", np.array([9]), np.array([2_000_000]), np.float32([0.25]), np.float32([0.002])),
    )
    stream = io.StringIO()
    write_picks_csv([("1", [Detection("=well", 0, 1, 1, picks=picks)])], stream)
    assert stream.getvalue().splitlines() == [
        "event_id,fiber,channel,phase,time,probability,error_s",
        "1,'=well,7,P,1970-01-01T00:00:00.001500Z,,",
        "1,'=well,9,S,1970-01-01T00:00:00.002000Z,0.250,0.00200",
    ]
