"""The default run against a DASCore and ObsPy script that only detects, and against real time.

    python -m benchmarks.run_speed

The files are in the page cache, and all is imported and compiled before the clock starts.
"""

import os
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

from benchmarks.large_stage import EVENTS_A_FILE, FILE_S, record_of, write_file, write_site
from microseis.denoise import DenoiseSettings, Denoising
from microseis.export.recording import Excerpt, write_recording
from microseis.geometry.site import Site
from microseis.geometry.site_file import read_site
from microseis.magnitude import Magnitude
from microseis.pipeline import (
    LocalRun,
    ProcessSettings,
)
from microseis.threads import keep_freed_memory, thread_count


def run(paths: list[Path], site: Site, detector: str = "neural", count: int | None = None) -> int:
    """The events found, or with the default detector those that also got a place and a size."""
    records = {site.fibers[0]: record_of(paths, count)}
    locator = "none" if detector != "neural" else ProcessSettings().locator
    solved = LocalRun(site, records, ProcessSettings(detector=detector, locator=locator)).events()
    return sum(locator == "none" or isinstance(each.local, Magnitude) for _, each in solved)


def read(paths: list[Path]) -> None:
    for path in paths:
        np.fromfile(path, np.uint8)


def denoise(paths: list[Path], site: Site) -> None:
    """To a file, as the command does."""
    (segment,), (fiber,) = record_of(paths).segments, site.fibers
    whole = range(segment.samples)
    slabs = Denoising(segment, fiber, DenoiseSettings()).slabs(whole)
    write_recording(paths[0].with_name("denoised.h5"), [Excerpt(segment, whole, slabs)], fiber, {})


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


def compare(runs: dict[str, Callable[[], int | None]], files: int, repeats: int) -> None:
    events = {name: work() for name, work in runs.items()}  # also the warm-up
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(repeats):  # in turn, so that a busy machine slows all alike
        for name, work in runs.items():
            start = time.perf_counter()
            work()
            seconds[name].append((time.perf_counter() - start) / files)
    ours = median(next(iter(seconds.values())))
    for name, times in seconds.items():
        found = "" if events[name] is None else f"{events[name]} of {files * EVENTS_A_FILE} events"
        figures = f"{median(times) * 1e3:6.0f} ms a file {median(times) / ours:5.2f} of the first"
        print(f"  {name:32}{figures} {FILE_S / median(times):5.0f} x real time  {found}")


def cost_of(paths: list[Path], site: Site, count: int) -> tuple[float, float]:
    """Seconds, and the peak of memory in MB."""
    keep_freed_memory()
    run(paths, site, count=1)
    start = time.perf_counter()
    run(paths, site, count=count)
    peak_kb = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return time.perf_counter() - start, peak_kb / 1024


@click.command(help=__doc__)
@click.option("--files", default=8, show_default=True, help="In the timed record.")
@click.option("--repeats", default=3, show_default=True)
@click.option("--minutes", default=4, show_default=True, help="Also run at ten times this.")
def main(files: int, repeats: int, minutes: int) -> None:
    keep_freed_memory()
    with TemporaryDirectory() as name:
        paths = [write_file(Path(name), index) for index in range(files)]
        site = read_site(write_site(Path(name)))
        os.sync()
        print(f"1,000 channels, {files} files, {thread_count()} threads, median of {repeats}")
        runs = {
            "The default run": partial(run, paths, site),
            "Reading the bytes": partial(read, paths),
            "DASCore and ObsPy": partial(script, paths, averages_first=False),
            "The same, averaging first": partial(script, paths, averages_first=True),
            "STA/LTA": partial(run, paths, site, "sta-lta"),
            "Semblance": partial(run, paths, site, "semblance"),
            "The default denoiser": partial(denoise, paths, site),
        }
        compare(runs, files, repeats)
        for length in (minutes, 10 * minutes) if minutes else ():
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                cost = pool.submit(cost_of, paths, site, length * 60 // FILE_S).result()
            print(f"  {length:3} minutes take {cost[0]:.1f} s, and {cost[1]:.0f} MB at the peak")
    with TemporaryDirectory() as name:
        wide, site = [write_file(Path(name), 0, 4000)], read_site(write_site(Path(name), 4000))
        print("4,000 channels")
        compare({"The default run": partial(run, wide, site, count=files)}, files, 1)


if __name__ == "__main__":
    main()
