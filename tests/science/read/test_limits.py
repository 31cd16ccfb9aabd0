"""A header may claim anything. It gets a quick refusal, in a process that has little memory."""

import json
import struct
import subprocess
import sys
import zipfile

import h5py
import numpy as np

CAPPED = """
import json, resource, sys
from pathlib import Path
from microseis.errors import InputError
from microseis.read import inspect_file
from microseis.tables import read_table

now = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (now + 2**30, now + 2**30))
causes = {}
for path in map(Path, sys.argv[1:]):
    try:
        is_table = path.suffix in (".csv", ".xlsx")
        read_table(path.read_bytes(), path.name, "events") if is_table else inspect_file(path)
    except InputError as error:
        causes[path.name] = str(error)
print(json.dumps(causes))
"""


def test_claims_beyond_the_limits_are_refused_under_a_memory_cap(tmp_path):
    with (tmp_path / "claims.npy").open("wb") as file:
        header = {"descr": "<f4", "fortran_order": False, "shape": (10**7, 10**10)}
        np.lib.format.write_array_header_1_0(file, header)
    with h5py.File(tmp_path / "claims.h5", "w") as file:
        file.create_dataset("data", (10**5, 10**9), "f4", chunks=(10, 1000), compression="gzip")
    lead_in = b"TDSm" + struct.pack("<IIQQ", 14, 4713, 2**50, 2**49)
    (tmp_path / "claims.tdms").write_bytes(lead_in + bytes(200))
    (tmp_path / "rows.csv").write_text("time\n" + "1\n" * 2_100_000)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(200 * 2**20))
    paths = sorted(tmp_path.iterdir())
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    causes = json.loads(done.stdout)
    assert list(causes) == [path.name for path in paths]
    assert all(name in cause and "emory" not in cause for name, cause in causes.items())
    assert "2,000,000" in causes["rows.csv"]
