import uuid

from django.db import models
from django.db.models.functions import Now

from apps.accounts.models import ProjectData, User
from apps.processing.models import Run
from apps.sites.models import Site, Stage
from microseis.traffic_light import LightRules


class Level(models.TextChoices):
    UNKNOWN = "unknown"
    GREEN = "green"
    AMBER = "amber"
    RED = "red"


class Monitor(ProjectData):
    """A stage's live run and its light. Users, workers and the scheduler each write own columns."""

    project_path = "stage__site__project_id"

    stage = models.OneToOneField(Stage, models.CASCADE, related_name="monitor")
    run = models.OneToOneField(Run, models.RESTRICT, related_name="monitor")
    is_active = models.BooleanField(default=True)
    folder = models.CharField(
        "folder to watch",
        max_length=1000,
        blank=True,
        help_text="Inside the server's import folder. Empty if files are uploaded.",
    )
    settle_s = models.FloatField(
        "a file is complete after (s)",
        default=1.0,
        help_text="With no change. One that grows later is read again.",
    )
    trust_clock = models.BooleanField(
        "the recorder's clock is right",
        default=True,
        help_text="Then old data does not count as live. Not so in a replay.",
    )
    rules = models.JSONField(default=dict)

    progress = models.JSONField(default=dict)  # a Progress, which carries its own version

    level = models.CharField(max_length=10, choices=Level, default=Level.UNKNOWN)
    reason = models.TextField(default="Nothing has been processed yet.")
    since = models.DateTimeField(db_default=Now())
    checked_at = models.DateTimeField(null=True)
    needs_acknowledgement = models.BooleanField(default=False)
    alarmed_by = models.JSONField(default=list)  # the ids of the events that have turned it red
    folder_error = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"live monitoring of {self.stage}"

    @property
    def light_rules(self) -> LightRules:
        return LightRules.model_validate(self.rules)


class Stretch(models.Model):
    """A span of one fiber that has been searched for events, and how that went."""

    monitor = models.ForeignKey(Monitor, models.CASCADE, related_name="stretches")
    fiber = models.BigIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    live_share = models.FloatField()  # of its channels
    error = models.TextField(blank=True)
    searched_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        indexes = [models.Index(fields=["monitor", "fiber", "end"])]

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"


class AuditEntry(ProjectData):
    """Never changed, and kept for as long as the stage is."""

    project_path = "stage__site__project_id"

    class Kind(models.TextChoices):
        LIGHT = "light"
        ACKNOWLEDGED = "acknowledged"
        SETTINGS = "settings"

    stage = models.ForeignKey(Stage, models.CASCADE, related_name="audit_trail")
    time = models.DateTimeField(auto_now_add=True)
    kind = models.CharField(max_length=15, choices=Kind)
    level = models.CharField(max_length=10, choices=Level)
    text = models.TextField()
    username = models.CharField(max_length=150, blank=True, help_text="Empty for the system.")

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return self.text


class Webhook(ProjectData):
    """Is told when a light at its site changes or is acknowledged."""

    project_path = "site__project_id"

    site = models.ForeignKey(Site, models.CASCADE, related_name="webhooks")
    url = models.CharField("address", max_length=2000, help_text="Only its host is shown again.")
    host = models.CharField(max_length=300, editable=False)
    secret = models.CharField(max_length=200)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"the webhook to {self.host}"


class Delivery(ProjectData):
    project_path = "webhook__site__project_id"

    class Status(models.TextChoices):
        PENDING = "pending"
        DELIVERED = "delivered"
        FAILED = "failed"

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    message_id = models.UUIDField(default=uuid.uuid4, help_text="The same in every attempt.")
    body = models.JSONField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(db_default=Now())
    outcome = models.CharField(max_length=300, blank=True, help_text="Of the last attempt.")

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "deliveries"
        indexes = [
            models.Index(fields=["due_at"], condition=models.Q(status="pending"), name="pending")
        ]

    def __str__(self) -> str:
        return str(self.message_id)
