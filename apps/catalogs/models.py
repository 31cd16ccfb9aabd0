from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Now

from apps.accounts.models import ProjectData, User
from apps.sites.models import Stage, VelocityModel
from microseis.locate import Location
from microseis.locate.location import CATALOG_VALUES
from microseis.locate.placement import Placement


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
    calibration = models.JSONField(null=True)  # a MagnitudeCalibration, with who made it from what
    notes = models.TextField(blank=True, max_length=10_000)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def simulated(self) -> bool:
        return self.stage.site.simulated


class EventStatus(models.TextChoices):
    UNREVIEWED = "unreviewed"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"  # added in review, and then undone


KEPT = (EventStatus.UNREVIEWED, EventStatus.ACCEPTED)


class EventQuerySet(models.QuerySet["Event"]):
    def kept(self) -> "EventQuerySet":
        """The events that count: in totals, plots, comparisons and files."""
        return self.filter(status__in=KEPT)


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
    unlocated_reason = models.TextField(db_default="")
    magnitude_type = models.TextField(db_default="", help_text="Its scale, and if calibrated.")
    sizes = models.JSONField(null=True, help_text="Each magnitude as measured, or why it was not.")
    status = models.CharField(max_length=10, choices=EventStatus, db_default=EventStatus.UNREVIEWED)
    version = models.PositiveIntegerField(
        db_default=0, help_text="Rises with each change in review."
    )
    geophone_picks = models.JSONField(null=True)

    objects = EventQuerySet.as_manager()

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
    method = models.TextField(db_default="imported")
    shape = models.TextField(db_default="", help_text="A point, a mirror pair or a ring.")
    velocity_model = models.ForeignKey(VelocityModel, models.SET_NULL, null=True, related_name="+")
    details = models.JSONField(null=True)  # a Location or Placement, with its own format version
    created_by = models.ForeignKey(
        User, models.DO_NOTHING, null=True, db_index=False, related_name="+"
    )
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Origin {self.pk}"

    @property
    def place(self) -> Location | Placement | None:
        if self.details is None:
            return None
        is_from_picks = "region" in self.details
        return Location.from_json(self.details) if is_from_picks else Placement(**self.details)


EVENT_VALUES = ("confidence", "magnitude")
ORIGIN_VALUES = CATALOG_VALUES
