"""Print how long reading takes: `python -m benchmarks.reading_speed`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import repeat
from typing import Any

import numpy as np

from microseis.read import inspect_file, read_samples
from tests.science.read import writers as w

FILES = {
    "SEG-Y, big-endian floats": (w.write_segy, np.float32),
    "SEG-Y, IBM floats": (partial(w.write_segy, kind="ibm"), np.float32),
    "TDMS, int16, one segment": (w.write_interleaved_tdms, np.int16),
    "TDMS, int16, 15 segments": (partial(w.write_interleaved_tdms, segments=15), np.int16),
    "PRODML, int16, contiguous": (w.write_prodml, np.int16),
    "PRODML, int16, full-width chunks": (
        partial(w.write_prodml, chunks=(1024, 1000)),
        np.int16,
    ),
    "PRODML, int16, tiles": (partial(w.write_prodml, chunks=True), np.int16),
    "Terra15 velocity": (partial(w.write_terra15, velocity=True), np.float32),
}


def best_ms(function: Callable[[Any], object], argument: Any) -> float:
    return 1000 * min(repeat(partial(function, argument), number=1, repeat=7))


def main() -> None:
    data = w.noise(channels=1000, samples=30_000)
    for label, (write, dtype) in FILES.items():
        with TemporaryDirectory() as folder:
            info = inspect_file(write(Path(folder, "a"), data.astype(dtype), rate_hz=2000.0))
            header_ms, samples_ms = best_ms(inspect_file, info.path), best_ms(read_samples, info)
            print(f"| {label} | {header_ms:.0f} ms | {samples_ms:.1f} ms |")


if __name__ == "__main__":
    main()
