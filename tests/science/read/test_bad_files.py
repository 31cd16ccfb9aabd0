"""A bad file is named with its cause, and can neither run code nor reach another file."""

import gzip
import json
import os
import pickle
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.read import FileError, FileInfo, ReadHints, inspect_file, read_samples
from tests.science.read import writers as w

DATA = w.noise()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "9f2c"


def assert_refused(path, cause):
    with pytest.raises(FileError, match=f"^upload.h5: .*{cause}"):
        inspect_file(path, name="upload.h5")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,depth\n" * 500, "not a recording"),
        (bytes(9000), "zeros where its header"),
        (gzip.compress(b"x"), "archive"),
        (b"\x89HDF\r\n\x1a\n" + b"\x07" * 900, "damaged"),
        (b"TDSm" + b"\x01" * 9, "truncated"),
    ],
    ids=range(6),
)
def test_not_a_recording(path, content, cause):
    path.write_bytes(content)
    assert_refused(path, cause)


@pytest.mark.parametrize(
    ("make", "cause"),
    [(lambda _: None, "no such file"), (Path.mkdir, "folder"), (os.mkfifo, "not an ordinary file")],
)
def test_not_a_file(path, make, cause):
    make(path)
    assert_refused(path, cause)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (DATA[0], "1 dimensions"),
        (DATA[None], "3 dimensions"),
        (DATA[:0], "no samples"),
        (DATA * 1j, "complex"),
        (DATA * 0, "nothing but zeros or NaN"),
        (DATA * np.nan, "nothing but zeros or NaN"),
    ],
)
def test_arrays_that_are_not_recordings(path, array, cause):
    assert_refused(w.write_npy(path, array), cause)


def test_nan_and_dead_channels_are_listed_and_passed_on(path):
    data = DATA.copy()
    data[1], data[3:5] = np.nan, 7
    info = inspect_file(w.write_prodml(path, data))
    assert info.warnings == (
        "NaN or infinite values on channel 1.",
        "No signal at either end of the file on channels 3-4.",
    )
    np.testing.assert_array_equal(read_samples(info), data)


class LeavesAMark:
    def __init__(self, mark):
        self.mark = mark

    def __reduce__(self):
        return Path.touch, (self.mark,)


@pytest.mark.parametrize(("protocol", "cause"), [(0, "not a recording"), (4, "pickle")])
def test_a_pickle_is_not_loaded(path, tmp_path, protocol, cause):
    path.write_bytes(pickle.dumps(["dascore.core Patch", LeavesAMark(tmp_path / "mark")], protocol))
    assert_refused(path, cause)
    assert not (tmp_path / "mark").exists()


def test_an_array_of_objects_is_not_loaded(path, tmp_path):
    assert_refused(w.write_npy(path, np.full((2, 2), LeavesAMark(tmp_path / "mark"))), "objects")
    assert not (tmp_path / "mark").exists()


@pytest.mark.parametrize("write", [w.write_dasdae, w.write_simple_hdf5, w.write_neubrex])
def test_pickled_attributes_are_not_loaded(path, tmp_path, write):
    pickled = np.bytes_(pickle.dumps(LeavesAMark(tmp_path / "mark"), 0))
    with h5py.File(write(path, DATA), "r+") as file:
        file.attrs["note"] = pickled
        file.visititems(lambda _, node: node.attrs.update({"_attrs_coords": pickled}))
    np.testing.assert_array_equal(read_samples(inspect_file(path)), DATA)
    assert not (tmp_path / "mark").exists()


def link_out(group, name, other):
    group[name] = h5py.ExternalLink(str(other), "data")


def link_out_softly(group, name, other):
    link_out(group.file, "hidden", other)
    group[name] = h5py.SoftLink("/hidden")


def store_outside(group, name, other):
    group.create_dataset(name, (20, 6), "f4", external=[(str(other), 0, 480)])


def store_virtually(group, name, other):
    layout = h5py.VirtualLayout((200, 6), "f4")
    layout[:] = h5py.VirtualSource(str(other), "data", (200, 6))
    group.create_virtual_dataset(name, layout)


