"""Reading one recording's header into the index."""

from collections.abc import Sequence

from apps.datasets import storage
from apps.datasets.models import Recording, RecordingStatus
from apps.jobs import log
from apps.jobs.models import Job
from apps.sites.models import Fiber, Site
from microseis.errors import InputError
from microseis.geometry import site as geometry
from microseis.read import ReadHints, build_record, inspect_file
from microseis.times import to_datetime

FIRST_FIBER_NAME = "Fiber 1"


def index_recording(job: Job, recording: Recording) -> None:
    """A file that cannot be used is kept, with the cause, so its settings can be mended."""
    try:
        _read_header(recording)
    except InputError as error:
        mark_unreadable(job, recording, str(error))
        return
    if twin := _twin_of(recording):
        log.info(job, f"{recording.name} is the same file as {twin.name}, and is stored once.")
        recording.uploads.update(recording=twin)
        recording.save()
        recording.delete()
        return
    recording.status, recording.error = RecordingStatus.READY, ""
    recording.save()
    for warning in recording.warnings:
        log.warning(job, f"{recording.name}: {warning}")


def mark_unreadable(job: Job, recording: Recording, cause: str) -> None:
    recording.status = RecordingStatus.UNREADABLE
    recording.error = cause.removeprefix(f"{recording.name}: ")
    recording.save()
    log.error(job, f"{recording.name}: {recording.error}")


def fiber_of(recording: Recording, fibers: Sequence[Fiber]) -> Fiber:
    by_id = {fiber.pk: fiber for fiber in fibers}
    if recording.chosen_fiber_id in by_id:
        return by_id[recording.chosen_fiber_id]
    match = geometry.fiber_for(recording.name, [geometry.Fiber(f.name, f.files) for f in fibers])
    if match is None:
        patterns = ", ".join(fiber.files for fiber in fibers) or "the site has no fiber"
        raise InputError(f"its name matches no fiber's file pattern ({patterns})")
    return next(fiber for fiber in fibers if fiber.name == match.name)


def _read_header(recording: Recording) -> None:
    recording.fiber = recording.header = recording.start_time = recording.end_time = None
    recording.warnings = []
    _secure(recording)
    recording.fiber = fiber_of(recording, _fibers_of(recording.stage.site))
    stated = {key: value for key, value in recording.hints.items() if value is not None}
    hints = ReadHints.model_validate(recording.fiber.hints | stated)
    info = inspect_file(recording.path, hints, recording.name)
    recording.header, recording.warnings = info.to_json(), list(info.warnings)
    for _, cause in build_record([info]).rejected:
        raise InputError(cause)
    assert info.start_ns is not None and info.end_ns is not None
    recording.start_time, recording.end_time = to_datetime(info.start_ns), to_datetime(info.end_ns)


def _secure(recording: Recording) -> None:
    """Takes the checksum of a new file, and moves an upload into lasting storage."""
    if recording.sha256:
        return
    try:
        recording.sha256 = storage.checksum(recording.path)
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(f"cannot be opened: {error.strerror}") from error
    if not recording.in_place:
        storage.keep_original(recording)


def _fibers_of(site: Site) -> list[Fiber]:
    """A site without fibers gets one, so that a first upload needs no setting up."""
    fibers = list(site.fibers.defer("positions"))
    if not fibers:
        # bulk_create sends no signal, so this fiber does not have every file read again.
        Fiber.objects.bulk_create([Fiber(site=site, name=FIRST_FIBER_NAME)], ignore_conflicts=True)
    return fibers or list(site.fibers.all())


def _twin_of(recording: Recording) -> Recording | None:
    """Equal bytes at another time or on another fiber are data of their own."""
    same = recording.stage.recordings.filter(
        status=RecordingStatus.READY,
        sha256=recording.sha256,
        fiber=recording.fiber,
        start_time=recording.start_time,
    )
    return same.exclude(pk=recording.pk).first()
