"""Finding or creating a stage, starting its run, and following it to its results."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dasweb.client.session import Session
from microseis.errors import InputError
from microseis.geometry.site_file import read_site, referenced_tables
from microseis.tables.formats.decoding import decode

Resource = dict[str, Any]


def ensure_site(
    session: Session, site_file: Path, project_name: str | None, overwrite: bool
) -> Resource:
    name = read_site(site_file).name  # a faulty file is refused before anything is created
    project_id = _project_id(session, name, project_name)
    text = site_file.read_bytes()
    tables = referenced_tables(decode(text, None)[0])
    files = {"files": ("site.toml", text)} | {
        table: (Path(table).name, (site_file.parent / table).read_bytes()) for table in tables
    }
    form = {"project": project_id, "overwrite": overwrite}
    return session.patiently(
        lambda: session.once("POST", "sites/load/", data=form, files=files)
    ).json()


def _project_id(session: Session, site_name: str, project_name: str | None) -> int:
    sites = [] if project_name else session.find("sites/", name=site_name)
    if len(sites) > 1:
        raise InputError(
            f"Several projects have a site named {site_name}. Name one with --project."
        )
    if sites:
        return sites[0]["project"]
    return session.find_or_create("projects/", name=project_name or site_name)["id"]


def start_run(session: Session, stage_id: int, settings: dict[str, Any]) -> Resource:
    earlier = {run["id"] for run in session.find("runs/", stage=stage_id)}
    tries = 0

    def attempt() -> Resource:
        nonlocal tries
        tries += 1
        # If only the answer was lost, the run exists, and must not be started twice.
        runs = session.find("runs/", stage=stage_id) if tries > 1 else []
        body = {"stage": stage_id, "settings": settings}
        started = next((run for run in runs if run["id"] not in earlier), None)
        return started or session.once("POST", "runs/", json=body).json()

    return session.patiently(attempt)


def ensure_monitor(session: Session, stage_id: int, rules: dict[str, Any] | None) -> None:
    """For a replay, whose time stamps are not those of now."""
    wanted = {"trust_clock": False} | ({"rules": rules} if rules else {})
    if found := session.find("monitors/", stage=stage_id):
        session.once("PATCH", f"monitors/{found[0]['id']}/", json=wanted)
        session.once("POST", f"monitors/{found[0]['id']}/start/")
    else:
        session.once("POST", "monitors/", json={"stage": stage_id, **wanted})


def follow_job(
    session: Session,
    job_id: int,
    on_progress: Callable[[Resource], object],
    say: Callable[[str], None],
) -> Resource:
    """Relays the log until the job ends, and returns the job."""
    last_entry = 0
    while True:
        job = session.get(f"jobs/{job_id}/").json()
        while entries := session.find("job-log/", job=job_id, after=last_entry):
            for entry in entries:
                say(entry["message"])
            last_entry = entries[-1]["id"]
        on_progress(job)
        if job["status"] not in ("queued", "running"):
            return job
        time.sleep(0.3)


def save_results(session: Session, run_id: int, folder: Path) -> list[Path]:
    catalog_id = session.get(f"runs/{run_id}/").json()["catalog"]
    routes = {
        folder / "events.csv": f"catalogs/{catalog_id}/export/csv/",
        folder / "picks.csv": f"runs/{run_id}/picks/",
    }
    for path, route in routes.items():
        path.write_bytes(session.get(route).content)
    return list(routes)
