import numpy as np
import pytest
from nptdms import ChannelObject, TdmsFile, TdmsWriter

from microseis.read import inspect_file, read_samples
from tests.science.read import writers as w

DATA = w.noise(12, 240, dtype=np.int16)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.tdms"


@pytest.mark.parametrize("order", "<>")
def test_the_interleaved_writer_makes_real_tdms(path, order):
    tdms = TdmsFile.read(w.write_interleaved_tdms(path, DATA, segments=3, order=order))
    np.testing.assert_array_equal([c[:] for c in tdms["Measurement"].channels()], DATA)


def test_silixa_distances(path):
    info = inspect_file(w.write_tdms(path, DATA))
    assert (info.first_channel_m, info.gauge_length_m) == (-20, 10)


def test_many_segments_make_a_small_index(path):
    info = inspect_file(w.write_interleaved_tdms(path, DATA, segments=120))
    assert len(info.layout["blocks"]) == 1
    np.testing.assert_array_equal(read_samples(info), DATA)


def test_a_window_across_segments_of_long_traces(path):
    data = w.noise(5, 60_000, dtype=np.int16)
    info = inspect_file(w.write_tdms(path, data, segments=3))
    window = read_samples(info, 19_900, 40_050, slice(1, 4))
    np.testing.assert_array_equal(window, data[1:4, 19_900:40_050])


def test_a_segment_that_was_never_closed(path):
    content = w.write_interleaved_tdms(path, DATA).read_bytes()
    path.write_bytes(content[:12] + b"\xff" * 8 + content[20:-30])
    info = inspect_file(path)
    assert "never closed" in info.warnings[0]
    np.testing.assert_array_equal(read_samples(info), DATA[:, :238])


def test_zeros_where_the_last_segment_should_be(path):
    content = w.write_interleaved_tdms(path, DATA, segments=4).read_bytes()
    segment_bytes = 28 + DATA.nbytes // 4
    path.write_bytes(content[:-segment_bytes] + bytes(segment_bytes))
    np.testing.assert_array_equal(read_samples(inspect_file(path)), DATA[:, :180])


def test_without_gps_the_computer_clock_is_used(path):
    clocks = {"GPSTimeStamp": np.datetime64("1904-01-01T00:00:00")}
    clocks["CPUTimeStamp"] = np.datetime64(w.START_NS // 1000, "us")
    w.write_tdms(path, DATA, properties=w.silixa_properties() | clocks)
    assert inspect_file(path).start_ns == w.START_NS


def test_labview_waveforms_written_channel_by_channel_beside_others(path):
    timing = {"wf_increment": 0.002, "wf_start_time": np.datetime64(w.START_NS // 1000, "us")}
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("Log", "notes", ["pump on", "pump off"])])
        for number, row in enumerate(DATA):
            writer.write_segment([ChannelObject("Fiber", f"c{number}", row, timing)])
    info = inspect_file(path)
    assert (info.start_ns, info.sample_rate_hz) == (w.START_NS, 500)
    assert "another kind" in info.warnings[0]
    np.testing.assert_array_equal(read_samples(info, 5, 90, slice(2, 11)), DATA[2:11, 5:90])
