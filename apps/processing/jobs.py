"""The job behind a run: plan, detect, finish the overviews, associate, locate and size."""

from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Count

from apps.accounts.models import User
from apps.catalogs.models import Catalog
from apps.catalogs.storage import add_events, note_change
from apps.common.tags import counted, duration
from apps.datasets.jobs import is_reading
from apps.datasets.models import RecordingStatus
from apps.jobs import log
from apps.jobs.kinds import CPU_QUEUE, GPU_QUEUE, NotYet, Payload, Step, Work, register
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job
from apps.processing.detections import assign_to_events, in_batches, store_detections
from apps.processing.inputs import FiberInput, inputs_of, restore, snapshot_of
from apps.processing.models import Run
from apps.processing.solutions import solve_events, solver_for
from apps.registry import versions
from apps.registry.models import ModelVersion
from apps.sites.models import Site, Stage, VelocityModel
from microseis import __version__, pipeline
from microseis.catalog.events import EventTable
from microseis.errors import InputError
from microseis.overview import finish_overview
from microseis.times import NS_PER_S, format_time

_EVENTS_A_CHUNK = 40


def default_detector(site: Site) -> str:
    default = versions.site_default(site)
    return default.architecture if default else pipeline.ProcessSettings().detector


@transaction.atomic
def start_run(
    stage: Stage,
    settings: dict[str, Any],
    user: User | None,
    name: str = "",
    model: ModelVersion | None = None,
    velocity_model: VelocityModel | None = None,
) -> Run:
    """Every setting is stored, defaults included, since a later release may change them."""
    if not stage.recordings.exists():
        raise InputError("This stage has no recordings yet. Upload some first.")
    if velocity_model and velocity_model.site_id != stage.site_id:
        raise InputError(f"The velocity model {velocity_model} belongs to another site.")
    versions.require_usable(model, stage.site)
    detector = model.architecture if model else settings.get("detector")
    detector = detector or default_detector(stage.site)
    model = model or versions.model_for(stage.site, detector)
    full = pipeline.ProcessSettings.model_validate(settings | {"detector": detector})
    return Run.objects.create(
        stage=stage,
        name=name,
        job=start_job(PROCESS, stage, f"Process with {model or detector}", user),
        settings=full.model_dump(mode="json"),
        model=model,
        velocity_model=velocity_model,
        software_version=__version__,
    )


def _run_of(job: Job) -> tuple[Run, pipeline.ProcessSettings]:
    run = Run.objects.select_related("model", "stage").defer("inputs").get(job=job)
    return run, pipeline.ProcessSettings.model_validate(run.settings)


def _weights(run: Run) -> Path | None:
    return run.model.path if run.model else None


def _chunks(
    run: Run, settings: pipeline.ProcessSettings, source: FiberInput
) -> list[pipeline.Chunk]:
    """Refuses settings, or a model, that do not suit the record."""
    return pipeline.plan_chunks(source.record, settings, source.fiber, model=_weights(run))


def _plan(job: Job, _: Payload) -> None:
    run, settings = _run_of(job)
    stage = run.stage
    if is_reading(stage):
        raise NotYet
    for left_out in stage.recordings.exclude(status=RecordingStatus.READY):
        log.warning(job, f"Left out {left_out.name}: {left_out.error or 'it was not read'}")
    run.inputs = snapshot_of(stage.site, stage, run.velocity_model)
    inputs = restore(run.inputs)
    pipeline.check_rock(inputs.site, settings, _weights(run))
    sources = inputs.sources.values()
    if not sources:
        raise InputError("none of the stage's files is usable. Its list of files says why.")
    for source in sources:
        _chunks(run, settings, source)
        _describe(job, source)
    run.velocity_model_id = (run.inputs["velocity"] or {}).get("id")
    run.software_version = __version__
    run.save(update_fields=["inputs", "velocity_model", "software_version"])


def _describe(job: Job, source: FiberInput) -> None:
    name, record = source.fiber.name, source.record
    recorded = duration(sum(s.end_ns - s.start_ns for s in record.segments) / NS_PER_S)
    log.info(job, f"{name}: {recorded} recorded, with {counted(len(record.gaps), 'gap')}.")
    for warning in record.warnings:
        log.warning(job, warning)


