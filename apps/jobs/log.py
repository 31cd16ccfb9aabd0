"""A job's log, which its users read."""

from apps.jobs.models import Job, LogEntry


def info(job: Job, message: str) -> None:
    LogEntry.objects.create(job=job, level=LogEntry.Level.INFO, message=message)


def warning(job: Job, message: str) -> None:
    """Said once: a fault in a long record would otherwise be repeated by every chunk."""
    if not job.log.filter(level=LogEntry.Level.WARNING, message=message).exists():
        LogEntry.objects.create(job=job, level=LogEntry.Level.WARNING, message=message)


def error(job: Job, message: str) -> None:
    LogEntry.objects.create(job=job, level=LogEntry.Level.ERROR, message=message)
