"""What sets one format apart: pauses inside a file, units, and ways of stating the sampling."""

import h5py
import numpy as np
import pytest

from microseis.read import FileError, ReadHints, build_record, inspect_file, read_samples
from tests.science.read import writers as w

DATA = w.noise()
MS = 1_000_000
KEPT = np.r_[0:50, 100:200]


def prodml_with_a_pause(path):
    return w.write_prodml(path, DATA[:, KEPT], stamps=w.stamps_ns(200)[KEPT])


def dasdae_of_three_patches(path):
    for first, stop in (150, 200), (0, 50), (100, 150):
        w.write_dasdae(path, DATA[:, first:stop], w.START_NS + first * MS, tag=f"t{900 - first}")
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a"


@pytest.mark.parametrize(
    "write",
    [
        prodml_with_a_pause,
        dasdae_of_three_patches,
        lambda path: w.write_febus(path, DATA, lost_blocks=[1]),
        lambda path: w.write_sintela(path, DATA, lost_packets=[1]),
        lambda path: w.write_mseed(path, np.where(np.isin(range(200), KEPT), DATA, np.nan)),
    ],
    ids=["prodml", "dasdae", "febus", "sintela", "mseed"],
)
def test_a_pause_inside_a_file_is_a_gap(path, write):
    info = inspect_file(write(path))
    record = build_record([info])
    assert record.gaps == ((w.START_NS + 50 * MS, w.START_NS + 100 * MS),)
    assert info.end_ns == w.START_NS + 200 * MS
    np.testing.assert_array_equal(record.segments[0].read(), DATA[:, :50])
    np.testing.assert_array_equal(record.segments[1].read(), DATA[:, 100:])


def test_miniseed_that_ends_in_zeros(path):
    data = w.noise(1, 5000)
    content = w.write_mseed(path, data).read_bytes()
    path.write_bytes(content[:3000].ljust(len(content), b"\0"))
    info = inspect_file(path)
    assert "ends in zeros" in info.warnings[0]
    assert 1500 < info.samples < 3000
    np.testing.assert_array_equal(read_samples(info), data[:, : info.samples])


