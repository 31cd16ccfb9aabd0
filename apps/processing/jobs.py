"""The job behind a run: plan, detect chunk by chunk, finish the overviews, make the catalog."""

from dataclasses import asdict
from typing import Any

from django.db import transaction

from apps.accounts.models import User
from apps.catalogs.models import Catalog
from apps.catalogs.storage import add_events
from apps.common.tags import counted, duration
from apps.datasets.jobs import is_reading
from apps.datasets.models import RecordingStatus
from apps.jobs import log
from apps.jobs.kinds import NotYet, Payload, Step, Work, register
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job
from apps.processing.detections import assign_to_events, store_detections, to_science
from apps.processing.inputs import FiberInput, inputs_of, restore, snapshot_of
from apps.processing.models import Run
from apps.sites.models import Stage
from microseis import __version__, pipeline
from microseis.errors import InputError
from microseis.overview import finish_overview
from microseis.times import NS_PER_S, format_time


@transaction.atomic
def start_run(stage: Stage, settings: dict[str, Any], user: User | None, name: str = "") -> Run:
    """Every setting is stored, defaults included, since a later release may change them."""
    if not stage.recordings.exists():
        raise InputError("This stage has no recordings yet. Upload some first.")
    full = pipeline.ProcessSettings.model_validate(settings)
    return Run.objects.create(
        stage=stage,
        name=name,
        job=start_job(PROCESS, stage, f"Process with {full.detector}", user),
        settings=full.model_dump(mode="json"),
        software_version=__version__,
    )


def _run_of(job: Job) -> tuple[Run, pipeline.ProcessSettings]:
    run = Run.objects.defer("inputs").get(job=job)
    return run, pipeline.ProcessSettings.model_validate(run.settings)


def _plan(job: Job, _: Payload) -> None:
    if is_reading(job.stage):
        raise NotYet
    for left_out in job.stage.recordings.exclude(status=RecordingStatus.READY):
        log.warning(job, f"Left out {left_out.name}: {left_out.error or 'it was not read'}")
    snapshot = snapshot_of(job.stage)
    if not snapshot["fibers"]:
        raise InputError("none of the stage's files is usable. Its list of files says why.")
    run, settings = _run_of(job)
    for source in restore(snapshot).values():
        pipeline.plan_chunks(source.record, settings, source.fiber)  # refuses unsuited settings
        _describe(job, source)
    run.inputs, run.software_version = snapshot, __version__
    run.save(update_fields=["inputs", "software_version"])


def _describe(job: Job, source: FiberInput) -> None:
    name, record = source.fiber.name, source.record
    recorded_s = sum(s.end_ns - s.start_ns for s in record.segments) / NS_PER_S
    log.info(
        job, f"{name}: {duration(recorded_s)} recorded, with {counted(len(record.gaps), 'gap')}."
    )
    for warning in record.warnings:
        log.warning(job, warning)


def _split_in_time(job: Job) -> list[Work]:
    run, settings = _run_of(job)
    return [
        Work(
            f"{source.fiber.name} from {format_time(chunk.start_ns)}",
            {"fiber": fiber_id, "chunk": asdict(chunk)},
        )
        for fiber_id, source in inputs_of(run.pk).items()
        for chunk in pipeline.plan_chunks(source.record, settings, source.fiber)
    ]


def _detect(job: Job, payload: Payload) -> None:
    run, settings = _run_of(job)
    source = inputs_of(run.pk)[payload["fiber"]]
    chunk, overview_dir = pipeline.Chunk(**payload["chunk"]), run.overview_dir(payload["fiber"])
    result = pipeline.process_chunk(source.record, chunk, source.fiber, settings, overview_dir)
    store_detections(run, result.detections)
    for warning in result.warnings:
        log.warning(job, f"{source.fiber.name}: {warning}")


def _split_by_fiber(job: Job) -> list[Work]:
    sources = inputs_of(_run_of(job)[0].pk)
    return [Work(f"Overview of {s.fiber.name}", {"fiber": pk}) for pk, s in sources.items()]


def _finish_overview(job: Job, payload: Payload) -> None:
    finish_overview(_run_of(job)[0].overview_dir(payload["fiber"]))


def _make_catalog(job: Job, _: Payload) -> None:
    run, settings = _run_of(job)
    row_ids = {to_science(row): row.pk for row in run.detections.order_by("time", "fiber")}
    events = pipeline.merge_detections(row_ids, settings.merge_window_s)
    segments = (s for source in inputs_of(run.pk).values() for s in source.record.segments)
    number = run.stage.runs.filter(pk__lte=run.pk).count()
    run.catalog = Catalog.objects.create(
        stage=run.stage,
        name=run.name or f"DAS, {settings.detector}, run {number}",
        sensor=Catalog.Sensor.DAS,
        detector=settings.detector,
        coverage_ns=sorted([segment.start_ns, segment.end_ns] for segment in segments),
    )
    run.save(update_fields=["catalog"])
    fibers = [sorted(d.fiber for d in event.detections) for event in events]
    event_ids = add_events(run.catalog, pipeline.event_table(events), fibers).tolist()
    pairs = zip(events, event_ids, strict=True)
    assign_to_events({row_ids[d]: pk for event, pk in pairs for d in event.detections})
    log.info(job, f"Found {counted(len(events), 'event')} in {counted(len(row_ids), 'detection')}.")


PROCESS = register(
    "process",
    Step("plan", _plan),
    Step("detect", _detect, _split_in_time),
    Step("overview", _finish_overview, _split_by_fiber),
    Step("catalog", _make_catalog),
)