def _split_in_time(job: Job) -> list[Work]:
    run, settings = _run_of(job)
    return [
        Work(
            f"{source.fiber.name} from {format_time(chunk.start_ns)}",
            {"fiber": fiber_id, "chunk": asdict(chunk)},
            GPU_QUEUE if run.model else CPU_QUEUE,
        )
        for fiber_id, source in inputs_of(run.pk).sources.items()
        for chunk in _chunks(run, settings, source)
    ]


def _detect(job: Job, payload: Payload) -> None:
    run, settings = _run_of(job)
    source = inputs_of(run.pk).sources[payload["fiber"]]
    chunk, overview_dir = pipeline.Chunk(**payload["chunk"]), run.overview_dir(payload["fiber"])
    result = pipeline.process_chunk(
        source.record, chunk, source.fiber, settings, overview_dir, model=_weights(run)
    )
    store_detections(run, result.detections)
    for warning in result.warnings:
        log.warning(job, f"{source.fiber.name}: {warning}")


def _split_by_fiber(job: Job) -> list[Work]:
    sources = inputs_of(_run_of(job)[0].pk).sources
    return [Work(f"Overview of {s.fiber.name}", {"fiber": pk}) for pk, s in sources.items()]


def _finish_overview(job: Job, payload: Payload) -> None:
    finish_overview(_run_of(job)[0].overview_dir(payload["fiber"]))


def _associate(job: Job, _: Payload) -> None:
    run, settings = _run_of(job)
    inputs, row_ids = inputs_of(run.pk), {}

    def detections() -> Any:
        for row, detection in in_batches(run.detections.all()):
            row_ids[detection] = row.pk
            yield detection

    # Only these few values are kept of each event: a stage's picks would not fit in memory.
    found = [
        (e.time_ns, e.confidence, e.fibers, [row_ids.pop(d) for d in e.detections])
        for e in pipeline.join_detections(detections(), inputs.site, settings)
    ]
    time_ns, confidence, fibers, members = zip(*found, strict=True) if found else [()] * 4
    segments = (segment for record in inputs.records.values() for segment in record.segments)
    number = run.stage.runs.filter(pk__lte=run.pk).count()
    run.catalog = Catalog.objects.create(
        stage=run.stage,
        name=run.name or f"DAS, {run.model or settings.detector}, run {number}",
        sensor=Catalog.Sensor.DAS,
        detector=settings.detector,
        coverage_ns=sorted([segment.start_ns, segment.end_ns] for segment in segments),
    )
    run.save(update_fields=["catalog"])
    event_ids = add_events(run.catalog, EventTable.of(time_ns, confidence=confidence), fibers)
    pairs = zip(event_ids.tolist(), members, strict=True)
    assign_to_events({row_id: event_id for event_id, rows in pairs for row_id in rows})


def _split_events(job: Job) -> list[Work]:
    catalog = _run_of(job)[0].catalog
    assert catalog
    ids = list(catalog.events.order_by("id").values_list("id", flat=True))
    return [
        Work(f"Locating from event {first + 1}", {"events": ids[first : first + _EVENTS_A_CHUNK]})
        for first in range(0, len(ids), _EVENTS_A_CHUNK)
    ]


@lru_cache(maxsize=1)
def _solver(run_id: int, settings: pipeline.ProcessSettings) -> pipeline.Solver:
    return solver_for(inputs_of(run_id), settings)


def _locate(job: Job, payload: Payload) -> None:
    run, settings = _run_of(job)
    assert run.catalog
    # An analyst may already be at work on the catalog.
    untouched = run.catalog.events.select_for_update(no_key=True).filter(version=0)
    events = list(untouched.filter(pk__in=payload["events"]).order_by("id"))
    solve_events(events, run.catalog, _solver(run.pk, settings), run.velocity_model_id)
    note_change(run.catalog)


def _sum_up(job: Job, _: Payload) -> None:
    catalog = _run_of(job)[0].catalog
    assert catalog
    log.info(job, f"Found {counted(catalog.event_count, 'event')}.")
    reasons = catalog.events.values_list("unlocated_reason").annotate(count=Count("*"))
    for reason, count in reasons.order_by("-count")[:5]:
        log.info(job, f"{count:,} not located: {reason}." if reason else f"{count:,} located.")


PROCESS = register(
    "process",
    Step("plan", _plan),
    Step("detect", _detect, _split_in_time),
    Step("overview", _finish_overview, _split_by_fiber),
    Step("associate", _associate),
    Step("locate", _locate, _split_events),
    Step("summary", _sum_up),
)
