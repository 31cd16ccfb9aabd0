"""Creating a run and its catalog, whether it is of a whole stage or follows one live."""

from typing import Any

from apps.accounts.models import User
from apps.catalogs.models import Catalog
from apps.jobs.kinds import CPU_QUEUE, GPU_QUEUE, JobKind
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job
from apps.processing.models import Run
from apps.registry import versions
from apps.registry.models import ModelVersion
from apps.sites.models import Site, Stage, VelocityModel
from microseis import __version__
from microseis.errors import InputError
from microseis.networks import DENOISING, DETECTING
from microseis.pipeline import ProcessSettings


def default_detector(site: Site) -> str:
    default = versions.site_default(site)
    return default.architecture if default else ProcessSettings().detector


def create_run(
    kind: JobKind,
    verb: str,
    stage: Stage,
    settings: dict[str, Any],
    user: User | None,
    name: str = "",
    model: ModelVersion | None = None,
    denoising_model: ModelVersion | None = None,
    velocity_model: VelocityModel | None = None,
) -> Run:
    """Every setting is stored, defaults included, since a later release may change them."""
    if velocity_model and velocity_model.site_id != stage.site_id:
        raise InputError(f"The velocity model {velocity_model} belongs to another site.")
    versions.require_usable(model, stage.site, DETECTING)
    versions.require_usable(denoising_model, stage.site, DENOISING)
    detector = model.architecture if model else settings.get("detector")
    detector = detector or default_detector(stage.site)
    denoiser = denoising_model.architecture if denoising_model else settings.get("denoiser", "none")
    model = model or versions.model_for(stage.site, detector)
    full = ProcessSettings.model_validate(settings | {"detector": detector, "denoiser": denoiser})
    return Run.objects.create(
        stage=stage,
        name=name,
        job=start_job(kind, stage, f"{verb} with {model or detector}", user),
        settings=full.model_dump(mode="json"),
        model=model,
        denoising_model=denoising_model or versions.model_for(stage.site, denoiser),
        velocity_model=velocity_model,
        software_version=__version__,
    )


def run_of(job: Job) -> Run:
    runs = Run.objects.select_related("model", "denoising_model", "stage__site", "catalog")
    return runs.defer("inputs").get(job=job)


def queue_for(run: Run) -> str:
    return GPU_QUEUE if run.weights else CPU_QUEUE


def create_catalog(run: Run, kind: str, coverage_ns: list[list[int]]) -> Catalog:
    number, detector = run.stage.runs.filter(pk__lte=run.pk).count(), run.settings["detector"]
    locator = run.settings.get("locator")
    located = f", by {locator.replace('-', ' ')}" if locator in ("stack", "guided-waves") else ""
    run.catalog = Catalog.objects.create(
        stage=run.stage,
        name=run.name or f"DAS, {run.model or detector}, {kind} {number}{located}",
        sensor=Catalog.Sensor.DAS,
        detector=detector,
        coverage_ns=coverage_ns,
    )
    run.save(update_fields=["catalog"])
    return run.catalog
