import uuid
from pathlib import Path

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models

from apps.accounts.models import ProjectData, User
from apps.sites.models import Fiber, Stage
from microseis.read import FileInfo


class RecordingStatus(models.TextChoices):
    WAITING = "waiting", "Waiting to be read"
    READY = "ready"
    UNREADABLE = "unreadable", "Not usable"


class Recording(ProjectData):
    """One original file, which is never changed, and its index."""

    project_path = "stage__site__project_id"

    stage = models.ForeignKey(Stage, models.CASCADE, related_name="recordings")
    name = models.CharField(max_length=500)
    size_bytes = models.BigIntegerField()
    sha256 = models.CharField(max_length=64, blank=True)
    in_place = models.BooleanField(default=False)
    # Relative to the import folder if in place, else to the storage folder.
    location = models.CharField(max_length=1000, db_index=True)
    chosen_fiber = models.ForeignKey(
        Fiber,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="fiber",
        help_text="Empty: the fiber whose file pattern matches.",
    )
    hints = models.JSONField(default=dict, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    status = models.CharField(
        max_length=12, choices=RecordingStatus, default=RecordingStatus.WAITING
    )
    error = models.TextField(blank=True)
    warnings = ArrayField(models.TextField(), default=list)
    fiber = models.ForeignKey(Fiber, models.SET_NULL, null=True, related_name="recordings")
    header = models.JSONField(null=True)  # a FileInfo, which carries its own format version
    start_time = models.DateTimeField(null=True)
    end_time = models.DateTimeField(null=True)
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["start_time", "name", "id"]
        indexes = [
            models.Index(fields=["stage", "fiber", "start_time"]),
            models.Index(fields=["stage", "sha256"]),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return original_path(self.location, self.in_place)

    @property
    def info(self) -> FileInfo:
        assert self.header, "only a recording that was read has a header"
        return FileInfo.from_json(self.path, self.header)

    @property
    def duration_s(self) -> float | None:
        if not (self.start_time and self.end_time):
            return None
        return (self.end_time - self.start_time).total_seconds()


def original_path(location: str, in_place: bool) -> Path:
    # With the import folder unset, its files read as missing, which is what the user is told.
    imports = settings.IMPORT_DIR or settings.STORAGE_DIR / "no-import-folder"
    return (imports if in_place else settings.STORAGE_DIR) / location


class Upload(ProjectData):
    """A tus upload. How far it has come is the size of its file, and is stored nowhere else."""

    project_path = "stage__site__project_id"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    stage = models.ForeignKey(Stage, models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=500)
    size_bytes = models.BigIntegerField()
    fingerprint = models.CharField(max_length=200, blank=True)
    chosen_fiber = models.ForeignKey(Fiber, models.SET_NULL, null=True, related_name="+")
    recording = models.ForeignKey(Recording, models.CASCADE, null=True, related_name="uploads")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["created_at"]
        indexes = [models.Index(fields=["stage", "name"])]

    def __str__(self) -> str:
        return self.name

    @property
    def location(self) -> str:
        return f"uploads/{self.id}"

    @property
    def path(self) -> Path:
        return settings.STORAGE_DIR / self.location

    @property
    def received_bytes(self) -> int:
        if self.recording_id:
            return self.size_bytes
        try:
            return self.path.stat().st_size
        except FileNotFoundError:
            return 0
