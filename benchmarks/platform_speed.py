"""What the queue and the database add to a run, and how soon a live event reaches the page.

python -m benchmarks.platform_speed
"""

import os
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click

from benchmarks.browser import signed_in
from benchmarks.large_catalogs import timed
from benchmarks.large_stage import EVENTS_A_FILE, write_file, write_site
from dasweb.client import stages
from dasweb.client.session import Session
from dasweb.client.transfer import upload_file, upload_files
from tests.system.running import Running, dasweb

_SHOWS = "count => Number(document.getElementById('event-count').textContent) >= count"


def overhead(platform: Running, session: Session, site: int, paths: list[Path]) -> None:
    folder = paths[0].parent
    bare = ("process", *paths, "--site", folder / "site.toml", "--out", folder / "out")
    stage = platform.create("stages/", site=site, name="Batch")["id"]

    def send() -> None:
        assert not list(upload_files(session, stage, {p: p.name for p in paths}, lambda _: None))
        platform.wait_for_jobs(stage, 600)

    def run() -> None:
        platform.create("runs/", stage=stage)
        assert platform.wait_for_jobs(stage, 600)[0]["status"] == "succeeded"

    upload_s = timed(send)[0]
    run()  # the workers import and compile
    times = [(timed(lambda: dasweb(*bare).check_returncode())[0], timed(run)[0]) for _ in range(3)]
    bare_s, run_s = map(median, zip(*times, strict=True))
    print(f"{len(paths)} files: the bare command takes {bare_s:.1f} s")
    print(f"  A run on the platform {run_s:.1f} s, which is {run_s / bare_s:.2f} times that")
    print(
        f"  Uploading and reading {upload_s:.1f} s; with the run, {(upload_s + run_s) / bare_s:.2f}"
    )


def latency(platform: Running, session: Session, site: int, paths: list[Path], way: str) -> None:
    """From a file's last byte until the page counts its events. The first file is not timed."""
    stage, watched = platform.create("stages/", site=site, name=way)["id"], paths[0].parent / way
    watched.mkdir()
    monitor = platform.create("monitors/", stage=stage, trust_clock=False, folder=way)
    delays_s, shown = [], 0
    with signed_in(platform) as page:
        page.goto(f"/stages/{stage}/live/")
        for path in paths:
            if way == "watched":
                (watched / path.name).hardlink_to(path)
            else:
                upload_file(session, stage, path, path.name, lambda _: None)
            arrived = time.perf_counter()
            while not page.evaluate(_SHOWS, shown + EVENTS_A_FILE - 2):
                page.wait_for_timeout(30)
            delays_s.append(time.perf_counter() - arrived)
            page.wait_for_timeout(3000)
            shown = int(page.locator("#event-count").inner_text())
    platform.create(f"monitors/{monitor['id']}/stop/")
    del delays_s[0]
    print(f"Live, {way}: a median of {median(delays_s):.1f} s, and {max(delays_s):.1f} s at most")


@click.command(help=__doc__)
@click.option("--files", default=32, show_default=True, help="For the run. 0 leaves it out.")
@click.option("--live-files", default=7, show_default=True)
def main(files: int, live_files: int) -> None:
    with TemporaryDirectory() as name, Running(Path(name), f"--import-dir={name}") as platform:
        paths = [write_file(Path(name), n, like=0) for n in range(max(files, live_files))]
        session = Session(platform.url, platform.token, 60, print)
        site = stages.ensure_site(session, write_site(Path(name)), None, False)["id"]
        os.sync()
        if files:
            overhead(platform, session, site, paths[:files])
        for way in ("uploaded", "watched") if live_files else ():
            latency(platform, session, site, paths[:live_files], way)


if __name__ == "__main__":
    main()
