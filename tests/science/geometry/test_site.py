import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.errors import InputError
from microseis.geometry.site import Fiber, fiber_for, format_channel_ranges, parse_channel_ranges

FIBERS = [Fiber("A", "a_*.sgy"), Fiber("B", "well-b/*.h5")]


@pytest.mark.parametrize(
    ("file_name", "fiber"),
    [
        ("day1/a_01.SGY", FIBERS[0]),
        ("day1/well-b/x.h5", FIBERS[1]),
        ("x.h5", None),
        ("a_/x.sgy", None),
    ],
)
def test_patterns_claim_names_or_paths(file_name, fiber):
    assert fiber_for(file_name, FIBERS) is fiber


def test_two_claims_are_refused():
    with pytest.raises(InputError, match=r"a_1\.sgy: fibers A .* and C"):
        fiber_for("a_1.sgy", [*FIBERS, Fiber("C")])


def test_ranges_include_both_ends():
    assert parse_channel_ranges("10 - 12; 3, 11") == (3, 10, 11, 12)
    assert format_channel_ranges([12, 3, 10, 11]) == "3, 10-12"


@given(st.sets(st.integers(0, 40)))
def test_ranges_survive_formatting(channels):
    assert parse_channel_ranges(format_channel_ranges(channels)) == tuple(sorted(channels))


@pytest.mark.parametrize("text", ["-3", "5-2", "1.5", "ten", "0-99999999999", "1-2-3"])
def test_bad_ranges_are_refused(text):
    with pytest.raises(InputError, match=text):
        parse_channel_ranges(text)
