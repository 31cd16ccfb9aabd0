"""The job behind a live run. Each round detects in what has changed, and then updates the catalog.

When nothing is left the job ends, and the scheduler opens it again for the next file.
"""

from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import Min
from django.utils import timezone

from apps.catalogs.models import Catalog
from apps.datasets.models import RecordingStatus
from apps.datasets.records import files_stamp
from apps.jobs import log
from apps.jobs.duties import every
from apps.jobs.kinds import Payload, Step, Work, register
from apps.jobs.lifecycle import add_work, locked, retry_job
from apps.jobs.models import ACTIVE, Job, Status
from apps.monitoring import light, watching, webhooks
from apps.monitoring.health import backlog
from apps.monitoring.merging import replace_detections, update_catalog
from apps.monitoring.models import Monitor
from apps.monitoring.progress import FiberProgress, Progress
from apps.processing.inputs import FiberInput, inputs_of, restore, snapshot_of
from apps.processing.models import Run
from apps.processing.runs import queue_for, run_of
from microseis import pipeline
from microseis.geometry.site import Fiber
from microseis.overview import finish_overview
from microseis.pipeline import growth
from microseis.pipeline.chunks import chunks_between, reach_ns
from microseis.read import build_record
from microseis.spans import united
from microseis.times import NS_PER_S, format_time, to_datetime

_MARGIN_NS = NS_PER_S  # an event's time may lie a little before the sample that owns it
_RETRY_AFTER = timedelta(seconds=30)


def _next_round(job: Job) -> list[Work]:
    run = run_of(job)
    monitor = run.monitor
    progress = Progress.model_validate(monitor.progress)
    if progress.detected and not job.chunks.latest("id").payload.get("merge"):
        return [Work("Updating the catalog", {"merge": progress.detected})]
    progress.detected = []
    if progress.is_done:
        progress.caught_up_to = progress.looked_at
    if monitor.is_active:
        _take_in_files(run, progress)
    spans = {pk: span for pk, fiber in progress.fibers.items() if (span := fiber.take_newest())}
    progress.detected = united(spans.values())
    if progress.is_done:
        progress.caught_up_to = progress.looked_at
    Monitor.objects.filter(pk=monitor.pk).update(progress=progress.model_dump(mode="json"))
    return [
        Work(f"From {format_time(span[0])}", {"fiber": pk, "span": span}, queue_for(run))
        for pk, span in spans.items()
    ]


def _take_in_files(run: Run, progress: Progress) -> None:
    stage, settings, now = run.stage, run.process_settings, timezone.now()
    waiting = stage.recordings.filter(status=RecordingStatus.WAITING)
    progress.looked_at = waiting.aggregate(since=Min("created_at", default=now))["since"]
    if progress.files == (stamp := files_stamp(stage)):
        return
    progress.files = stamp
    run.inputs = snapshot_of(stage.site, stage, run.velocity_model)
    run.velocity_model_id = (run.inputs["velocity"] or {}).get("id")
    run.inputs_revision += 1
    run.save(update_fields=["inputs", "inputs_revision", "velocity_model"])
    sources = restore(run.inputs).sources
    for pk in {*sources, *progress.fibers}:
        fiber = progress.fibers.setdefault(pk, FiberProgress())
        source = sources.get(pk) or FiberInput(Fiber(""), build_record([]))
        record, reach = source.record, partial(reach_ns, fiber=source.fiber, settings=settings)
        fiber.to_do = united([*fiber.to_do, *growth.changed_spans(fiber.known, record, reach)])
        fiber.known = growth.known_of(record)


def _work(job: Job, payload: Payload) -> None:
    run = run_of(job)
    if "span" in payload:
        _detect(run, payload["fiber"], *payload["span"])
    elif "merge" in payload:
        update_catalog(run, payload["merge"])
        Catalog.objects.filter(run=run).update(coverage_ns=inputs_of(run).coverage_ns)
    elif "finish" in payload:
        for fiber_id in inputs_of(run).sources if run.inputs_revision else ():
            finish_overview(run.overview_dir(fiber_id))


def _detect(run: Run, fiber_id: int, start_ns: int, end_ns: int) -> None:
    inputs, settings = inputs_of(run), run.process_settings
    results: list[pipeline.ChunkResult] = []
    if source := inputs.sources.get(fiber_id):
        record, fiber = source.record, source.fiber
        pipeline.check_rock(inputs.site, settings, run.weights.get("model"))
        chunks = chunks_between(record, settings, fiber, start_ns - _MARGIN_NS, end_ns + _MARGIN_NS)
        folder = run.overview_dir(fiber_id)
        results = [
            pipeline.process_chunk(record, chunk, fiber, settings, folder, **run.weights)
            for chunk in chunks
        ]
    found = [detection for result in results for detection in result.detections]
    replace_detections(run, fiber_id, found, start_ns, end_ns)
    for warning in {warning for result in results for warning in result.warnings}:
        log.warning(run.job, warning)
    _note_stretch(run, fiber_id, start_ns, end_ns, results[-1].live_share if results else None)


def _give_up(job: Job, payload: Payload, cause: str) -> None:
    """One bad span must not end the monitoring. It does keep the light from green for a while."""
    log.error(job, f"A span was given up: {cause}")
    spans = [payload["span"]] if "span" in payload else payload.get("merge", [])
    for start_ns, end_ns in spans:
        _note_stretch(run_of(job), payload.get("fiber", 0), start_ns, end_ns, 0.0, cause)


def _note_stretch(
    run: Run, fiber_id: int, start_ns: int, end_ns: int, live_share: float | None, error: str = ""
) -> None:
    stretches, start, end = run.monitor.stretches, to_datetime(start_ns), to_datetime(end_ns)
    stretches.filter(fiber=fiber_id, start__gte=start, end__lte=end).delete()
    if live_share is not None:
        stretches.create(fiber=fiber_id, start=start, end=end, live_share=live_share, error=error)


LIVE = register("live", Step("round", _work, _next_round, repeats=True, give_up=_give_up))


@transaction.atomic
def reopen(job_id: int, work: Work | None = None) -> None:
    """Starts the next round, unless one is under way: the last chunk of that starts the next."""
    job = locked(job_id)
    if job.status == Status.SUCCEEDED and (more := [work] if work else _next_round(job)):
        add_work(job, LIVE.steps[0], more)


def follow_new_files() -> None:
    idle = Monitor.objects.filter(is_active=True).exclude(run__job__status__in=ACTIVE)
    for monitor in idle.select_related("stage", "run__job").defer("run__inputs"):
        job, progress = monitor.run.job, Progress.model_validate(monitor.progress)
        if job.status == Status.CANCELLED:
            light.switch(monitor, False, None, "Stopped, because its job was cancelled.")
        elif job.status == Status.FAILED:
            if job.finished_at and timezone.now() - job.finished_at > _RETRY_AFTER:
                retry_job(job, None)
        elif progress.files != files_stamp(monitor.stage) or backlog(monitor).exists():
            reopen(job.pk)


def _is_any_live() -> bool:
    return Monitor.objects.filter(is_active=True).exists()


every(0.1, follow_new_files, _is_any_live)
every(0.1, watching.scan_folders, _is_any_live)
every(0.25, light.update_lights, _is_any_live)
every(0.25, webhooks.send_what_is_due, _is_any_live)
