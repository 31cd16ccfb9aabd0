"""Large catalogs on the running platform: importing, comparing, and then looking at them.

python -m benchmarks.large_catalogs
"""

import io
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import numpy as np

from benchmarks.browser import signed_in
from benchmarks.large_stage import write_file
from microseis.catalog.csv_file import write_events_csv
from microseis.catalog.events import EventTable
from microseis.simulate.demo import START_NS
from microseis.times import NS_PER_S, format_time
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
    with signed_in(platform) as page:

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


def view_times_ms(
    platform: Running, folder: Path, count: int, asked: int
) -> dict[str, tuple[float, float]]:
    """The 95th percentile and the slowest of each view, with windows that never repeat."""
    stage, random = platform.new_stage("Views"), np.random.default_rng(0)
    catalog = import_catalog(platform, stage, catalog_pair(count)[0])
    for index in range(8):
        write_file(folder, index, like=0)
    platform.create("recordings/register/", stage=stage["id"], path=folder.name)
    platform.create("runs/", stage=stage["id"])
    platform.wait_for_jobs(stage["id"], 600)
    fiber = platform.get("fibers/", site=stage["site"])["results"][0]["id"]

    def window(length_s: float, within_s: float) -> dict[str, str]:
        start_ns = START_NS + round(random.uniform(0, within_s - length_s) * NS_PER_S)
        return {
            "start": format_time(start_ns),
            "end": format_time(start_ns + round(length_s * 1e9)),
        }

    own, waterfall = {"catalog": catalog}, f"stages/{stage['id']}/waterfall/"
    band = {"fiber": fiber, "low_hz": 10, "high_hz": 200, "remove_common_mode": True}
    views = {
        "A page of events": lambda: ("events/", own | {"page": random.integers(1, count // 100)}),
        "The largest events": lambda: ("events/", own | {"ordering": "-magnitude"}),
        "The events of a window": lambda: ("events/", own | window(count / 2, count)),
        "Every project's events": lambda: ("events/", {}),
        "The stage's page": lambda: (f"../../stages/{stage['id']}/", own),
        "A histogram of all": lambda: ("events/rate/", own | {"bins": random.integers(50, 400)}),
        "A histogram of a window": lambda: ("events/rate/", own | window(count / 2, count)),
        "A map of all": lambda: ("events/map/", own),
        "A map of a window": lambda: ("events/map/", own | window(count / 2, count)),
        "A waterfall of 2 s": lambda: (waterfall, band | window(2, 120)),
        "A waterfall of 100 s": lambda: (waterfall, band | window(100, 120)),
    }
    http = platform.signed_in()
    times_ms = {}
    for name, view in views.items():
        answers = [
            http.get(f"{platform.url}/api/v1/{path}", params=query)
            for path, query in (view() for _ in range(asked))
        ]
        assert all(answer.ok for answer in answers), answers[0].text
        seconds = [answer.elapsed.total_seconds() for answer in answers]
        times_ms[name] = 1000 * np.percentile(seconds, 95), 1000 * max(seconds)
    return times_ms


@click.command(help=__doc__)
@click.option("--events", default=100_000, show_default=True, help="Also run at ten times this.")
@click.option("--views/--no-views", default=True, help="Time the views at ten times as many.")
@click.option("--compare/--no-compare", default=True, help="Time importing and comparing.")
def main(events: int, views: bool, compare: bool) -> None:
    with TemporaryDirectory() as name, Running(Path(name), f"--import-dir={name}") as platform:
        if views:
            (files := Path(name, "files")).mkdir()
            click.echo(f"One catalog of {10 * events:,} events: 95th percentile and slowest of 60")
            for view, (usual, slowest) in view_times_ms(platform, files, 10 * events, 60).items():
                click.echo(f"  {view:26}{usual:6.0f} ms{slowest:7.0f} ms")
        if compare:
            measure_catalogs(platform, 1000)  # imports and compiles
            small, large = (measure_catalogs(platform, count) for count in (events, 10 * events))
            click.echo(f"Two catalogs of {events:,} events, and of ten times as many")
            for step, seconds in small.items():
                ratio = large[step] / seconds
                click.echo(f"  {step:14}{seconds:7.2f} s{large[step]:8.2f} s{ratio:6.1f}x")


if __name__ == "__main__":
    main()
