from django.contrib.postgres.fields import ArrayField
from django.db import models

from apps.accounts.models import ProjectData
from apps.sites.models import Stage


class Catalog(ProjectData):
    project_path = "stage__site__project_id"

    class Sensor(models.TextChoices):
        DAS = "das", "DAS"
        GEOPHONE = "geophone"
        OTHER = "other"

    stage = models.ForeignKey(Stage, models.CASCADE, related_name="catalogs")
    name = models.CharField(max_length=200)
    sensor = models.CharField(max_length=10, choices=Sensor)
    detector = models.CharField(max_length=100, blank=True, help_text="Empty if it was imported.")
    event_count = models.PositiveIntegerField(default=0)
    revision = models.PositiveIntegerField(default=0)  # rises with every change to its events
    # Pairs of start and end, in nanoseconds, of the time that was watched. Null if not known.
    coverage_ns = models.JSONField(null=True)
    notes = models.TextField(blank=True, max_length=10_000)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def simulated(self) -> bool:
        return self.stage.site.simulated


# Events and origins run to millions, and Django's cascade would load each to delete it. So their
# keys say DO_NOTHING, and `storage.delete_events` removes them in SQL when their catalog goes.


class Event(ProjectData):
    project_path = "catalog__stage__site__project_id"

    catalog = models.ForeignKey(Catalog, models.DO_NOTHING, related_name="events", db_index=False)
    label = models.TextField(help_text="The `event_id` of exported files.")
    time = models.DateTimeField(help_text="The origin time once located, else the first arrival.")
    confidence = models.FloatField(null=True)
    magnitude = models.FloatField(null=True)
    fibers = ArrayField(models.TextField(), db_default=[], help_text="The fibers that saw it.")
    origin = models.OneToOneField("Origin", models.DO_NOTHING, null=True, related_name="+")

    class Meta:
        ordering = ["time", "id"]
        indexes = [models.Index(fields=["catalog", "time", "id"])]

    def __str__(self) -> str:
        return f"Event {self.label}"


class Origin(ProjectData):
    """One location of an event. Origins are only ever added; the event points to its preferred."""

    project_path = "event__catalog__stage__site__project_id"

    event = models.ForeignKey(Event, models.DO_NOTHING, related_name="origins")
    time = models.DateTimeField()
    east_m = models.FloatField(null=True)
    north_m = models.FloatField(null=True)
    depth_m = models.FloatField(null=True)
    radial_m = models.FloatField(null=True)
    range_m = models.FloatField(null=True)
    range_error_m = models.FloatField(null=True)
    depth_error_m = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"Origin {self.pk}"


EVENT_VALUES = ("confidence", "magnitude")
ORIGIN_VALUES = (
    *("east_m", "north_m", "depth_m", "radial_m", "range_m"),
    *("range_error_m", "depth_error_m"),
)
