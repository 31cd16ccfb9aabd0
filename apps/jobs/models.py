from django.db import models
from django.db.models.functions import Now

from apps.accounts.models import ProjectData, User
from apps.sites.models import Site, Stage


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (Status.QUEUED, Status.RUNNING)


class Job(ProjectData):
    project_path = "site__project_id"

    site = models.ForeignKey(Site, models.CASCADE, related_name="jobs")
    stage = models.ForeignKey(Stage, models.CASCADE, null=True, related_name="jobs")
    kind = models.CharField(max_length=40)
    title = models.CharField(max_length=300)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    error = models.TextField(blank=True)
    chunks_done = models.PositiveIntegerField(default=0)
    chunks_total = models.PositiveIntegerField(default=0)
    chunks_expected = models.PositiveIntegerField(default=0)  # if known before they are added
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    @property
    def can_retry(self) -> bool:
        return self.status in (Status.FAILED, Status.CANCELLED)

    @property
    def progress(self) -> float:
        """From 0 to 1. It reaches 1 only on success, as later steps may add chunks."""
        if self.status == Status.SUCCEEDED:
            return 1.0
        return self.chunks_done / max(self.chunks_total + 1, self.chunks_expected)

    @property
    def elapsed_s(self) -> float | None:
        if not (self.started_at and self.finished_at):
            return None
        return (self.finished_at - self.started_at).total_seconds()


class Chunk(models.Model):
    """A few seconds of a job's work, held by one worker at a time under a lease."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="chunks")
    step = models.CharField(max_length=40)
    label = models.CharField(max_length=600)
    payload = models.JSONField(default=dict)
    queue = models.CharField(max_length=10)
    # A chunk's place in its batch. Workers take low turns first, so jobs advance side by side.
    turn = models.PositiveIntegerField(default=0)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease = models.UUIDField(null=True)
    # When a worker may next take it: a running chunk's lease ends then.
    free_at = models.DateTimeField(db_default=Now())
    error = models.TextField(blank=True)

    class Meta:
        indexes = [
            models.Index(
                fields=["queue", "turn", "id"],
                condition=models.Q(status__in=ACTIVE),
                name="open_chunks",
            ),
            models.Index(fields=["job", "status"]),
        ]

    def __str__(self) -> str:
        return self.label


class LogEntry(ProjectData):
    project_path = "job__site__project_id"

    class Level(models.TextChoices):
        INFO = "info"
        WARNING = "warning"
        ERROR = "error"

    job = models.ForeignKey(Job, models.CASCADE, related_name="log")
    time = models.DateTimeField(auto_now_add=True)
    level = models.CharField(max_length=10, choices=Level)
    message = models.TextField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.message
