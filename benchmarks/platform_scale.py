"""The running platform under load: large catalogs, and a long stage. All data is simulated.

python -m benchmarks.platform_scale
"""

import io
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.detection_speed import FILE_S, RATE_HZ, write_file
from microseis.catalog.csv_file import write_events_csv
from microseis.catalog.events import EventTable
from microseis.read import inspect_file, read_samples
from microseis.simulate.demo import START_NS
from microseis.times import NS_PER_S, to_datetime
from tests.system.browsing import sign_in
from tests.system.running import Running


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def catalog_pair(count: int) -> list[bytes]:
    """An event a second. Four in five are in both, and the second clock is six hours behind."""
    random = np.random.default_rng(count)
    time_s = random.uniform(0, count, round(1.2 * count))
    place_m = random.normal([0, 0, 2400], [40, 200, 60], (len(time_s), 3))
    files = []
    for rows, clock_s in ((slice(count), 0), (slice(-count, None), -21_600)):
        time_ns = (random.normal(time_s[rows] + clock_s, 0.01) * NS_PER_S).astype(np.int64)
        east_m, north_m, depth_m = random.normal(place_m[rows], 10).T
        place = {"east_m": east_m, "north_m": north_m, "depth_m": depth_m}
        magnitude = random.exponential(0.43, count) - 2.5
        text = io.StringIO()
        write_events_csv(EventTable.of(START_NS + time_ns, magnitude=magnitude, **place), text)
        files.append(text.getvalue().encode())
    return files


def import_catalog(platform: Running, stage: dict[str, Any], data: bytes) -> int:
    form = {"site": stage["site"], "stage": stage["id"], "kind": "events"}
    table = platform.request("POST", "tables/", data=form, files={"file": ("a.csv", data)}).json()
    return platform.create(f"tables/{table['id']}/import/")["catalogs"][0]


def map_times_s(platform: Running, stage_id: int) -> tuple[float, float]:
    """From opening the comparison until its map is drawn, and then one zoom of the map."""
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(base_url=platform.url)
        page.set_default_timeout(300_000)
        sign_in(page, "admin", platform.password)

        def open_map() -> None:
            page.goto(f"/stages/{stage_id}/compare/")
            page.locator("#figure-map").scroll_into_view_if_needed()
            page.wait_for_selector("#figure-map .legend")

        zoom = "async () => { await Plotly.relayout('figure-map', {'xaxis.range': [-50, 50]}) }"
        open_s = timed(open_map)[0]
        page.wait_for_timeout(5000)  # the figures beside it finish
        return open_s, timed(lambda: page.evaluate(zoom))[0]


def measure_catalogs(platform: Running, count: int) -> dict[str, float]:
    stage, files = platform.new_stage(f"{count} events"), catalog_pair(count)
    import_s, (a, b) = timed(lambda: [import_catalog(platform, stage, data) for data in files])
    compare_s, found = timed(lambda: platform.get("comparison/summary/", a=a, b=b))
    assert abs(found["clock_offset_s"] - 21_600) < 0.01, found["clock_offset_s"]
    open_s, zoom_s = map_times_s(platform, stage["id"])
    return {"import both": import_s, "match": compare_s, "open the map": open_s, "zoom": zoom_s}


def worker_peak_mb(platform: Running, folder: Path, minutes: int) -> tuple[float, float]:
    """Of the default run. One file's samples stand in for all, dated by the names of links."""
    stage, array = platform.new_stage(f"{minutes} minutes"), folder / "samples.npy"
    if not array.exists():
        np.save(array, read_samples(inspect_file(write_file(folder, 0))))
    hints = {"sample_rate_hz": RATE_HZ, "channel_spacing_m": 1}
    platform.create("fibers/", site=stage["site"], name="Simulated", hints=hints)
    (folder / str(minutes)).mkdir()
    for number in range(minutes * 60 // FILE_S):
        start = to_datetime(START_NS + number * FILE_S * NS_PER_S)
        (folder / str(minutes) / f"{start:%Y%m%d_%H%M%S}.npy").hardlink_to(array)
    platform.create("recordings/register/", stage=stage["id"], path=str(minutes))
    platform.wait_for_jobs(stage["id"], timeout_s=1800)
    platform.create("runs/", stage=stage["id"])
    run_s, jobs = timed(lambda: platform.wait_for_jobs(stage["id"], timeout_s=1800))
    assert jobs[0]["status"] == "succeeded", jobs[0]["error"]
    statuses = (
        Path(f"/proc/{p.pid}/status").read_text() for p in platform.service("celery").children()
    )
    return max(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) / 1024, run_s


@click.command(help=__doc__)
@click.option("--events", default=100_000, show_default=True, help="Also run at ten times this.")
@click.option("--minutes", default=3, show_default=True, help="Also run at ten times this.")
def main(events: int, minutes: int) -> None:
    with TemporaryDirectory() as name, Running(Path(name), f"--import-dir={name}") as platform:
        if events:
            measure_catalogs(platform, 1000)  # imports and compiles
            small, large = (measure_catalogs(platform, count) for count in (events, 10 * events))
            click.echo(f"Two catalogs of {events:,} events, and of ten times as many")
            for step, seconds in small.items():
                click.echo(
                    f"  {step:14}{seconds:7.2f} s{large[step]:8.2f} s{large[step] / seconds:6.1f}x"
                )
        for length in (minutes, 10 * minutes) if minutes else ():
            peak_mb, run_s = worker_peak_mb(platform, Path(name), length)
            click.echo(
                f"{length} minutes: a worker peaks at {peak_mb:.0f} MB; the run takes {run_s:.0f} s"
            )


if __name__ == "__main__":
    main()
