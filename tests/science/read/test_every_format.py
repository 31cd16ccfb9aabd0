"""One suite that every reader passes."""

import json
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microseis.read import FileError, FileInfo, ReadHints, build_record, inspect_file, read_samples
from microseis.times import to_datetime
from tests.science.read import writers as w

DATA = w.noise(channels=6, samples=200)
SAMPLING = ReadHints(
    start_time=to_datetime(w.START_NS), sample_rate_hz=w.RATE_HZ, channel_spacing_m=w.SPACING_M
)
SPACING = ReadHints(channel_spacing_m=w.SPACING_M)


def as_int16(write):
    return lambda path, data: write(path, data.astype(np.int16))


def transposed(write):
    return lambda path, data: write(path, np.ascontiguousarray(data.T))


# Case: the format's name, a writer, and what the user has to supply.
CASES = {
    "segy": ("SEG-Y", w.write_segy, SPACING),
    "segy-little-endian": ("SEG-Y", partial(w.write_segy, order="<"), SPACING),
    "segy-ibm": ("SEG-Y", partial(w.write_segy, kind="ibm"), SPACING),
    "tdms": ("TDMS", w.write_tdms, None),
    "tdms-segments": ("TDMS", partial(w.write_tdms, segments=7), None),
    "tdms-interleaved": ("TDMS", as_int16(partial(w.write_interleaved_tdms, segments=4)), None),
    "tdms-big-endian": ("TDMS", partial(w.write_interleaved_tdms, order=">"), None),
    "silixa-hdf5": ("Silixa HDF5", as_int16(w.write_silixa_hdf5), None),
    "prodml": ("PRODML", w.write_prodml, None),
    "prodml-by-channel": ("PRODML", partial(w.write_prodml, by_time=False), None),
    "prodml-chunks": ("PRODML", partial(w.write_prodml, chunks=(32, 6)), None),
    "prodml-channel-chunks": (
        "PRODML",
        partial(w.write_prodml, by_time=False, chunks=(6, 64)),
        None,
    ),
    "prodml-tiles": ("PRODML", partial(w.write_prodml, chunks=(32, 4), dtype=">f8"), None),
    "prodml-gzip": ("PRODML", partial(w.write_prodml, compression="gzip"), None),
    "optodas": ("OptoDAS", w.write_optodas, None),
    "terra15": ("Terra15", w.write_terra15, None),
    "terra15-v4": ("Terra15", partial(w.write_terra15, version=4), None),
    "ap-sensing": ("AP Sensing", w.write_ap_sensing, None),
    "febus": ("Febus", w.write_febus, None),
    "gdr": ("GDR", w.write_gdr, None),
    "neubrex": ("Neubrex", w.write_neubrex, None),
    "uptech": ("Uptech", w.write_uptech, None),
    "das-hdf5": ("DAS-HDF5", w.write_das_hdf5, SPACING),
    "dasvader": ("DASVader", w.write_dasvader, None),
    "odh4": ("OptaSense", w.write_odh4, None),
    "carina": ("Silixa HDF5", w.write_carina, SPACING),
    "sentek": ("Sentek", w.write_sentek, ReadHints(start_time=SAMPLING.start_time)),
    "dasdae": ("DASDAE", w.write_dasdae, None),
    "simple-hdf5": ("HDF5", w.write_simple_hdf5, None),
    "sintela": ("Sintela", w.write_sintela, None),
    "mseed": ("miniSEED", w.write_mseed, SPACING),
    "npy": ("NumPy", w.write_npy, SAMPLING),
    "npy-by-time": ("NumPy", transposed(w.write_npy), SAMPLING),
    "npy-fortran": ("NumPy", lambda path, data: w.write_npy(path, data.T), SAMPLING),
    "mat": ("MATLAB", w.write_mat, SAMPLING),
    "mat-compressed": ("MATLAB", partial(w.write_mat, compress=True), SAMPLING),
    "mat-compressed-by-time": ("MATLAB", transposed(partial(w.write_mat, compress=True)), SAMPLING),
    "mat-7.3": ("MATLAB", w.write_mat73, SAMPLING),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    return CASES[request.param]


@pytest.fixture(scope="module")
def info(case, tmp_path_factory):
    """Stored as the platform stores it, under a name that says nothing."""
    _, write, hints = case
    return inspect_file(write(tmp_path_factory.mktemp("store") / "9f2c", DATA), hints, "upload")


def test_header(case, info):
    assert (info.format, info.name, info.channels, info.samples) == (case[0], "upload", 6, 200)
    assert abs(info.start_ns - w.START_NS) < 1000
    assert info.sample_rate_hz == pytest.approx(w.RATE_HZ, rel=1e-5)
    assert info.channel_spacing_m == pytest.approx(w.SPACING_M)
    assert [warning for warning in info.warnings if "time axis" not in warning] == []


def test_samples_are_what_was_written(info):
    samples = read_samples(info)
    np.testing.assert_array_equal(samples, DATA)
    assert samples.dtype in (np.dtype("=f4"), np.dtype("=i2"))
    assert samples.flags.aligned


@settings(max_examples=12)
@given(first=st.integers(0, 205), length=st.integers(0, 205), channels=st.slices(6))
def test_a_window_is_a_slice_of_the_whole(info, first, length, channels):
    window = read_samples(info, first, first + length, channels)
    np.testing.assert_array_equal(window, DATA[channels, first : first + length], strict=False)


def test_the_stored_index_reads_a_moved_file(info, tmp_path):
    moved = tmp_path / "moved"
    moved.write_bytes(info.path.read_bytes())
    restored = FileInfo.from_json(moved, json.loads(json.dumps(info.to_json(), allow_nan=False)))
    assert restored.to_json() == info.to_json()
    np.testing.assert_array_equal(
        build_record([restored]).segments[0].read(49, 151), DATA[:, 49:151]
    )


def test_hints_win(info):
    hints = ReadHints(start_time="2030-01-01T01:00+01:00", sample_rate_hz=5, channel_spacing_m=7)
    told = inspect_file(info.path, hints)
    assert (told.start_ns, told.sample_rate_hz, told.channel_spacing_m) == (1893456 * 10**12, 5, 7)


def test_a_file_that_has_gone_is_named(info, tmp_path):
    with pytest.raises(FileError) as raised:
        read_samples(FileInfo.from_json(tmp_path / "gone", info.to_json()))
    assert raised.value.name == "upload"


@pytest.mark.parametrize("fraction", [0.01, 0.3, 0.6, 0.9, 0.99])
def test_a_truncated_file_is_refused_or_gives_only_true_samples(case, info, tmp_path, fraction):
    path = tmp_path / "cut"
    path.write_bytes(info.path.read_bytes()[: int(info.path.stat().st_size * fraction)])
    try:
        short = inspect_file(path, case[2])
    except FileError as error:
        assert error.name == "cut"
        return
    samples = read_samples(short)
    if short.format == "miniSEED":  # written last channel first, and ragged
        samples = np.where(np.isnan(samples), DATA[-short.channels :], samples)
        np.testing.assert_array_equal(samples, DATA[-short.channels :])
    else:
        np.testing.assert_array_equal(samples, DATA[: short.channels, : short.samples])
    assert samples.shape == DATA.shape or any("truncated" in text for text in short.warnings)


def test_a_zero_filled_tail_is_left_out(case, tmp_path):
    _, write, hints = case
    data = np.where(np.arange(200) < 130, DATA, np.float32(0))
    short = inspect_file(write(tmp_path / "last", data), hints)
    assert short.samples == 130
    assert any("last 70 samples are zeros" in warning for warning in short.warnings)
    np.testing.assert_array_equal(read_samples(short), DATA[:, :130])
