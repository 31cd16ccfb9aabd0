from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from microseis.pipeline.growth import changed_spans, known_of
from microseis.read import build_record
from microseis.screening import ScreeningSettings, spans_to_keep
from microseis.spans import equal_parts, united, within
from tests.science.pipeline.recordings import START_NS, at, record_of, save, white

SPANS = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=8)


def points(spans):
    return {point for span in spans for point in range(*span)}


@given(SPANS, st.integers(0, 40), st.integers(0, 40))
def test_spans_are_sets_of_points(spans, start, end):
    joined = united(spans)
    assert points(joined) == points(spans)
    assert all(a[1] < b[0] for a, b in pairwise(joined))
    assert points(within(spans, start, end)) == points(spans) & set(range(start, end))


@given(st.integers(0, 100), st.integers(1, 5), st.integers(1, 30))
def test_equal_parts_cover_a_range_once(count, step, longest):
    whole = range(7, 7 + count * step, step)
    parts = equal_parts(whole, longest)
    assert [n for part in parts for n in part] == list(whole)
    assert all(0 < len(part) <= longest for part in parts)


def test_only_what_a_change_can_reach_is_redone(tmp_path):
    files = [save(tmp_path, white(2, 10_000), start_s=10 * n) for n in range(4)]

    def redone(before, after):
        old, new = (build_record(files[n] for n in each) for each in (before, after))
        spans = changed_spans(known_of(old), new, lambda _: 3 * 10**9)
        return [tuple(round((time_ns - START_NS) / 1e9) for time_ns in span) for span in spans]

    assert redone([0, 1], [0, 1]) == []
    assert redone([0, 1], [0, 1, 2]) == [(17, 30)]
    assert redone([0], [0, 2]) == [(20, 30)]
    assert redone([0, 2, 3], [0, 1, 2, 3]) == [(7, 40)]
    assert redone([0, 1, 3], [0, 3]) == [(0, 20)]


def test_screening_keeps_each_sample_near_an_event_once(tmp_path):
    (segment,) = record_of(tmp_path, white(2, 30_000)).segments
    times = [at(s) for s in (0.2, 10, 12, 28.5, 500)]
    assert spans_to_keep(segment, times, ScreeningSettings()) == [
        (0, 3200),
        (9000, 15_000),
        (27_500, 30_000),
    ]
    shifted = ScreeningSettings(clock_offset_s=-495)
    assert spans_to_keep(segment, times, shifted) == [(4000, 8000)]