def test_a_compressed_matlab_array_that_ends_in_zeros_is_refused(path):
    content = w.write_mat(path, DATA, compress=True).read_bytes()
    path.write_bytes(content[: len(content) * 6 // 10].ljust(len(content), b"\0"))
    with pytest.raises(FileError, match=r"truncated|damaged"):
        inspect_file(path)


def test_a_gap_in_one_miniseed_channel_is_nan(path):
    data = DATA.copy()
    data[2, 40:90] = np.nan
    info = inspect_file(w.write_mseed(path, data))
    assert info.breaks == ()
    np.testing.assert_array_equal(read_samples(info, 30, 120), data[:, 30:120])


@pytest.mark.parametrize(
    "write",
    [w.write_febus, w.write_sintela, w.write_neubrex, w.write_uptech, w.write_dasvader],
)
def test_dascore_reads_the_same(path, write):
    """For formats of which no vendor's own file is at hand."""
    import dascore

    info, patch = inspect_file(write(path, DATA)), dascore.spool(path)[0]
    expected = patch.transpose("distance", "time").data[:, :199]  # it drops Febus's last sample
    np.testing.assert_array_equal(read_samples(info, 0, 199), expected)
    assert abs(info.start_ns - int(dascore.scan(path)[0].time_min.astype(np.int64))) < 1000
    assert (info.first_channel_m or 0) == patch.get_coord("distance").min()


def test_patches_on_another_grid_are_pointed_out(path):
    w.write_dasdae(path, DATA)
    info = inspect_file(w.write_dasdae(path, DATA[:3], w.START_NS + 5000 * MS))
    assert (info.channels, info.samples) == DATA.shape
    assert "1 of its 2 patches" in info.warnings[0]


def test_dasdae_units(path):
    patch = w.as_patch(DATA, gauge_length=8.0).set_units("nanostrain/s", distance="ft")
    patch.io.write(path, "dasdae")
    info = inspect_file(path)
    assert (info.units, info.gauge_length_m) == ("nϵ/s", 8)
    assert info.channel_spacing_m == pytest.approx(0.6096)


def test_prodml_in_feet(path):
    w.write_prodml(path, DATA, raw={"SpatialSamplingInterval.uom": "ft"})
    assert inspect_file(path).channel_spacing_m == pytest.approx(0.6096)


def test_a_square_prodml_array_goes_by_its_dimensions(path):
    data = w.noise(20, 20)
    info = inspect_file(w.write_prodml(path, data, by_time=False))
    np.testing.assert_array_equal(read_samples(info), data)


def test_stamps_correct_a_rate_from_before_decimation(path):
    w.write_prodml(path, DATA, raw={"OutputDataRate": 10_000.0})
    assert inspect_file(path).sample_rate_hz == 1000


@pytest.mark.parametrize("stamps", [w.stamps_ns(200, 0), np.zeros(200, np.int64)])
def test_prodml_stamps_that_are_not_dates(path, stamps):
    assert inspect_file(w.write_prodml(path, DATA, stamps=stamps)).start_ns == w.START_NS


def test_the_user_chooses_among_prodml_arrays(path):
    with h5py.File(w.write_prodml(path, DATA), "r+") as file:
        file.copy("Acquisition/Raw[0]", "Acquisition/Raw[1]")
        file["Acquisition/Raw[1]/RawData"][...] = -DATA.T
    assert "only Raw[0] is read" in inspect_file(path).warnings[0]
    second = inspect_file(path, ReadHints(variable="Raw[1]"))
    np.testing.assert_array_equal(read_samples(second), -DATA)


def test_optodas_counts_become_strain_rate(path):
    sensitivity = {"sensitivities": [[4e6]], "sensitivityUnits": ["rad/(strain*m)"]}
    w.write_optodas(path, DATA.astype(np.int16), unit="rad/(s*m)", dataScale=0.5, **sensitivity)
    info = inspect_file(path)
    assert (info.units, info.first_channel_m) == ("strain/s", 50)
    np.testing.assert_allclose(read_samples(info), DATA * 0.5 / 4e6, rtol=1e-6)


def test_unevenly_spaced_channels_have_no_spacing(path):
    w.write_optodas(path, DATA, channels=[0, 4, 8, 400, 401, 402])
    assert inspect_file(path).channel_spacing_m is None


def test_plain_hdf5_with_labels(path):
    labels = {"begin_time": "2024-04-03T12:30:05.25+00:00", "dt_s": 0.01, "dx_m": 8.0}
    info = inspect_file(w.write_hdf5(path, {"data": DATA}, {"data": labels}))
    assert (info.start_ns, info.sample_rate_hz, info.channel_spacing_m) == (w.START_NS, 100, 8)


def test_seconds_from_the_first_sample_are_not_a_date(path):
    info = inspect_file(w.write_hdf5(path, {"raw": DATA.T, "time": np.arange(200) / 500}))
    assert (info.start_ns, info.sample_rate_hz, info.channels) == (None, 500, 6)


def test_a_bare_array_asks_for_its_sampling(path):
    info = inspect_file(w.write_npy(path, DATA))
    assert (info.start_ns, info.sample_rate_hz, info.channel_spacing_m) == (None, None, None)
    for needed in ("start time", "sample rate", "channel spacing", "time axis"):
        assert any(f"Supply the {needed}" in warning for warning in info.warnings)


@pytest.mark.parametrize("write", [w.write_npy, w.write_mat, w.write_mat73])
@pytest.mark.parametrize(("axis", "expected"), [("rows", DATA.T), ("columns", DATA)])
def test_the_user_says_which_way_time_runs(path, write, axis, expected):
    info = inspect_file(write(path, DATA), ReadHints(time_axis=axis))
    np.testing.assert_array_equal(read_samples(info), expected)


@pytest.mark.parametrize("compress", [False, True])
def test_the_user_chooses_among_matlab_arrays(path, compress):
    others = {"fs": 1000.0, "note": "text", "meta": {"a": 1}, "filtered_copy": DATA[:3] * 2.0}
    w.write_mat(path, DATA, compress=compress, **others)
    assert "the largest, das, is read" in inspect_file(path).warnings[0]
    chosen = inspect_file(path, ReadHints(variable="filtered_copy"))
    np.testing.assert_array_equal(read_samples(chosen), DATA[:3] * 2)
    with pytest.raises(FileError, match="no array named 'x', only das, filtered_copy"):
        inspect_file(path, ReadHints(variable="x"))
