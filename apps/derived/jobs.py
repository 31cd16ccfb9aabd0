"""The job behind a derivation: plan, write a file a chunk, and report."""

import shutil
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Sum
from django.template.defaultfilters import filesizeformat

from apps.accounts.models import User
from apps.common.downloads import safe_name
from apps.datasets.jobs import is_reading
from apps.datasets.storage import checksum
from apps.derived import retention
from apps.derived.models import Derivation, DerivedFile, DerivedKind
from apps.derived.parts import excerpt_of, parts_of
from apps.jobs import log
from apps.jobs.duties import every
from apps.jobs.kinds import CPU_QUEUE, GPU_QUEUE, NotYet, Payload, Step, Work, register
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job
from apps.processing.inputs import FiberInput, files_in, inputs_of, restore, snapshot_of
from apps.processing.models import Detection
from apps.registry import versions
from microseis import __version__
from microseis.denoise import DenoiseSettings
from microseis.denoise.snr import Snr, snr_at, summed_up
from microseis.errors import InputError
from microseis.export.recording import write_recording
from microseis.networks import DENOISING
from microseis.read import Record, Segment, build_record, inspect_file
from microseis.screening import ScreeningSettings
from microseis.times import format_time, to_datetime, to_ns

_EVENTS_MEASURED = 10  # in each denoised file
_NOTHING_TO_WRITE: dict[str, str] = {
    DerivedKind.SCREENED: "no event of the catalog lies in the recordings; check its clock.",
    DerivedKind.LOW_FREQUENCY: "the recordings hold no 9 s without a gap, which this filter needs.",
}


@transaction.atomic
def start_derivation(
    user: User, denoising: Any = None, screening: Any = None, model: Any = None, **values: Any
) -> Derivation:
    derivation = Derivation(software_version=__version__, **values)
    stage = derivation.stage
    if not stage.recordings.exists():
        raise InputError("This stage has no recordings yet. Upload some first.")
    derivation.catalog = derivation.catalog or stage.catalogs.exclude(detector="").first()
    if derivation.kind == DerivedKind.DENOISED:
        versions.require_usable(model, stage.site, DENOISING)
        chosen = (denoising or {}) | ({"method": model.architecture} if model else {})
        full = DenoiseSettings.model_validate(chosen)
        derivation.denoising = full.model_dump(mode="json")
        derivation.model = model or versions.model_for(stage.site, full.method)
    if derivation.kind == DerivedKind.SCREENED:
        if derivation.catalog is None:
            raise InputError("Screening needs a catalog. Process the stage, or import one.")
        derivation.screening = ScreeningSettings.model_validate(screening or {}).model_dump()
    derivation.job = start_job(DERIVE, stage, str(derivation), user)
    derivation.save()
    return derivation


def _derivation_of(job: Job) -> Derivation:
    return Derivation.objects.select_related("model", "catalog").defer("inputs").get(job=job)


def _plan(job: Job, _: Payload) -> None:
    derivation = _derivation_of(job)
    if is_reading(derivation.stage):
        raise NotYet
    derivation.inputs = snapshot_of(derivation.stage.site, derivation.stage)
    derivation.catalog_revision = derivation.catalog.revision if derivation.catalog else None
    derivation.save(update_fields=["inputs", "catalog_revision"])
    sources = restore(derivation.inputs).sources
    if not sources:
        raise InputError("none of the stage's files is usable. Its list of files says why.")
    if not (work := _work(derivation, sources)):
        raise InputError(_NOTHING_TO_WRITE[derivation.kind])
    needed_bytes = 4 * sum(item.payload["values"] for item in work)
    settings.STORAGE_DIR.mkdir(parents=True, exist_ok=True)
    if needed_bytes > (free := shutil.disk_usage(settings.STORAGE_DIR).free):
        sizes = f"{filesizeformat(needed_bytes)}, and the server has {filesizeformat(free)} free"
        raise InputError(f"the files would take {sizes}.")


def _split(job: Job) -> list[Work]:
    derivation = _derivation_of(job)
    return _work(derivation, inputs_of(derivation).sources)


