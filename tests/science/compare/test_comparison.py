import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.compare import CompareSettings, compare_catalogs
from microseis.errors import InputError
from tests.science.compare.catalogs import catalog, ns, staged

SAME_CLOCK = CompareSettings(clock_offset_s=0)
SECONDS = st.lists(st.integers(0, 300).map(lambda tenths: tenths / 10), max_size=25)
COVERAGE = st.none() | st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)).map(sorted))


def covered(coverage_s, seconds):
    return np.array([any(start <= s <= end for start, end in coverage_s) for s in seconds], bool)


@given(SECONDS, SECONDS, COVERAGE, COVERAGE)
def test_every_event_is_counted_once(a, b, coverage_a, coverage_b):
    stated = (None if c is None else ns(c).tolist() for c in (coverage_a, coverage_b))
    found = compare_catalogs(catalog(a), catalog(b), SAME_CLOCK, *stated)
    assert sorted([*found.paired_a, *found.only_a, *found.outside_a]) == list(range(len(a)))
    assert sorted([*found.paired_b, *found.only_b, *found.outside_b]) == list(range(len(b)))
    for coverage in (coverage_a, coverage_b):
        assert coverage is None or covered(coverage, np.take(a, found.only_a)).all()


def test_rows_refer_to_the_tables_as_given():
    a, b = catalog([130.2, 110, 99.9]), catalog([0, 30, 20, 90])
    found = compare_catalogs(a, b, CompareSettings(clock_offset_s=100))
    assert (found.paired_a.tolist(), found.paired_b.tolist()) == ([2, 0], [0, 1])
    assert found.residual_s == pytest.approx([-0.1, 0.2])
    assert (found.only_a.tolist(), found.only_b.tolist()) == ([1], [2])
    assert (found.outside_b.tolist(), found.offset_source) == ([3], "given")


def test_events_in_a_recording_gap_are_not_misses():
    das, geophones = catalog([3605, 3609.9]), catalog([5, 8, 10.2, 15, 25])
    recorded = ns([(3620, 3630), (3600, 3606), (3606, 3610)]).tolist()
    found = compare_catalogs(das, geophones, CompareSettings(clock_offset_s=3600), recorded)
    assert found.paired_b.tolist() == [0, 2]  # the second lies just past the end of a recording
    assert (found.only_b.tolist(), found.outside_b.tolist()) == ([1, 4], [3])
    assert np.array_equal(found.common_ns, ns([(3604.5, 3610), (3620, 3625.5)]))


def test_single_events_match_on_an_unproven_clock():
    found = compare_catalogs(catalog([0.3]), catalog([0]), CompareSettings())
    assert (found.matched, found.clock_offset_s, found.offset_source) == (1, 0, "not found")


def test_an_empty_catalog_shares_no_time():
    found = compare_catalogs(catalog([]), catalog([1, 2]), CompareSettings())
    assert (found.common_ns, found.expected_by_chance, len(found.outside_b)) == ((), 0, 2)


def test_distance_overrules_time_but_an_unknown_place_does_not_block():
    a = catalog([0, 0.1, 9], east_m=[0, 500, np.nan])
    b = catalog([0, 0.1, 9], east_m=[510, 10, 9000])
    found = compare_catalogs(a, b, CompareSettings(clock_offset_s=0, max_distance_m=50))
    assert found.paired_b.tolist() == [1, 0, 2]


def test_chance_explains_all_matches_between_catalogs_that_share_only_a_rate():
    rng = np.random.default_rng(0)
    a, b = (catalog(staged(rng, 10_000, 100_000)) for _ in range(2))
    found = compare_catalogs(a, b, SAME_CLOCK)
    assert found.expected_by_chance == pytest.approx(found.matched, rel=0.05)


def test_backward_coverage_is_refused():
    with pytest.raises(InputError, match="ends before it starts"):
        compare_catalogs(catalog([1]), catalog([1]), SAME_CLOCK, [(5, 4)])
