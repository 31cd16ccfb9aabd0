import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.read import FileError, build_record, inspect_file, read_samples
from microseis.read.storage.ibm import ibm_to_ieee
from microseis.times import NS_PER_S
from tests.science.read.writers import START_NS, cut, noise, write_segy

DATA = noise()
REVISION_2 = {3501: ("2B", 2, 0)}
WHOLE_SECOND_NS = START_NS - START_NS % NS_PER_S
CALENDAR = {157: ("5H", 2024, 94, 12, 30, 5)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.sgy"


def assert_reads(path, data=DATA):
    info = inspect_file(path)
    np.testing.assert_array_equal(read_samples(info), data)
    return info


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("kind", ["ibm", "i4", "i2", "f4", "f8", "int24", "i1", "u2"])
def test_sample_formats(path, kind, order):
    data = {"u2": np.abs(DATA) * 500, "int24": DATA * 60_001}.get(kind, DATA)
    assert_reads(write_segy(path, data, kind=kind, order=order), data)


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("kind", ["ibm", "i2", "f4", "int24"])
def test_a_window_of_long_traces_and_a_file_that_then_shrinks(path, kind, order):
    data = np.tile(DATA, 100) + np.arange(20_000, dtype=np.float32) // 200
    info = assert_reads(write_segy(path, data, kind=kind, order=order), data)
    np.testing.assert_array_equal(read_samples(info, 9001, 9777, slice(2, 5)), data[2:5, 9001:9777])
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(FileError, match="shorter than when it was first read"):
        read_samples(info, 19_000)


@pytest.mark.parametrize("endian", ["big", "little"])
def test_ibm_floats_written_by_segyio(path, endian):
    import segyio

    data = np.random.default_rng(1).normal(0, 1e-7, (3, 50)).astype(np.float32)
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount, spec.endian = 1, range(50), 3, endian
    with segyio.create(path, spec) as file:
        file.trace = data.copy()
    np.testing.assert_allclose(read_samples(inspect_file(path)), data, rtol=1e-6)


@given(st.booleans(), st.integers(34, 95), st.integers(0, 2**24 - 1), st.booleans())
def test_ibm_floats_by_their_definition(negative, exponent, fraction, swap):
    word = np.array([[negative << 31 | exponent << 24 | fraction]], np.uint32)
    value = np.empty((1, 1), np.float32)
    ibm_to_ieee(word.byteswap() if swap else word, value, swap)
    assert value == np.float32((-1) ** negative * fraction / 2**24 * 16.0 ** (exponent - 64))


@pytest.mark.parametrize(
    ("samples", "binary", "trace"),
    [
        pytest.param(40_000, {}, {}, id="unsigned"),
        pytest.param(70_000, {}, {}, id="wrapped"),
        pytest.param(131_072, {}, {}, id="wrapped to zero"),
        pytest.param(70_000, {3221: ("H", 32_767)}, {115: ("H", 32_767)}, id="saturated"),
        pytest.param(70_000, REVISION_2 | {3221: ("H", 0), 3269: ("i", 70_000)}, {}, id="rev 2"),
        pytest.param(70_000, {3221: ("H", 0), 3267: ("i", 70_000)}, {115: ("H", 0)}, id="Silixa"),
    ],
)
def test_long_traces(path, samples, binary, trace):
    data = noise(3, samples)
    assert_reads(write_segy(path, data, binary=binary, trace=lambda _: trace), data)


def test_long_traces_in_a_truncated_file(path):
    data = noise(4, 70_000)
    assert_reads(cut(write_segy(path, data), -1000), data[:3])


def test_a_file_large_enough_for_threads(path):
    data = noise(41, 60_000)
    assert_reads(write_segy(path, data), data)


@pytest.mark.parametrize("stated", [0, 77])
def test_trace_headers_correct_the_binary_header(path, stated):
    info = assert_reads(write_segy(path, DATA, binary={3221: ("H", stated), 3217: ("H", 0)}))
    assert info.sample_rate_hz == 1000


@pytest.mark.parametrize("encoding", ["cp037", "ascii"])
def test_text_header(path, encoding):
    text = ["Gauge length: 10 m   Channel spacing (ft) = 3.35", "Strain rate in nm/m/s"]
    info = inspect_file(write_segy(path, DATA, text=text, encoding=encoding))
    assert (info.start_ns, info.gauge_length_m, info.units) == (START_NS, 10, "nm/m/s")
    assert info.channel_spacing_m == pytest.approx(1.02108)


def test_an_empty_text_header(path):
    content = write_segy(path, DATA).read_bytes()
    path.write_bytes(bytes(3200) + content[3200:])
    assert assert_reads(path).start_ns == WHOLE_SECOND_NS


def test_other_dates_in_the_text_are_not_the_start(path):
    text = ["File created 2024-05-01 09:00:00.5", "Job start 2024-04-01 06:00:00"]
    assert inspect_file(write_segy(path, DATA, None, text=text)).start_ns is None


def test_a_start_that_is_only_in_the_text(path):
    text = ["Time of first sample: 2024-04-03T06:30:05.25-06:00"]
    assert inspect_file(write_segy(path, DATA, None, text=text)).start_ns == START_NS


@pytest.mark.parametrize(
    ("binary", "texts"),
    [
        ({3505: ("h", 2)}, ["one", "two"]),
        ({3505: ("h", -1)}, ["one", "((SEG: EndText))"]),
        (REVISION_2 | {3521: ("Q", 6800)}, ["one"]),
        ({3501: ("2B", 0, 0), 3505: ("h", 513)}, []),  # revision 0 may have anything there
    ],
)
def test_extended_text_headers(path, binary, texts):
    between = b"".join(text.ljust(3200).encode("cp037") for text in texts)
    assert_reads(write_segy(path, DATA, binary=binary, between=between))


def test_revision_2_extensions(path):
    binary = REVISION_2 | {3273: ("d", 1e6 / 3000), 3507: ("i", 1), 3529: ("i", 1)}
    extension = CALENDAR | {240 + 141: ("i", 123_456_789)}
    write_segy(path, DATA, None, 3000, binary=binary, trace=lambda _: extension)
    path.write_bytes(path.read_bytes() + b" " * 3200)
    info = assert_reads(path)
    assert info.start_ns == WHOLE_SECOND_NS + 123_456_789
    assert info.sample_rate_hz == pytest.approx(3000, rel=1e-12)


def test_the_text_gives_a_rate_that_whole_microseconds_cannot(path):
    text = ["Pulse rate 12 kHz, output rate 3 kHz"]
    assert inspect_file(write_segy(path, DATA, rate_hz=3000, text=text)).sample_rate_hz == 3000


def test_local_time_is_pointed_out(path):
    info = inspect_file(write_segy(path, DATA, trace=lambda _: {167: ("H", 1)}))
    assert any("local time" in warning for warning in info.warnings)


@pytest.mark.parametrize(("depths_cm", "spacing_m"), [(range(0, 1500, 250), 2.5), ([0] * 6, None)])
def test_spacing_from_receiver_positions(path, depths_cm, spacing_m):
    write_segy(path, DATA, trace=lambda n: {41: ("i", -depths_cm[n]), 69: ("h", -100)})
    assert inspect_file(path).channel_spacing_m == spacing_m


def test_several_records_in_one_file(path, tmp_path):
    later = noise(seed=1)
    second = write_segy(tmp_path / "b", later, START_NS + 9 * NS_PER_S).read_bytes()[3600:]
    path.write_bytes(write_segy(path, DATA).read_bytes() + second)
    record = build_record([inspect_file(path)])
    assert [segment.start_ns - START_NS for segment in record.segments] == [0, 9 * NS_PER_S]
    np.testing.assert_array_equal(record.segments[1].read(), later)


def test_truncation_costs_channels_since_they_are_stored_in_turn(path):
    info = assert_reads(cut(write_segy(path, DATA), -1500), DATA[:4])
    assert "only the first 4 of 6 channels" in info.warnings[0]


def test_traces_that_were_never_written_are_dead_channels(path):
    path.write_bytes(write_segy(path, DATA).read_bytes()[:-2080] + bytes(2080))
    info = assert_reads(path, DATA * (np.arange(6) < 4)[:, None])
    assert "No signal at either end of the file on channels 4-5." in info.warnings


@pytest.mark.parametrize(("keep", "cause"), [(3600, "no traces"), (4000, "inside its first trace")])
def test_too_short_for_one_trace(path, keep, cause):
    with pytest.raises(FileError, match=cause):
        inspect_file(cut(write_segy(path, DATA), keep))


def test_traces_of_different_lengths_are_refused(path, tmp_path):
    longer = write_segy(tmp_path / "b", noise(2, 333)).read_bytes()[3600:]
    path.write_bytes(write_segy(path, DATA).read_bytes() + longer)
    with pytest.raises(FileError, match="differ in length"):
        inspect_file(path)


def test_fixed_point_samples_are_refused(path):
    content = write_segy(path, DATA).read_bytes()
    path.write_bytes(content[:3224] + struct.pack(">H", 4) + content[3226:])
    with pytest.raises(FileError, match="obsolete"):
        inspect_file(path)