def _work(derivation: Derivation, sources: dict[int, FiberInput]) -> list[Work]:
    catalog = derivation.catalog if derivation.kind == DerivedKind.SCREENED else None
    times = catalog.events.kept().values_list("time", flat=True) if catalog else ()
    events_ns = [to_ns(time) for time in times]
    return [
        Work(
            f"{source.fiber.name} from {format_time(segment.time_ns(part[0].start))}",
            {
                "fiber": fiber_id,
                "segment": index,
                "spans": [(span.start, span.stop, span.step) for span in part],
                "values": segment.channels * sum(map(len, part)),
            },
            GPU_QUEUE if derivation.model else CPU_QUEUE,
        )
        for fiber_id, source in sources.items()
        for index, segment in enumerate(source.record.segments)
        for part in parts_of(derivation, source, segment, events_ns)
    ]


def _write(job: Job, payload: Payload) -> None:
    derivation, spans = _derivation_of(job), [range(*span) for span in payload["spans"]]
    source = inputs_of(derivation).sources[payload["fiber"]]
    segment = source.record.segments[payload["segment"]]
    start, end = (to_datetime(segment.time_ns(at)) for at in (spans[0].start, spans[-1].stop))
    file = DerivedFile(
        derivation=derivation, fiber=source.fiber.name, start_time=start, end_time=end
    )
    fiber = f"{safe_name(source.fiber.name)[:40]}-{payload['fiber']}"
    file.name = f"{fiber}_{start:%Y%m%dT%H%M%S.%f}Z_{derivation.kind}.h5"
    file.path.parent.mkdir(parents=True, exist_ok=True)
    warnings: set[str] = set()
    excerpts = (excerpt_of(derivation, source, segment, span, warnings) for span in spans)
    write_recording(file.path, excerpts, source.fiber, _provenance(derivation, segment, spans))
    file.size_bytes, file.sha256 = file.path.stat().st_size, checksum(file.path)
    if derivation.kind == DerivedKind.DENOISED and derivation.catalog:
        file.snr = _snr_pairs(file, source.record)
    file.save()
    for warning in warnings:
        log.warning(job, f"{source.fiber.name}: {warning}")


def _snr_pairs(file: DerivedFile, original: Record) -> list[list[Snr | None]]:
    records = original, build_record([inspect_file(file.path)])
    seen = Detection.objects.filter(event__catalog=file.derivation.catalog, fiber=file.fiber)
    onsets = seen.filter(time__range=(file.start_time, file.end_time))[:_EVENTS_MEASURED]
    pairs = ([snr_at(record, to_ns(each.time)) for record in records] for each in onsets)
    return [pair for pair in pairs if all(pair)]


def _provenance(derivation: Derivation, segment: Segment, spans: list[range]) -> dict[str, Any]:
    names = {
        piece.info.name
        for piece in segment.pieces
        if piece.offset < spans[-1].stop and spans[0].start < piece.offset + piece.samples
    }
    sources = derivation.stage.recordings.filter(name__in=names).values("name", "sha256")
    return {
        "derived": derivation.kind,
        "sources": list(sources),
        "settings": derivation.denoising or derivation.screening,
        "model_sha256": derivation.model.sha256 if derivation.model else None,
        "simulated": derivation.stage.site.simulated,
    }


def _report(job: Job, _: Payload) -> None:
    derivation = Derivation.objects.get(job=job)
    originals = derivation.stage.recordings.filter(pk__in=files_in(derivation.inputs))
    before, after = (
        rows.aggregate(total=Sum("size_bytes", default=0))["total"]
        for rows in (originals, derivation.files.all())
    )
    lists = derivation.files.values_list("snr", flat=True)
    pairs = [(Snr(*raw), Snr(*clean)) for each in lists for raw, clean in each]
    derivation.report = {
        "original_bytes": before,
        "derived_bytes": after,
        "saved_share": round(1 - after / before, 4) if before else None,
        "snr_events": len(pairs),
        "snr": summed_up(pairs),
    }
    derivation.save(update_fields=["report"])
    log.info(job, f"Wrote {filesizeformat(after)} from {filesizeformat(before)} of originals.")


DERIVE = register(
    "derive", Step("plan", _plan), Step("write", _write, _split), Step("report", _report)
)
every(60, retention.start_what_is_due)
