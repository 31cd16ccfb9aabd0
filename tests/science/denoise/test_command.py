import json

import dascore
import h5py
import numpy as np
import pytest
from click.testing import CliRunner

from dasweb.cli import main
from microseis.networks import checksum, shipped_models
from microseis.read import inspect_file, read_samples
from microseis.times import format_time
from tests.recordings import START_NS, write_recording

VENDORS = [
    "FORGE_78-32_iDASv3-P11_UTC190428135038.sgy",
    "iDAS005_hdf5_example.626.h5",
    "febus_2.h5",
    "terra15_v5_test_file.hdf5",
    "decimated_optodas.hdf5",
    "small_channel_patch.sgy",
    "etna_9n_3chan_10s.mseed",
]


def denoise(*arguments):
    return CliRunner().invoke(main, ["denoise", *map(str, arguments)])


@pytest.mark.parametrize("name", VENDORS)
def test_dascore_opens_the_copy_on_the_inputs_grid_and_in_its_units(real_data, tmp_path, name):
    source, out = real_data / "interrogators" / name, tmp_path / "clean.h5"
    done = denoise(source, "--out", out)
    assert done.exit_code == 0, done.output
    before, after, (patch,) = inspect_file(source), inspect_file(out), dascore.spool(out)
    for field in ("channels", "samples", "start_ns", "units", "gauge_length_m"):
        assert getattr(after, field) == getattr(before, field), field
    assert after.sample_rate_hz == pytest.approx(before.sample_rate_hz, rel=1e-5)
    assert after.channel_spacing_m == pytest.approx(before.channel_spacing_m)
    assert np.array_equal(patch.data, read_samples(after))
    assert np.isfinite(patch.data).all()
    assert patch.get_coord("time").min() == np.datetime64(before.start_ns, "ns")
    assert patch.get_coord("time").evenly_sampled
    assert patch.attrs.data_units == dascore.get_quantity(before.units)


def test_the_copy_says_how_it_was_made_and_the_gain_is_reported(tmp_path):
    source, out = write_recording(tmp_path / "a.sgy", arrivals_s=[2]), tmp_path / "new" / "b.h5"
    original = checksum(source)
    done = denoise(source, "--out", out, "--event", format_time(START_NS + 2 * 10**9))
    gains = [float(line.split()[-2]) for line in done.stdout.splitlines() if "defines it" in line]
    assert len(gains) == 2
    assert min(gains) > 10
    with h5py.File(out) as file:
        provenance = json.loads(file.attrs["provenance"])
    assert provenance["sources"] == [{"name": "a.sgy", "sha256": original}]
    assert provenance["model_sha256"] == checksum(shipped_models()["spectral"])
    assert checksum(source) == original


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "a.sgy"], "never changed"),
        (["--out", "b.h5", "--set", "window=4"], "odd"),
        (["--out", "b.h5", "--model", shipped_models()["neural"]], "not spectral"),
        (["--out", "b.h5", "--model", "none.safetensors"], "no such file"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_no_file(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    done = denoise(write_recording(tmp_path / "a.sgy", seconds=1), *arguments)
    assert done.exit_code
    assert cause in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.sgy"]
