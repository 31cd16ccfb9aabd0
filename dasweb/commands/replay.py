"""`dasweb replay`: feeds a stage to a live monitor as if it were being recorded now."""

import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from dasweb.client import stages
from dasweb.client.session import Session
from dasweb.client.transfer import named_files, upload_file
from dasweb.commands._records import read_records, warn
from dasweb.commands._settings import changed_settings
from microseis.geometry.site_file import read_site
from microseis.read import ReadHints
from microseis.times import NS_PER_S
from microseis.traffic_light import LightRules

Send = Callable[[Path, str], None]

_LONGEST_PAUSE_S = 120  # of recorded time; a longer gap is cut to it
_PATIENCE_S = 600


@click.command("replay")
@click.argument(
    "paths", metavar="[PATH]...", nargs=-1, type=click.Path(exists=True, path_type=Path)
)
@click.option(
    "--simulate", type=click.IntRange(3, 7200), metavar="SECONDS", help="In place of PATH."
)
@click.option("--url", envvar="DASWEB_URL", help="The server to upload to.")
@click.option("--token", envvar="DASWEB_TOKEN", help="Or set DASWEB_TOKEN.")
@click.option("--site", "site_file", type=click.Path(path_type=Path), help="The site.toml.")
@click.option("--stage", "stage_name", default="Replay", show_default=True)
@click.option("--project", help="[default: the one with this site, or a new one named after it]")
@click.option(
    "--into", type=click.Path(file_okay=False, path_type=Path), help="Copy to this folder."
)
@click.option("--speed", type=click.FloatRange(0.01), default=1.0, help="Times real speed.")
@click.option(
    "--rule", "rules", metavar="KEY=VALUE", multiple=True, help="Such as red_magnitude=1."
)
def command(
    paths: tuple[Path, ...],
    simulate: int | None,
    url: str | None,
    token: str | None,
    site_file: Path | None,
    stage_name: str,
    project: str | None,
    into: Path | None,
    speed: float,
    rules: tuple[str, ...],
) -> None:
    """Send each file when its recording would have ended, to a server or into a watched folder.

    On a server it creates what is missing, the stage's monitor included.
    """
    if bool(paths) == bool(simulate):
        raise click.UsageError("Give either recordings or --simulate.")
    if not into and not (url and token and (site_file or simulate)):
        raise click.UsageError("Give --url, --token and --site, or a folder with --into.")
    light_rules = changed_settings(LightRules, rules).model_dump() if rules else None
    with ExitStack() as stack:
        if simulate:
            from microseis.simulate.demo import write_demo_stage

            warn("Simulating a stage with three fibers")
            folder = Path(stack.enter_context(TemporaryDirectory()))
            demo = write_demo_stage(folder, duration_s=simulate, file_s=5)
            paths, site_file = demo.files, demo.site_file
        schedule = _schedule(paths, site_file)
        if into:
            send: Send = partial(_copy, into)
        else:
            assert url and token and site_file
            session = Session(url, token, _PATIENCE_S, warn)
            site = stages.ensure_site(session, site_file, project, overwrite=False)
            stage = session.find_or_create("stages/", site=site["id"], name=stage_name)["id"]
            stages.ensure_monitor(session, stage, light_rules)
            click.echo(f"{session.site_url}/stages/{stage}/live/")
            send = partial(upload_file, session, stage, on_offset=lambda _: None)
        for path, name in _in_time(schedule, speed):
            send(path, name)
            warn(f"Sent {name}")


def _schedule(paths: tuple[Path, ...], site_file: Path | None) -> list[tuple[float, Path, str]]:
    """Each file with the recorded seconds that pass before it is complete."""
    names = named_files(paths)
    records = read_records(
        tuple(names), read_site(site_file).fibers if site_file else (), ReadHints()
    )
    pieces = [piece for r in records.values() for segment in r.segments for piece in segment.pieces]
    ends = sorted({piece.info.path: piece.end_ns for piece in pieces}.items(), key=lambda e: e[1])
    schedule, before_ns = [], min(piece.start_ns for piece in pieces)
    for path, end_ns in ends:
        schedule.append((min((end_ns - before_ns) / NS_PER_S, _LONGEST_PAUSE_S), path, names[path]))
        before_ns = end_ns
    return schedule


def _in_time(schedule: list[tuple[float, Path, str]], speed: float) -> Iterator[tuple[Path, str]]:
    due = time.monotonic()
    for pause_s, path, name in schedule:
        due += pause_s / speed
        time.sleep(max(due - time.monotonic(), 0))
        yield path, name


def _copy(folder: Path, path: Path, name: str) -> None:
    target = folder / name
    target.parent.mkdir(parents=True, exist_ok=True)
    if not target.exists():  # it may be the original
        Path(shutil.copyfile(path, target.with_name(f".{target.name}"))).rename(target)
