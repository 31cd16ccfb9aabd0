"""Vendors' own files, against values known from their documentation and from other readers."""

import h5py
import numpy as np
import pytest

from microseis.read import FileError, build_record, inspect_file, read_samples
from microseis.times import format_time

FORGE = "FORGE_78-32_iDASv3-P11_UTC190428135038.sgy"
TDMS, PRODML = "iDAS005_tdms_example.626.tdms", "iDAS005_hdf5_example.626.h5"

# File: start, rate, channels, samples, spacing, gauge length.
EXPECTED = {
    FORGE: ("2019-04-28T13:50:38.426514Z", 2000, 33, 30_000, 1.021, None),
    TDMS: ("2019-05-31T08:38:50.626928Z", 1000, 1152, 1000, 1.021, 10),
    PRODML: ("2019-05-31T08:38:50.626928Z", 1000, 1152, 1000, 1.021, 10),
    "silixa_h5_1.hdf5": ("2023-09-22T18:29:26.158000Z", 500, 3840, 100, 2.042, 10),
    "decimated_optodas.hdf5": ("2023-10-27T14:23:37.020000Z", 500, 51, 5000, 51.07, 10.213),
    "terra15_v5_test_file.hdf5": ("2022-08-23T23:09:54.373836Z", 3215.85, 43, 2060, 1.6335, 2.45),
    "febus_2.h5": ("2025-09-23T11:40:14.013526Z", 1050, 101, 1050, 0.4, 2),
    "prodml_2.0.h5": ("1970-01-01T00:00:00.000000Z", 200, 512, 2500, 1.021, 10),
    "h5_simple_1.h5": ("2023-09-04T20:05:06.884208Z", 250, 100, 200, None, None),
    "small_channel_patch.sgy": ("2017-09-18T00:00:00.000000Z", 250, 10, 20, None, None),
    "ap_sensing_1.hdf5": ("2023-09-24T12:46:31.739618Z", 500, 4082, 150, 1.2251, 4.9006),
    "etna_9n_3chan_10s.mseed": ("2018-08-31T07:01:08.896000Z", 1000, 3, 13_735, None, None),
}


@pytest.fixture
def folder(real_data):
    return real_data / "interrogators"


@pytest.mark.parametrize("name", EXPECTED)
def test_header(folder, name):
    info = inspect_file(folder / name)
    start, rate_hz, channels, samples, *lengths_m = EXPECTED[name]
    assert (format_time(info.start_ns), info.channels, info.samples) == (start, channels, samples)
    assert info.sample_rate_hz == pytest.approx(rate_hz, rel=1e-5)
    for found, expected in zip(
        (info.channel_spacing_m, info.gauge_length_m), lengths_m, strict=True
    ):
        assert found == (expected and pytest.approx(expected, rel=2e-4))


@pytest.mark.parametrize(
    "name", [name for name in EXPECTED if not name.startswith(("etna", "terra"))]
)
def test_samples_agree_with_dascore(folder, name):
    import dascore

    patch = dascore.spool(folder / name)[0]
    expected = patch.data if patch.dims[1] == "time" else patch.data.T
    stop = 1049 if name == "febus_2.h5" else None  # DASCore drops the last sample of Febus files
    np.testing.assert_array_equal(read_samples(inspect_file(folder / name), 0, stop), expected)


def test_miniseed_agrees_with_obspy(folder):
    import obspy

    path = folder / "etna_9n_3chan_10s.mseed"
    for row, trace in zip(read_samples(inspect_file(path)), obspy.read(path), strict=True):
        np.testing.assert_array_equal(row[: len(trace)], trace.data.astype(np.float32))
        assert np.isnan(row[len(trace) :]).all()


def test_terra15_velocity_becomes_strain_rate(folder):
    info = inspect_file(folder / "terra15_v5_test_file.hdf5")
    with h5py.File(info.path) as file:
        expected = np.gradient(file["data_product/data"][()].T, file.attrs["dx"], axis=0)
    assert info.units == "strain/s"
    np.testing.assert_allclose(read_samples(info), expected, rtol=1e-5)


def test_tdms_and_hdf5_of_one_recording_are_the_same(folder):
    tdms, prodml = (read_samples(inspect_file(folder / name)) for name in (TDMS, PRODML))
    np.testing.assert_array_equal(tdms, prodml)


@pytest.mark.parametrize(
    ("name", "distance_m", "within_m"),
    [(TDMS, -120, 0.5), (PRODML, -120, 0.5), ("silixa_h5_1.hdf5", 0.77, 0.01)],
)
def test_first_channel(folder, name, distance_m, within_m):
    assert inspect_file(folder / name).first_channel_m == pytest.approx(distance_m, abs=within_m)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("prodml_2.0.h5", "Supply the start time"),
        ("h5_simple_1.h5", "Supply the channel spacing"),
        ("small_channel_patch.sgy", "Supply the channel spacing"),
        ("febus_2.h5", "NaN"),
        ("terra15_v5_test_file.hdf5", "velocity"),
    ],
)
def test_warning(folder, name, words):
    assert any(words in warning for warning in inspect_file(folder / name).warnings)


def test_band_energies_are_refused(folder):
    with pytest.raises(FileError, match=r"prodml_fbe_1\.h5: .*band energies.*not waveforms"):
        inspect_file(folder / "prodml_fbe_1.h5")


@pytest.mark.parametrize("name", [FORGE, TDMS, "ap_sensing_1.hdf5"])
def test_the_first_half_of_a_file_is_salvaged(folder, tmp_path, name):
    whole = inspect_file(folder / name)
    (tmp_path / name).write_bytes(whole.path.read_bytes()[: whole.path.stat().st_size // 2])
    half = inspect_file(tmp_path / name)
    expected = read_samples(whole, 0, half.samples, slice(half.channels))
    assert half.start_ns == whole.start_ns
    assert 0.4 < expected.size / (whole.channels * whole.samples) < 0.7
    assert any("truncated" in warning for warning in half.warnings)
    np.testing.assert_array_equal(read_samples(half), expected)


@pytest.mark.parametrize(
    "name", [PRODML, "silixa_h5_1.hdf5", "decimated_optodas.hdf5", "febus_2.h5"]
)
def test_half_a_file_that_keeps_its_index_at_the_end(folder, tmp_path, name):
    content = (folder / name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) // 2])
    with pytest.raises(FileError, match="truncated, and its HDF5 index was in the lost part"):
        inspect_file(tmp_path / name)


def test_triggered_records_stay_apart(real_data):
    record = build_record(map(inspect_file, (real_data / "forge2019/events").iterdir()))
    assert [(s.channels, s.samples) for s in record.segments] == [(960, 2000)] * 14
    assert format_time(record.segments[0].start_ns) == "2019-04-23T15:06:06.059500Z"
    assert (len(record.gaps), record.warnings, record.rejected) == (13, (), ())
