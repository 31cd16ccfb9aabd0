"""Reading, conditioning and detection against a DASCore and ObsPy script, and peak memory.

    python -m benchmarks.detection_speed

The files are simulated: 15 s of 1,000 channels at 2 kHz, as big-endian float32 SEG-Y. They are in
the page cache, and everything is imported and compiled before the clock starts.
"""

import os
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click
import numpy as np

from microseis.geometry.site import Fiber
from microseis.overview import finish_overview
from microseis.pipeline import ProcessSettings, plan_chunks, process_chunk
from microseis.read import ReadHints, build_record, inspect_file
from microseis.simulate.demo import ROCK, START_NS
from microseis.simulate.direct import add_direct_waves
from microseis.simulate.noise import FiberNoise
from microseis.simulate.segy import write_segy
from microseis.simulate.sources import Source, fault_mechanism
from microseis.simulate.wavelets import Brune
from microseis.simulate.waves import Recorder
from microseis.threads import thread_count
from microseis.times import NS_PER_S, to_datetime

CHANNELS, RATE_HZ, FILE_S = 1000, 2000, 15


def write_file(folder: Path, index: int) -> Path:
    """Noise, and one event in the middle."""
    count = FILE_S * RATE_HZ
    samples = 20 * FiberNoise(CHANNELS, RATE_HZ, 1.0).samples(index * count, count)
    mechanism = fault_mechanism(ROCK, np.eye(3)[0], np.eye(3)[1])
    source = Source(7.0, np.array([400, 250, 50.0]), -0.8, mechanism, Brune(100))
    recorder = Recorder(np.outer(np.arange(CHANNELS), [1.0, 0, 0]), 10, RATE_HZ)
    add_direct_waves(samples, 0, recorder, ROCK, source)
    path = folder / f"simulated_{index}.sgy"
    start_ns = START_NS + index * FILE_S * NS_PER_S
    write_segy(path, samples, start_ns, RATE_HZ, 1.0, 10, as_integers=False)
    return path


def ours(paths: list[Path], count: int | None = None, overview_dir: Path | None = None) -> int:
    """Events in a record of `count` files, which goes round `paths` if there are too few."""
    starts = (START_NS + n * FILE_S * NS_PER_S for n in range(count or len(paths)))
    record = build_record(
        inspect_file(paths[n % len(paths)], ReadHints(start_time=to_datetime(start_ns)))
        for n, start_ns in enumerate(starts)
    )
    settings, fiber = ProcessSettings(detector="sta-lta"), Fiber("simulated")
    chunks = plan_chunks(record, settings, fiber)
    results = (process_chunk(record, chunk, fiber, settings, overview_dir) for chunk in chunks)
    return sum(len(result.detections) for result in results)


def script(paths: list[Path], averages_first: bool) -> int:
    """The same steps, less spike removal, picking and joining files, which would only slow it.

    Scripts usually filter and decimate what they read. Averaging channels first is the tuned order.
    """
    import dascore
    from obspy.signal.trigger import recursive_sta_lta, trigger_onset

    def averaged(patch: dascore.Patch) -> dascore.Patch:
        data = patch.data.reshape(len(patch.data), -1, 4).mean(axis=2)
        coords = {"time": patch.get_coord("time"), "channel": np.arange(data.shape[1])}
        return dascore.Patch(data=data, coords=coords, dims=("time", "channel"))

    events = 0
    for path in paths:
        patch = dascore.read(path)[0].transpose("time", "channel")
        patch = averaged(patch) if averages_first else patch
        patch = patch.detrend("time", "constant").pass_filter(time=(10, 200))
        patch = patch.decimate(time=4, filter_type=None)  # the band-pass already prevents aliasing
        data = (patch if averages_first else averaged(patch)).data.T
        data = data - np.median(data, axis=0)
        data /= np.median(np.abs(data), axis=1, keepdims=True)
        stack = np.mean([recursive_sta_lta(row, 25, 1000) for row in data], axis=0)
        events += len(trigger_onset(stack, 2.5 * np.median(stack), np.median(stack)))
    return events


def compare_speed(paths: list[Path], repeats: int) -> None:
    runs: dict[str, Callable[[list[Path]], int]] = {
        "dasweb": ours,
        "DASCore and ObsPy": partial(script, averages_first=False),
        "the same, averaging channels first": partial(script, averages_first=True),
    }
    events = {name: run(paths) for name, run in runs.items()}  # also the warm-up
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(repeats):  # in turn, so that a busy machine slows all alike
        for name, run in runs.items():
            start = time.perf_counter()
            run(paths)
            seconds[name].append((time.perf_counter() - start) / len(paths))
    print(f"{len(paths)} files, {thread_count()} threads, median of {repeats} runs")
    for name, times in seconds.items():
        ratio = median(times) / median(seconds["dasweb"])
        print(f"  {name:36}{median(times) * 1e3:6.0f} ms a file {ratio:5.1f}x", end="")
        print(f"  {events[name]} triggers on {len(paths)} events")


def peak_memory_mb(paths: list[Path], count: int) -> float:
    with TemporaryDirectory() as folder:
        ours(paths, count, Path(folder))
        finish_overview(Path(folder))
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage carries over the peak of the parent
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


@click.command(help=__doc__)
@click.option("--files", default=4, show_default=True, help="Files in the timed record.")
@click.option("--repeats", default=3, show_default=True)
@click.option("--minutes", default=6, show_default=True, help="The shorter record for memory.")
def main(files: int, repeats: int, minutes: int) -> None:
    with TemporaryDirectory() as folder:
        paths = [write_file(Path(folder), index) for index in range(files)]
        os.sync()
        compare_speed(paths, repeats)
        print("Peak memory of a fresh process, overview included")
        for length in (minutes, 10 * minutes):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                peak_mb = pool.submit(peak_memory_mb, paths, length * 60 // FILE_S).result()
            print(f"  {length:3} minutes {peak_mb:6.0f} MB")


if __name__ == "__main__":
    main()
