from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.read import FileError, FileInfo, build_record, inspect_file
from tests.science.read import writers as w

MS = 1_000_000
T0 = w.START_NS
DATA = w.noise(4, 600)


def header(start_ms, samples=1000, rate_hz=1000.0, channels=4, name=None, **more):
    name = name or f"at{start_ms}"
    start_ns = T0 + round(start_ms * MS)
    return FileInfo(Path(name), name, "SEG-Y", start_ns, rate_hz, channels, samples, **more)


def written(folder, first, stop, write=w.write_segy):
    return inspect_file(write(folder / f"from{first}", DATA[:, first:stop], T0 + first * MS))


@pytest.fixture(scope="module")
def segment(tmp_path_factory):
    """Out of order, overlapping, and in different formats."""
    folder = tmp_path_factory.mktemp("stage")
    files = [written(folder, 380, 600), written(folder, 0, 200, w.write_prodml)]
    (only,) = build_record([*files, written(folder, 200, 400, w.write_tdms)]).segments
    return only


@given(first=st.integers(0, 605), length=st.integers(0, 605), channels=st.slices(4))
def test_reading_across_files(segment, first, length, channels):
    expected = DATA[channels, first : first + length]
    np.testing.assert_array_equal(segment.read(first, first + length, channels), expected)


@given(st.lists(st.floats(-50, 3050), min_size=1))
def test_many_times_at_once_follow_each_files_own_clock(samples):
    (segment,) = build_record([header(0), header(1000.3), header(1999.9)]).segments
    assert segment.times_ns(np.array(samples)).tolist() == list(map(segment.time_ns, samples))


def test_a_window_inside_one_file_is_not_copied(segment):
    assert not segment.read(10, 190).flags.writeable


def test_a_window_cannot_start_before_the_segment(segment):
    with pytest.raises(ValueError, match="not a window"):
        segment.read(-1, 5)


def test_a_gap_is_never_closed_up():
    record = build_record([header(0), header(1004)])
    assert [segment.start_ns for segment in record.segments] == [T0, T0 + 1004 * MS]
    assert record.gaps == ((T0 + 1000 * MS, T0 + 1004 * MS),)


def test_one_missing_sample_is_a_gap_at_a_low_rate():
    assert len(build_record([header(0, 100, 100.0), header(1010, 100, 100.0)]).gaps) == 1


@pytest.mark.parametrize("overlap", [1, 4, 250])
def test_an_overlap_is_used_once(overlap):
    record = build_record([header(0), header(1000 - overlap)])
    (segment,) = record.segments
    assert (segment.samples, segment.pieces[1].first) == (2000 - overlap, overlap)
    assert "overlaps at0" in record.warnings[0]


def test_a_copy_is_named_and_the_fuller_file_is_kept():
    record = build_record(
        [header(0, 400, name="a"), header(0, name="b"), header(100, 50, name="c")]
    )
    assert [piece.info.name for piece in record.segments[0].pieces] == ["b"]
    assert [warning[:11] for warning in record.warnings] == ["a: not used", "c: not used"]


@given(st.lists(st.floats(-1.4, 1.4), min_size=2, max_size=30))
def test_jitter_joins_files(jitters_ms):
    files = [header(1000 * n + jitter, 2000, 2000.0) for n, jitter in enumerate(jitters_ms)]
    record = build_record(files)
    (segment,) = record.segments
    assert record.gaps == ()
    assert all(piece.first <= 1 for piece in segment.pieces)
    for piece in segment.pieces:
        assert segment.time_ns(piece.offset) == piece.info.start_ns + piece.first * MS // 2


def test_a_drifting_clock_does_not_accumulate():
    files = [header(1000.4 * n) for n in range(10_000)]
    (segment,) = build_record(files).segments
    assert segment.samples == 10_000_000
    assert segment.time_ns(9_999_000) == files[-1].start_ns
    assert segment.sample_at(files[-1].start_ns + 7 * MS) == 9_999_007


@given(st.integers(-50, 3050))
def test_sample_at_undoes_time_ns(sample):
    (segment,) = build_record([header(0), header(1000.3), header(1999.9)]).segments
    assert segment.sample_at(segment.time_ns(sample)) == sample


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sample_rate_hz": 2000.0}, "sample rate changes from 1000 Hz to 2000 Hz"),
        ({"channels": 8}, "channel count changes from 4 to 8"),
        ({"channel_spacing_m": 4.0}, "channel spacing changes from 1 m to 4 m"),
        ({"units": "rad/s"}, "units change from unknown to rad/s"),
    ],
)
def test_a_change_starts_a_new_segment(change, words):
    before, after = (header(start, channel_spacing_m=1.0) for start in (0, 1000))
    record = build_record([before, replace(after, **change)])
    assert (len(record.segments), record.gaps) == (2, ())
    assert record.warnings[0].startswith(f"at1000: the {words}")


def test_rounding_in_the_rate_is_no_change():
    assert len(build_record([header(0), header(1000, rate_hz=1000.0003)]).segments) == 1


def test_files_that_cannot_be_placed_are_rejected_and_the_rest_goes_on():
    record = build_record([replace(header(5), start_ns=None), header(0), header(9, rate_hz=None)])
    assert len(record.segments) == 1
    assert [name for name, _ in record.rejected] == ["at5", "at9"]
    assert "no start time" in record.rejected[0][1]
    assert "no sample rate" in record.rejected[1][1]


def test_no_files():
    assert build_record([]).segments == ()


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(1, 20)), max_size=12), st.randoms())
def test_any_files_in_any_order_cover_each_instant_once(spans, random):
    files = [header(10 * at, 10 * length, name=f"f{n}") for n, (at, length) in enumerate(spans)]
    record = build_record(files)
    assert build_record(random.sample(files, len(files))) == record
    times = [s.time_ns(n) for s in record.segments for n in range(0, s.samples, 10)]
    assert times == sorted({T0 + 10 * MS * (at + n) for at, length in spans for n in range(length)})
    assert list(record.gaps) == [(a.end_ns, b.start_ns) for a, b in pairwise(record.segments)]


def test_a_file_that_fails_later_can_be_dropped(tmp_path):
    files = [written(tmp_path, first, first + 200) for first in (0, 200, 400)]
    w.cut(files[1].path, 5000)
    with pytest.raises(FileError, match="from200: it is shorter") as raised:
        build_record(files).segments[0].read()
    rest = build_record(info for info in files if info.name != raised.value.name)
    assert rest.gaps == ((T0 + 200 * MS, T0 + 400 * MS),)
