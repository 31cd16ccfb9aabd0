import sys
from pathlib import Path

import click
from tqdm import tqdm

from dasweb.client import stages
from dasweb.client.session import Session
from dasweb.client.transfer import named_files, upload_files
from microseis.errors import InputError


@click.command("upload")
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--url", required=True, envvar="DASWEB_URL", help="The server's address.")
@click.option("--token", required=True, envvar="DASWEB_TOKEN", help="Or set DASWEB_TOKEN.")
@click.option("--site", "site_file", required=True, type=click.Path(path_type=Path))
@click.option("--stage", "stage_name", required=True, help="The stage's name.")
@click.option("--project", help="[default: the one with this site, or a new one named after it]")
@click.option("--update-site", is_flag=True, help="Overwrite what differs from the site file.")
@click.option("--detector", help="[default: the site's default]")
@click.option("--wait", is_flag=True, help="Follow the processing to its end.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write events.csv and picks.csv here. Implies --wait.",
)
@click.option("--patience", default=600.0, show_default=True, help="Seconds to outlast an outage.")
def command(
    paths: tuple[Path, ...],
    url: str,
    token: str,
    site_file: Path,
    stage_name: str,
    project: str | None,
    update_site: bool,
    detector: str | None,
    wait: bool,
    out: Path | None,
    patience: float,
) -> None:
    """Upload recordings to a stage and process it. Run it again to resume."""
    files = named_files(paths)
    if out:
        out.mkdir(parents=True, exist_ok=True)
    session = Session(url, token, patience, _say)
    site = stages.ensure_site(session, site_file, project, update_site)
    for difference in site["kept"]:
        _say(f"{difference} Pass --update-site to overwrite it.")
    stage = session.find_or_create("stages/", site=site["id"], name=stage_name)
    _send_all(session, stage["id"], files)
    run = stages.start_run(session, stage["id"], {"detector": detector} if detector else {})
    click.echo(f"{session.site_url}/stages/{stage['id']}/")
    if wait or out:
        _wait_for(session, run["job"])
    if out:
        for path in stages.save_results(session, run["id"], out):
            click.echo(path)


def _send_all(session: Session, stage_id: int, files: dict[Path, str]) -> None:
    total = sum(path.stat().st_size for path in files if path.exists())
    with tqdm(total=total, desc="Uploading", unit="B", unit_scale=True) as bar:

        def advance(more_bytes: int) -> None:
            with bar.get_lock():
                bar.update(more_bytes)

        for refusal in upload_files(session, stage_id, files, advance):
            _say(refusal)


def _wait_for(session: Session, job_id: int) -> None:
    with tqdm(total=100, desc="Processing", bar_format="{l_bar}{bar}| {elapsed}") as bar:
        job = stages.follow_job(
            session, job_id, lambda job: bar.update(round(100 * job["progress"]) - bar.n), _say
        )
    if job["status"] != "succeeded":
        raise InputError(f"The processing ended as {job['status']}. {job['error']}")


def _say(message: str) -> None:
    tqdm.write(message, file=sys.stderr)
