"""The job behind a run: plan, detect, finish the overviews, associate, locate and size."""

from dataclasses import asdict
from functools import lru_cache
from typing import Any

from django.db import transaction
from django.db.models import Count

from apps.accounts.models import User
from apps.catalogs.storage import add_events, note_change
from apps.common.tags import counted, duration
from apps.datasets.jobs import is_reading
from apps.datasets.models import RecordingStatus
from apps.jobs import log
from apps.jobs.kinds import NotYet, Payload, Step, Work, register
from apps.jobs.models import Job
from apps.processing.detections import assign_to_events, in_batches, store_detections
from apps.processing.inputs import FiberInput, inputs_of, restore, snapshot_of
from apps.processing.models import Run
from apps.processing.runs import create_catalog, create_run, queue_for, run_of
from apps.processing.solutions import solve_events, solver_for
from apps.sites.models import Stage
from microseis import __version__, pipeline
from microseis.catalog.events import EventTable
from microseis.errors import InputError
from microseis.overview import finish_overview
from microseis.times import NS_PER_S, format_time

_EVENTS_A_CHUNK = 40


@transaction.atomic
def start_run(stage: Stage, settings: dict[str, Any], user: User | None, **choices: Any) -> Run:
    """`choices` are the further arguments of `create_run`."""
    if not stage.recordings.exists():
        raise InputError("This stage has no recordings yet. Upload some first.")
    return create_run(PROCESS, "Process", stage, settings, user, **choices)


def _chunks(run: Run, source: FiberInput) -> list[pipeline.Chunk]:
    """Refuses settings, or a model, that do not suit the record."""
    return pipeline.plan_chunks(source.record, run.process_settings, source.fiber, **run.weights)


def _plan(job: Job, _: Payload) -> None:
    run = run_of(job)
    stage = run.stage
    if is_reading(stage):
        raise NotYet
    for left_out in stage.recordings.exclude(status=RecordingStatus.READY):
        log.warning(job, f"Left out {left_out.name}: {left_out.error or 'it was not read'}")
    run.inputs = snapshot_of(stage.site, stage, run.velocity_model)
    inputs = restore(run.inputs)
    pipeline.check_rock(inputs.site, run.process_settings, run.weights.get("model"))
    sources = inputs.sources.values()
    if not sources:
        raise InputError("none of the stage's files is usable. Its list of files says why.")
    for source in sources:
        _chunks(run, source)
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
    run = run_of(job)
    return [
        Work(
            f"{source.fiber.name} from {format_time(chunk.start_ns)}",
            {"fiber": fiber_id, "chunk": asdict(chunk)},
            queue_for(run),
        )
        for fiber_id, source in inputs_of(run).sources.items()
        for chunk in _chunks(run, source)
    ]


def _detect(job: Job, payload: Payload) -> None:
    run = run_of(job)
    source = inputs_of(run).sources[payload["fiber"]]
    chunk, overview_dir = pipeline.Chunk(**payload["chunk"]), run.overview_dir(payload["fiber"])
    result = pipeline.process_chunk(
        source.record, chunk, source.fiber, run.process_settings, overview_dir, **run.weights
    )
    store_detections(run, result.detections)
    for warning in result.warnings:
        log.warning(job, f"{source.fiber.name}: {warning}")


def _split_by_fiber(job: Job) -> list[Work]:
    sources = inputs_of(run_of(job)).sources
    return [Work(f"Overview of {s.fiber.name}", {"fiber": pk}) for pk, s in sources.items()]


def _finish_overview(job: Job, payload: Payload) -> None:
    finish_overview(run_of(job).overview_dir(payload["fiber"]))


def _associate(job: Job, _: Payload) -> None:
    run = run_of(job)
    inputs, row_ids = inputs_of(run), {}

    def detections() -> Any:
        for row, detection in in_batches(run.detections.all()):
            row_ids[detection] = row.pk
            yield detection

    # Only these few values are kept of each event: a stage's picks would not fit in memory.
    found = [
        (e.time_ns, e.confidence, e.fibers, [row_ids.pop(d) for d in e.detections])
        for e in pipeline.join_detections(detections(), inputs.site, run.process_settings)
    ]
    time_ns, confidence, fibers, members = zip(*found, strict=True) if found else [()] * 4
    catalog = create_catalog(run, "run", inputs.coverage_ns)
    event_ids = add_events(catalog, EventTable.of(time_ns, confidence=confidence), fibers)
    pairs = zip(event_ids.tolist(), members, strict=True)
    assign_to_events({row_id: event_id for event_id, rows in pairs for row_id in rows})


def _split_events(job: Job) -> list[Work]:
    catalog = run_of(job).catalog
    assert catalog
    ids = list(catalog.events.order_by("id").values_list("id", flat=True))
    return [
        Work(f"Locating from event {first + 1}", {"events": ids[first : first + _EVENTS_A_CHUNK]})
        for first in range(0, len(ids), _EVENTS_A_CHUNK)
    ]


@lru_cache(maxsize=1)
def _solver(run: Run) -> pipeline.Solver:
    return solver_for(inputs_of(run), run.process_settings)


def _locate(job: Job, payload: Payload) -> None:
    run = run_of(job)
    assert run.catalog
    # An analyst may already be at work on the catalog.
    untouched = run.catalog.events.select_for_update(no_key=True).filter(version=0)
    events = list(untouched.filter(pk__in=payload["events"]).order_by("id"))
    solve_events(events, run.catalog, _solver(run), run.velocity_model_id)
    note_change(run.catalog)


def _sum_up(job: Job, _: Payload) -> None:
    catalog = run_of(job).catalog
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
