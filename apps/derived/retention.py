"""The only way that originals are deleted without someone asking for each."""

from datetime import timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.template.defaultfilters import filesizeformat
from django.utils import timezone

from apps.common.tags import counted
from apps.datasets import storage
from apps.datasets.jobs import queue_reading
from apps.datasets.models import Recording, RecordingStatus
from apps.derived.models import Derivation, DerivedKind, RetentionRule
from apps.jobs import log
from apps.jobs.kinds import Payload, Step, Work, register
from apps.jobs.lifecycle import start_job
from apps.jobs.models import ACTIVE, Chunk, Job, Status
from apps.processing.inputs import files_in
from apps.processing.models import Run
from microseis.errors import InputError


def start_what_is_due() -> None:
    """The days count from a stage's newest screening, or from the rule if that is the later."""
    for rule in RetentionRule.objects.all():
        due = timezone.now() - timedelta(days=rule.keep_days)
        screenings = Derivation.objects.filter(stage__site=rule.site_id, kind=DerivedKind.SCREENED)
        newest = screenings.order_by("stage_id", "-id").distinct("stage_id").values("pk")
        ripe = screenings.filter(
            pk__in=newest, job__status=Status.SUCCEEDED, job__finished_at__lte=due
        )
        for screening in ripe.defer("inputs") if rule.created_at <= due else ():
            stage, work = screening.stage, Work("Retention", {"derivation": screening.pk})
            was_tried = Chunk.objects.filter(job__stage=stage, payload=work.payload).exists()
            if not (was_tried or stage.jobs.filter(status__in=ACTIVE).exists()):
                start_job(RETAIN, stage, "Apply the retention rule", None, [work])


def _retain(job: Job, payload: Payload) -> None:
    screening = Derivation.objects.filter(pk=payload["derivation"]).first()
    if screening is None or not RetentionRule.objects.filter(site=job.site_id).exists():
        raise InputError("the screening or the rule has been removed, so nothing is deleted.")
    doomed = list(_screened_originals(screening))
    _put_excerpts_in_place(screening, {recording.fiber_id for recording in doomed})
    for recording in doomed:
        log.info(job, f"Deleted {recording.name}, with SHA-256 {recording.sha256}.")
        recording.delete()
    size = filesizeformat(sum(recording.size_bytes for recording in doomed))
    log.info(job, f"Deleted {counted(len(doomed), 'original')} of {size} in all.")


def _screened_originals(screening: Derivation) -> QuerySet[Recording]:
    """Only those that were both searched for events and screened, and not read again since."""
    catalog, finished = screening.catalog, Run.objects.filter(job__status=Status.SUCCEEDED)
    run = finished.filter(catalog=catalog).first() if catalog else None
    if not (catalog and run and run.inputs):
        raise InputError("the catalog is not from a finished run, so nothing is deleted.")
    if catalog.revision != screening.catalog_revision:
        raise InputError(f"{catalog} has changed since it was screened. Screen the stage again.")
    searched, screened = files_in(run.inputs), files_in(screening.inputs)
    uploaded = screening.stage.recordings.filter(in_place=False, status=RecordingStatus.READY)
    unchanged = uploaded.filter(saved_at__lte=screening.job.finished_at)
    return unchanged.filter(pk__in=[pk for pk in screened if screened[pk] == searched.get(pk)])


def _put_excerpts_in_place(screening: Derivation, fiber_ids: set[int | None]) -> None:
    fibers = (entry["fiber"] for entry in (screening.inputs or {})["fibers"])
    id_by_name, recordings = {f["name"]: f["id"] for f in fibers if f["id"] in fiber_ids}, []
    for file in screening.files.filter(fiber__in=id_by_name):
        if not file.path.is_file() or storage.checksum(file.path) != file.sha256:
            raise InputError(f"{file.name} is missing or damaged, so nothing is deleted.")
        recording = screening.stage.recordings.create(
            name=file.name,
            size_bytes=file.size_bytes,
            location=f"uploads/screened-{file.pk}",
            chosen_fiber_id=id_by_name[file.fiber],
        )
        if not recording.path.exists():
            (settings.STORAGE_DIR / "uploads").mkdir(exist_ok=True)
            storage.link_or_copy(file.path, recording.path)
        recordings.append(recording)
    if recordings:
        queue_reading(screening.stage, recordings, None)


RETAIN = register("retain", Step("retain", _retain))