@pytest.mark.parametrize(
    ("reach", "cause"),
    [
        (link_out, "external link"),
        (link_out_softly, "external link"),
        (store_outside, "external storage"),
        (store_virtually, "virtual dataset"),
    ],
)
def test_hdf5_cannot_reach_another_file(path, tmp_path, reach, cause):
    other = w.write_hdf5(tmp_path / "other", {"data": DATA.T})
    indexed = inspect_file(w.write_prodml(path, DATA, compression="gzip"))
    with h5py.File(path, "r+") as file:
        del file["Acquisition/Raw[0]/RawData"]
        reach(file["Acquisition/Raw[0]"], "RawData", other)
    assert_refused(path, cause)
    with pytest.raises(FileError, match=cause):
        read_samples(indexed)


def test_hdf5_groups_that_contain_themselves(path):
    with h5py.File(w.write_prodml(path, DATA), "r+") as file:
        file["Acquisition/loop"] = file["Acquisition"]
    assert inspect_file(path).samples == 200


@pytest.mark.parametrize(
    ("shape", "chunks", "cause"),
    [
        ((10**9, 1000), (64, 64), "far more than it can hold"),
        ((10**6, 500), (10**6, 500), "chunks"),
    ],
)
def test_hdf5_that_claims_an_absurd_size(path, shape, chunks, cause):
    with h5py.File(path, "w") as file:
        file.create_dataset("data", shape, "f4", chunks=chunks, fillvalue=1)
    assert_refused(path, cause)


@pytest.mark.parametrize("shape", [(10**12, 10**12), (5000, 10**9)])
def test_an_array_that_claims_an_absurd_size(path, shape):
    with path.open("wb") as file:
        header = {"descr": "<f4", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        file.write(DATA.tobytes())
    assert_refused(path, "header claims")


@pytest.fixture(
    scope="module",
    params=[w.write_segy, w.write_tdms, w.write_sintela, w.write_npy, w.write_mat],
)
def intact(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("intact") / "a", DATA)


@given(st.dictionaries(st.integers(0, 500), st.integers(0, 255), min_size=1, max_size=8))
def test_a_damaged_header_is_refused_or_read_in_full(intact, damage):
    content = bytearray(intact.read_bytes())
    binary_header = 3200 if inspect_file(intact).format == "SEG-Y" else 0
    for position, byte in damage.items():
        content[binary_header + position] = byte
    (path := intact.with_name("damaged")).write_bytes(content)
    try:
        info = inspect_file(path)
    except FileError as error:
        assert error.name == "damaged"
    else:
        json.dumps(info.to_json(), allow_nan=False)
        assert read_samples(info).shape == (info.channels, info.samples)


@pytest.mark.parametrize("write", [w.write_segy, w.write_interleaved_tdms, w.write_prodml])
def test_inspection_and_windows_do_not_load_the_file(path, write):
    write(path, w.noise(200, 20_000))
    inspect_file(path)  # imports what it needs, which is not what is measured
    tracemalloc.start()
    read_samples(inspect_file(path), 9000, 9100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 8


def test_a_start_time_out_of_range(path):
    with pytest.raises(FileError, match="out of range"):
        inspect_file(w.write_npy(path, DATA), ReadHints(start_time="9024-04-03T00:00:00"))


def test_the_error_survives_the_trip_between_processes():
    error = pickle.loads(pickle.dumps(FileError("a.sgy", "it is empty")))
    assert (error.name, str(error)) == ("a.sgy", "a.sgy: it is empty")


def test_an_index_of_version_1_still_opens(path):
    layout = {"storage": "mapped", "dtype": ">f4", "blocks": [[3840, 200, 1040, 4, 1, 0]]}
    stored = {"version": 1, "name": "a", "format": "SEG-Y", "channels": 6, "samples": 200}
    stored |= {"start_ns": 0, "sample_rate_hz": 1000.0, "layout": layout}
    info = FileInfo.from_json(w.write_segy(path, DATA), stored)
    np.testing.assert_array_equal(read_samples(info), DATA)
    with pytest.raises(FileError, match="newer release"):
        FileInfo.from_json(path, stored | {"version": 99})
