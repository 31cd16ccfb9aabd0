import subprocess
import sys

import pytest

from microseis.read import FileError, find_files, is_sidecar


def test_folders_are_searched_without_their_junk(tmp_path):
    kept = ["a.sgy", "day 2/b.sgy", "site.toml"]
    for name in [*kept, ".DS_Store", "._a.sgy", "Thumbs.db", ".git/x", "__MACOSX/a.sgy"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "loop").symlink_to(tmp_path)
    assert find_files([tmp_path, tmp_path / "loop/a.sgy"]) == [tmp_path / name for name in kept]


def test_a_missing_path_is_named(tmp_path):
    with pytest.raises(FileError, match="stage9: no such file or folder"):
        find_files([tmp_path / "stage9"])


@pytest.mark.parametrize("name", ["site.toml", "x/Pumping.CSV", "README", "a.tdms_index", "._a.h5"])
def test_sidecars(name):
    assert is_sidecar(name)


@pytest.mark.parametrize("name", ["a.sgy", "a.csv.h5", "9f2c", "shot.dat", "a.mat"])
def test_possible_recordings(name):
    assert not is_sidecar(name)


def test_importing_the_package_loads_no_heavy_library():
    heavy = {"dascore", "obspy", "h5py", "nptdms", "scipy", "numba"}
    script = f"import sys, microseis.read; sys.exit(sorted({heavy} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", script], check=True)
