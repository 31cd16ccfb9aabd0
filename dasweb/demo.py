"""The example project: a simulated stage that goes through the same jobs as an uploaded one."""

import shutil
import time
from collections.abc import Callable
from dataclasses import replace

from django.conf import settings
from django.db import transaction

from apps.accounts.models import Project, User
from apps.accounts.projects import create_project, local_administrator
from apps.catalogs.models import Catalog
from apps.catalogs.storage import add_events
from apps.datasets.jobs import queue_reading
from apps.jobs.models import ACTIVE, Job, Status
from apps.processing.jobs import start_run
from apps.sites.columns import to_columns
from apps.sites.loading import load_site
from apps.sites.models import Pumping, Stage
from microseis.catalog.events import EventTable
from microseis.geometry.site_file import read_site
from microseis.simulate import companions
from microseis.simulate.demo import DemoStage, write_demo_stage
from microseis.times import NS_PER_S

PROJECT_NAME = "Demo (simulated)"
# An invented place, so that the exports which need latitude and longitude can be tried.
_CRS = "+proj=tmerc +lat_0=32 +lon_0=-102 +datum=WGS84"
_DATUM_ELEVATION_M = 850.0


def add_demo(say: Callable[[str], None], keep_alive: Callable[[], None]) -> None:
    """Adds the project unless it is there, and waits for its jobs."""
    owner = local_administrator()
    if owner and not Project.objects.filter(name=PROJECT_NAME).exists():
        say("Simulating a stage with three fibers")
        folder = settings.STORAGE_DIR / "uploads" / "demo"
        shutil.rmtree(folder, ignore_errors=True)
        demo = write_demo_stage(folder)
        _store(demo, owner)
        for site_file in set(folder.iterdir()) - set(demo.files):
            site_file.unlink()
    jobs = Job.objects.filter(stage__site__project__name=PROJECT_NAME)
    if jobs.filter(status__in=ACTIVE).exists():
        say("Processing it. The first run also compiles the numerical code.")
    while jobs.filter(status__in=ACTIVE).exists():
        keep_alive()
        time.sleep(0.2)
    for job in jobs.filter(status=Status.FAILED):
        say(f"The demo's job '{job}' failed: {job.error}")


@transaction.atomic
def _store(demo: DemoStage, owner: User) -> None:
    project = create_project(owner, PROJECT_NAME, "Everything in this project is simulated.")
    source = replace(read_site(demo.site_file), crs=_CRS, datum_elevation_m=_DATUM_ELEVATION_M)
    site, _ = load_site(project, source, overwrite=True)
    stage = site.stages.create(name="Stage 1")
    recordings = [
        stage.recordings.create(
            name=path.name,
            size_bytes=path.stat().st_size,
            location=str(path.relative_to(settings.STORAGE_DIR)),
        )
        for path in demo.files
    ]
    _add_companions(stage, demo.sources)
    queue_reading(stage, recordings, owner)
    start_run(stage, {}, owner)


def _add_companions(stage: Stage, sources: EventTable) -> None:
    site = stage.site
    path, perforations = companions.treatment_well(sources)
    stage.well = site.wells.create(name="T1", path=to_columns(path))
    stage.save()
    geophones = companions.geophone_array(sources)
    site.pointsets.create(name="Stage 1", kind="perforations", points=to_columns(perforations))
    site.pointsets.create(name="Array", kind="geophones", points=to_columns(geophones))
    span_ns = int(sources.time_ns.min()) - 5 * NS_PER_S, int(sources.time_ns.max()) + 5 * NS_PER_S
    curve = to_columns(companions.pumping_curve(*span_ns))
    Pumping.objects.create(stage=stage, name="Pumping (simulated)", curve=curve)
    catalog = stage.catalogs.create(name="Geophones (simulated)", sensor=Catalog.Sensor.GEOPHONE)
    add_events(catalog, companions.geophone_catalog(sources))
